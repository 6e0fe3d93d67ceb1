//! Finds the files beside a file, whose names may have come from a system that ignores case.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

/// A larger folder is a data set, and is not searched for each of its images.
const MAX_ENTRIES: usize = 1000;

/// The paths in the folder that holds `path`, in order. None if there are too many.
pub(crate) fn around(path: &Path) -> Vec<PathBuf> {
    let folder = Path::new(".").join(path.parent().unwrap_or(Path::new("")));
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries
        .take(MAX_ENTRIES + 1)
        .map(|entry| path.with_file_name(entry.file_name()))
        .collect();
    if paths.len() > MAX_ENTRIES {
        paths.clear();
    }
    paths.sort();
    paths
}

/// The file at `path`, or else one whose name differs from it only in case.
pub(crate) fn in_any_case(path: &Path) -> Option<PathBuf> {
    if path.is_file() {
        return Some(path.to_owned());
    }
    spellings(path).into_iter().find(|found| found.is_file())
}

/// The file whose name is that of `base` and then `ending`, in any case.
pub(crate) fn side_file(base: &Path, ending: &str) -> Option<PathBuf> {
    let joined = |base: &Path, ending: &str| {
        let mut name = base.as_os_str().to_owned();
        name.push(ending);
        PathBuf::from(name)
    };
    // These two are found in a folder of any size.
    let mut candidates = vec![joined(base, ending), joined(base, &ending.to_uppercase())];
    // Where `a.tif` and `A.TIF` both exist, each has its own side files.
    let is_another_files = |found: &PathBuf| {
        let name = file_name(found);
        let owner = name.get(..name.len().saturating_sub(ending.len()));
        owner.is_some_and(|owner| owner != file_name(base) && base.with_file_name(owner).is_file())
    };
    let others = spellings(&candidates[0]).into_iter();
    candidates.extend(others.filter(|found| !is_another_files(found)));
    candidates.into_iter().find(|found| found.is_file())
}

fn spellings(path: &Path) -> Vec<PathBuf> {
    let wanted = file_name(path).to_lowercase();
    let mut paths = around(path);
    paths.retain(|found| file_name(found).to_lowercase() == wanted);
    paths
}

pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(OsStr::new(""));
    name.to_string_lossy().into_owned()
}
