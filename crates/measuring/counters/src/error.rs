//! What can go wrong.

use std::io;
use std::path::PathBuf;

use crate::Obstacle;

/// A failure, with its cause and, where there is one, its fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The name is neither a known event nor a raw code.
    #[error("unknown event `{name}`: did you mean `{nearest}`? Raw codes look like `r01d1`")]
    UnknownEvent {
        /// What was asked for.
        name: String,
        /// The most similar known event.
        nearest: &'static str,
    },
    /// The thread could not be pinned.
    #[error("cannot pin to CPU {cpu}: {cause}. The allowed CPUs are {allowed:?}")]
    Pin {
        /// The CPU that was asked for.
        cpu: usize,
        /// The CPUs that the thread may use.
        allowed: Vec<usize>,
        /// The system's answer.
        cause: io::Error,
    },
    /// A thread to be measured does not exist in this process.
    #[error("cannot measure thread {thread}: {cause}. Pass ids from `affinity::thread_id`")]
    Thread {
        /// Its id.
        thread: i32,
        /// The system's answer.
        cause: io::Error,
    },
    /// Events that the survey could count do not open any more.
    #[error("{0}")]
    Blocked(Obstacle),
    /// Callgrind cannot be used, or did not count.
    #[error("{0}")]
    Callgrind(String),
    /// A file or directory could not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// Which one.
        path: PathBuf,
        /// The system's answer.
        cause: io::Error,
    },
}
