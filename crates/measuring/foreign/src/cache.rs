//! Keeps compiled solvers between runs.
//!
//! An entry is one file, named by its key, that appears whole or not at all and ends in a digest of
//! itself. Runs copy out of it, so they may share the folder without locks. Whatever goes wrong
//! here only means that a solver is compiled again.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use maxsq_host::hash::sha256;

const MAX_BYTES: u64 = 256 << 20;
const DIGEST_CHARS: usize = 64;
const ENDING: &str = "built";

pub(crate) struct Cache {
    folder: PathBuf,
    max_bytes: u64,
}

/// The user's folder for what is kept between runs; `None` if there is no place for one, or
/// `MAXSQ_CACHE_DIR` is empty.
pub fn cache_folder() -> Option<PathBuf> {
    let absolute = |name: &str| {
        let path = PathBuf::from(std::env::var_os(name)?);
        path.is_absolute().then_some(path)
    };
    match std::env::var_os("MAXSQ_CACHE_DIR") {
        Some(named) if named.is_empty() => None,
        Some(named) => Some(named.into()),
        None => absolute("XDG_CACHE_HOME")
            .or_else(|| Some(absolute("HOME")?.join(".cache")))
            .map(|caches| caches.join("maxsq/solvers")),
    }
}

impl Cache {
    pub fn of_user() -> Option<Self> {
        Some(Self {
            folder: cache_folder()?,
            max_bytes: MAX_BYTES,
        })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(key).with_extension(ENDING)
    }

    /// Copies the files under `key` into `destination`, and returns their new paths.
    pub fn fetch(&self, key: &str, destination: &Path) -> Option<Vec<PathBuf>> {
        let entry = fs::read(self.path(key)).ok()?;
        let (body, digest) = entry.split_at(entry.len().checked_sub(DIGEST_CHARS)?);
        if sha256(body).as_bytes() != digest {
            return None;
        }
        let (index, contents) = body.split_at(body.iter().position(|&byte| byte == b'\n')?);
        let index: Vec<(PathBuf, usize)> = serde_json::from_slice(index).ok()?;
        let mut contents = &contents[1..];
        let mut paths = Vec::new();
        for (name, length) in index {
            let mut parts = name.components();
            if !parts.all(|part| matches!(part, Component::Normal(_))) {
                return None;
            }
            let path = destination.join(name);
            fs::create_dir_all(path.parent()?).ok()?;
            fs::write(&path, contents.split_off(..length)?).ok()?;
            paths.push(path);
        }
        // The time tells which entries are still in use.
        let _ = File::open(self.path(key)).and_then(|file| file.set_modified(SystemTime::now()));
        Some(paths)
    }

    /// Keeps `paths`, which lie in `origin`, under `key`.
    pub fn store(&self, key: &str, origin: &Path, paths: &[PathBuf]) -> io::Result<()> {
        let mut index = Vec::new();
        let mut contents = Vec::new();
        for path in paths {
            let bytes = fs::read(path)?;
            let name = path.strip_prefix(origin).map_err(io::Error::other)?;
            index.push((name, bytes.len()));
            contents.extend(bytes);
        }
        let body = [serde_json::to_vec(&index)?, vec![b'\n'], contents].concat();
        fs::create_dir_all(&self.folder)?;
        // With this ending, what a killed run leaves half written is evicted like any entry.
        let mut entry = tempfile::Builder::new()
            .suffix(&format!(".{ENDING}"))
            .tempfile_in(&self.folder)?;
        entry.write_all(&body)?;
        entry.write_all(sha256(&body).as_bytes())?;
        entry.persist(self.path(key))?;
        self.evict()
    }

