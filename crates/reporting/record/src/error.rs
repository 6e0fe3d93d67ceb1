//! What can go wrong with a run directory.

use std::io;
use std::path::{Path, PathBuf};

use crate::FORMAT;

/// A run directory could not be read or written. Each message names the fix.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("{} holds no run.json; give a directory that `maxsq profile` wrote", .0.display())]
    NotARun(PathBuf),
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}; {}", path.display(), write_remedy(cause))]
    Write { path: PathBuf, cause: io::Error },
    #[error(
        "{} has format version {found}, and this maxsq reads up to version {FORMAT}; install a newer maxsq",
        path.display()
    )]
    Newer { path: PathBuf, found: u64 },
    #[error("{}: {problem}; restore the file as maxsq wrote it", path.display())]
    Damaged { path: PathBuf, problem: String },
    #[error(
        "{} is not empty, and maxsq never overwrites a run; choose another --out",
        .0.display()
    )]
    NotEmpty(PathBuf),
    #[error("another maxsq is writing to {}; wait for it to end, or choose another --out", .0.display())]
    Locked(PathBuf),
    #[error(
        "{} exists, so another maxsq is writing there, or one was killed on a file system without locks; if none is running, remove that file and try again",
        .0.display()
    )]
    LockFile(PathBuf),
}

fn write_remedy(cause: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    match cause.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => "free some space and try again",
        _ => "choose a folder that you can write to",
    }
}

impl Error {
    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read {
            path: path.into(),
            cause,
        }
    }

    /// For `map_err` on a write to `path`.
    pub fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write {
            path: path.into(),
            cause,
        }
    }

    pub(crate) fn damaged(path: &Path, problem: impl ToString) -> Self {
        Self::Damaged {
            path: path.into(),
            problem: problem.to_string(),
        }
    }
}
