//! Why a solver could not be made.

use crate::{MAX_THREADS, Path};

/// Why a solver could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No path has this name.
    #[error("there is no path {0:?}; use one of {all}", all = Path::list_all())]
    UnknownPath(String),
    /// The CPU lacks the instructions of this path.
    #[error("this CPU lacks the {0} path; use one of {has}", has = Path::list(&Path::available()))]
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
