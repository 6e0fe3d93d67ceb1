//! From an address to a line of a solver's own source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use maxsq_counters::sampling::Address;
use maxsq_record::SourceLine;

use crate::tool;

const MOST_CHARS: usize = 160;
/// Addresses go to `addr2line` so many at a time, which any command line holds.
const ADDRESSES: usize = 4000;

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

/// Reading the debug information of these would take longer than all the rest.
const SYSTEM_LIBRARIES: [&str; 8] = [
    "libc.so",
    "libm.so",
    "libstdc++.so",
    "libgcc_s.so",
    "libgomp.so",
    "ld-linux",
    "linux-vdso",
    "???",
];

/// The files that are a solver's own.
pub(crate) enum Sources {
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

/// The shortest end of `path` that none of `others` has, such as `new/sol.c` beside `old/sol.c`.
pub(crate) fn distinct_name(path: &Path, others: &[PathBuf]) -> PathBuf {
    let whole = |path: &Path| std::path::absolute(path).unwrap_or(path.into());
    let path = whole(path);
    let others: Vec<PathBuf> = others.iter().map(|other| whole(other)).collect();
    let mut end = PathBuf::new();
    // The root is left out, so that the name is never absolute.
    for folder in path.ancestors().skip(1) {
        end = path.strip_prefix(folder).unwrap_or(&path).into();
        let is_shared = |other: &PathBuf| *other != path && other.ends_with(&end);
        if !others.iter().any(is_shared) {
            break;
        }
    }
    end
}

impl Sources {
    /// The innermost line of these sources that each address came from. Line numbers alone would
    /// name the header that an inlined `min` was written in.
    pub fn lines<'a>(
        &self,
        addresses: impl IntoIterator<Item = &'a Address>,
    ) -> BTreeMap<Address, SourceLine> {
        let mut by_object: BTreeMap<&Path, BTreeSet<u64>> = BTreeMap::new();
        for address in addresses {
            if !is_system_library(&address.object) {
                let offsets = by_object.entry(&address.object).or_default();
                offsets.insert(address.offset);
            }
        }
        let mut lines = BTreeMap::new();
        for (object, offsets) in by_object {
            for (offset, line) in self.innermost(&addr2line(object, offsets)) {
                let object = object.into();
                lines.insert(Address { object, offset }, line);
            }
        }
        lines
    }

    /// Reads `addr2line`'s output: each address, then its frames from the innermost outwards.
    fn innermost(&self, printed: &str) -> BTreeMap<u64, SourceLine> {
        let mut files = BTreeMap::new();
        let mut lines = BTreeMap::new();
        let mut offset = 0;
        for row in printed.lines() {
            if let Some(digits) = row.strip_prefix("0x") {
                offset = u64::from_str_radix(digits, 16).unwrap_or(0);
            } else if !lines.contains_key(&offset)
                && let Some((path, line)) = frame(row)
                && let Some(file) = files.entry(path).or_insert_with(|| self.own_file(path))
            {
                lines.insert(offset, file.line(line));
            }
        }
        lines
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

/// The path and the line of one frame.
fn frame(row: &str) -> Option<(&str, u32)> {
    let (path, line) = row.split(" (discriminator").next()?.rsplit_once(':')?;
    Some((path, line.parse().ok().filter(|&line| line > 0)?))
}

/// Empty if the program is missing.
fn addr2line(object: &Path, offsets: BTreeSet<u64>) -> String {
    let offsets: Vec<String> = offsets
        .iter()
        .map(|offset| format!("{offset:#x}"))
        .collect();
    let mut printed = String::new();
    for some in offsets.chunks(ADDRESSES) {
        let mut command = tool::command("addr2line");
        command.args(["--addresses", "--inlines", "-e"]).arg(object);
        if let Ok(output) = command.args(some).output() {
            printed += &String::from_utf8_lossy(&output.stdout);
        }
    }
    printed
}

pub(super) fn is_system_library(object: &Path) -> bool {
    let name = object.file_name().unwrap_or_default().to_string_lossy();
    SYSTEM_LIBRARIES.iter().any(|start| name.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inlined_library_code_goes_to_the_line_that_called_it() {
        let sources = Sources::Bundled(vec![("a.c".into(), "first\n  second\nthird\n".into())]);
        let printed = "0x0010\n/usr/include/min.h:9\n/home/me/a.c:2 (discriminator 2)\n\
            /home/me/a.c:3\n0x0014\n/home/me/data.c:1\n0x0018\n??:0\n";
        let lines = sources.innermost(printed);
        assert_eq!(lines.len(), 1);
        assert_eq!((lines[&0x10].line, &*lines[&0x10].text), (2, "second"));
    }

    #[test]
    fn a_name_grows_until_it_tells_two_files_apart() {
        let name = |path: &str, other: &str| distinct_name(Path::new(path), &[other.into()]);
        assert_eq!(name("/a/new/sol.c", "/a/old/two.c"), Path::new("sol.c"));
        assert_eq!(name("/a/new/sol.c", "/a/old/sol.c"), Path::new("new/sol.c"));
        assert_eq!(
            name("/a/src/sol.c", "/b/src/sol.c"),
            Path::new("a/src/sol.c")
        );
        assert_eq!(name("./sol.c", "sol.c"), Path::new("sol.c"));
    }
}
