//! What a solver may be asked for, and why it could not be made.

use std::str::FromStr;

use crate::Path;

/// The most threads that a solver takes.
pub const MAX_THREADS: usize = 1024;

/// Why a solver could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No path has this name.
    #[error("there is no path {0:?}; use one of {all}", all = names(&Path::WIDEST_FIRST))]
    UnknownPath(String),
    /// The CPU lacks the instructions of this path.
    #[error("this CPU lacks the {0} path; use one of {has}", has = names(&Path::available()))]
    MissingPath(Path),
    /// The number of threads is 0 or past [`MAX_THREADS`].
    #[error("cannot use {0} threads; use from 1 to {MAX_THREADS}")]
    ThreadCount(usize),
    /// The system refused to start a thread, for this reason.
    #[error("cannot start threads ({0}); use fewer")]
    Spawn(String),
    /// Rows of this many columns are past [`maxsq_grid::MAX_SIDE`].
    #[error("rows of {0} columns are past the limit of {most}", most = maxsq_grid::MAX_SIDE)]
    TooWide(usize),
}

fn names(paths: &[Path]) -> String {
    let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
    names.join(", ")
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::WIDEST_FIRST
            .into_iter()
            .find(|path| path.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownPath(name.to_owned()))
    }
}