    /// Removes the entries that were used longest ago, until the rest fit.
    fn evict(&self) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let path = entry.path();
            if path.extension().is_some_and(|ending| ending == ENDING)
                && let Ok(metadata) = entry.metadata()
            {
                entries.push((metadata.modified()?, metadata.len(), path));
            }
        }
        entries.sort();
        let mut total = 0;
        for (_, bytes, path) in entries.into_iter().rev() {
            total += bytes;
            if total > self.max_bytes {
                // Another run may have been quicker.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

/// The files that `make` writes to `folder`, from the cache if they are there. `key` is `None` for
/// a build whose inputs are not all known.
pub(crate) fn fetch_or_make<E>(
    folder: &Path,
    key: Option<String>,
    key_afterwards: impl FnOnce() -> Option<String>,
    make: impl FnOnce() -> Result<Vec<PathBuf>, E>,
) -> Result<Vec<PathBuf>, E> {
    let Some((cache, key)) = Cache::of_user().zip(key) else {
        return make();
    };
    if let Some(paths) = cache.fetch(&key, folder) {
        return Ok(paths);
    }
    let paths = make()?;
    // A source that was saved meanwhile may not be the one that was compiled.
    if key_afterwards().as_ref() == Some(&key) {
        let _ = cache.store(&key, folder, &paths);
    }
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use tempfile::tempdir;

    use super::*;

    fn store(cache: &Cache, key: &str, byte: u8) {
        let origin = tempdir().unwrap();
        let path = origin.path().join("a.so");
        fs::write(&path, [byte; 1000]).unwrap();
        cache.store(key, origin.path(), &[path]).unwrap();
    }

    fn fetch(cache: &Cache, key: &str) -> Option<Vec<u8>> {
        let destination = tempdir().unwrap();
        let paths = cache.fetch(key, destination.path())?;
        Some(fs::read(&paths[0]).unwrap())
    }

    fn cache_of_two(folder: &Path) -> Cache {
        Cache {
            folder: folder.into(),
            max_bytes: 2500,
        }
    }

    #[test]
    fn the_entry_that_was_used_longest_ago_makes_room_and_other_files_stay() {
        let folder = tempdir().unwrap();
        let cache = cache_of_two(folder.path());
        fs::write(folder.path().join("notes.txt"), [0; 5000]).unwrap();
        for (key, age) in [("a", 200), ("b", 100)] {
            store(&cache, key, 1);
            let then = SystemTime::now() - Duration::from_secs(age);
            let entry = File::open(cache.path(key)).unwrap();
            entry.set_modified(then).unwrap();
        }
        assert_eq!(fetch(&cache, "a"), Some(vec![1; 1000]));
        store(&cache, "c", 3);
        let kept = ["a", "b", "c"].map(|key| fetch(&cache, key).is_some());
        assert_eq!(kept, [true, false, true]);
        assert!(folder.path().join("notes.txt").exists());
    }

    #[test]
    fn a_damaged_entry_is_a_miss() {
        let folder = tempdir().unwrap();
        let cache = cache_of_two(folder.path());
        store(&cache, "a", 1);
        let mut entry = fs::read(cache.path("a")).unwrap();
        entry[500] = 2;
        for damaged in [&entry[..], &entry[..500], &[]] {
            fs::write(cache.path("a"), damaged).unwrap();
            assert_eq!(fetch(&cache, "a"), None);
        }
    }

    #[test]
    fn runs_that_share_the_folder_get_the_right_files_or_none() {
        let folder = tempdir().unwrap();
        let cache = &cache_of_two(folder.path());
        store(cache, "0", 0);
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(move || {
                    for byte in (0..2).cycle().take(40) {
                        let origin = tempdir().unwrap();
                        let path = origin.path().join("a.so");
                        fs::write(&path, [byte; 1000]).unwrap();
                        // Eviction may take a file that is still being written.
                        let _ = cache.store(&byte.to_string(), origin.path(), &[path]);
                        let fetched = fetch(cache, &byte.to_string());
                        assert!(fetched.is_none_or(|bytes| bytes == [byte; 1000]));
                    }
                });
            }
        });
    }
}
