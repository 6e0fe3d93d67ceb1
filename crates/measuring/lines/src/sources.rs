//! From an address to a line of a solver's own source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use maxsq_counters::sampling::Address;
use maxsq_record::SourceLine;

use crate::binaries::Binaries;
use crate::binary::Frame;

const MOST_CHARS: usize = 160;

/// What the paths of compilers' and systems' own headers contain.
const LIBRARY_FOLDERS: [&str; 8] = [
    "/usr/include/",
    "/usr/local/include/",
    "/include/c++/",
    "/lib/gcc/",
    "/lib/clang/",
    "/nix/store/",
    "/rustc/",
    "/rustlib/",
];

/// The files that are a solver's own.
pub enum Sources {
    /// They come with maxsq. Each is the end of a path, and its text.
    Bundled(Vec<(String, String)>),
    /// A user's file, and whatever it includes that is no library.
    OnDisk {
        /// The folder of the file, without links.
        folder: PathBuf,
        /// What stands for that folder in the record.
        shown_folder: PathBuf,
        /// Where maxsq keeps its own glue.
        scratch: PathBuf,
    },
}

impl Sources {
    /// The innermost line of these sources that each address came from. Line numbers alone would
    /// name the header that an inlined `min` was written in.
    pub(crate) fn lines(
        &self,
        addresses: &BTreeSet<&Address>,
        binaries: &mut Binaries,
    ) -> BTreeMap<Address, SourceLine> {
        let mut files = Files::new();
        let mut lines = BTreeMap::new();
        for &address in addresses {
            let Some(binary) = binaries.get(&address.object) else {
                continue;
            };
            match binary.frames(address.offset) {
                Ok(frames) => {
                    if let Some(line) = self.innermost(&frames, &mut files) {
                        lines.insert(address.clone(), line);
                    }
                }
                Err(error) => binaries.note_unreadable(&address.object, &error),
            }
        }
        lines
    }

    /// That line of the file at `path`, if the file is one of these.
    pub(crate) fn line(&self, path: &str, line: u32) -> Option<SourceLine> {
        Some(self.own_file(path)?.line(line))
    }

    fn innermost(&self, frames: &[Frame<'_>], files: &mut Files) -> Option<SourceLine> {
        for frame in frames {
            let known = files.entry(frame.path.into());
            if let Some(file) = known.or_insert_with(|| self.own_file(frame.path)) {
                return Some(file.line(frame.line));
            }
        }
        None
    }

    fn own_file(&self, path: &str) -> Option<File> {
        match self {
            Self::Bundled(files) => {
                let is_it = |(end, _): &&(String, String)| Path::new(path).ends_with(end);
                let (name, text) = files.iter().find(is_it)?.clone();
                Some(File { name, text })
            }
            Self::OnDisk {
                folder,
                shown_folder,
                scratch,
            } => {
                let real = Path::new(path).canonicalize().ok()?;
                let is_library = |part: &&str| real.to_string_lossy().contains(part);
                let is_included_library =
                    !real.starts_with(folder) && LIBRARY_FOLDERS.iter().any(is_library);
                if is_included_library || real.starts_with(scratch) {
                    return None;
                }
                let name = match real.strip_prefix(folder) {
                    Ok(within) => shown_folder.join(within),
                    Err(_) => real.file_name()?.into(),
                };
                Some(File {
                    name: name.to_string_lossy().into(),
                    text: String::from_utf8_lossy(&std::fs::read(real).ok()?).into(),
                })
            }
        }
    }
}

/// The files that have been looked for, by path. `None` stands for one that is not the solver's.
type Files = BTreeMap<String, Option<File>>;

struct File {
    name: String,
    text: String,
}

impl File {
    fn line(&self, line: u32) -> SourceLine {
        let text = self.text.lines().nth(line as usize - 1).unwrap_or_default();
        SourceLine {
            file: self.name.clone(),
            line,
            text: text.trim().chars().take(MOST_CHARS).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inlined_library_code_goes_to_the_line_that_called_it() {
        let sources = Sources::Bundled(vec![("a.c".into(), "first\n  second\nthird\n".into())]);
        let innermost = |frames: &[(&str, u32)]| {
            let frames = frames.iter().map(|&(path, line)| Frame { path, line });
            sources.innermost(&frames.collect::<Vec<_>>(), &mut Files::new())
        };
        let inlined = [("/usr/include/min.h", 9), ("/me/a.c", 2), ("/me/a.c", 3)];
        let found = innermost(&inlined).unwrap();
        assert_eq!((found.line, &*found.text), (2, "second"));
        assert_eq!(innermost(&[("/me/data.c", 1)]), None);
        assert_eq!(innermost(&[]), None);
    }
}
