//! What building gives: code that a worker can load or start.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::library;

/// A solver that is ready for the workers.
pub struct Built {
    pub code: Code,
    /// What its user should know. Each completes a sentence that starts with the solver's name.
    pub notes: Vec<String>,
}

impl From<Code> for Built {
    fn from(code: Code) -> Self {
        Self {
            code,
            notes: Vec::new(),
        }
    }
}

/// The code of a solver that is not compiled in.
#[derive(Clone, Serialize, Deserialize)]
pub struct Code {
    /// Shared libraries: one for each placement, or a single one. A program has none.
    pub paths: Vec<PathBuf>,
    /// The room that the thread-local variables of one of them take.
    pub thread_local_bytes: u64,
    /// What to start, if it runs in a child process.
    pub program: Option<Program>,
    pub interface: Interface,
}

impl Code {
    pub fn libraries(paths: Vec<PathBuf>, interface: Interface) -> Self {
        Self {
            thread_local_bytes: library::thread_local_bytes(&paths[0]).unwrap_or(0),
            paths,
            program: None,
            interface,
        }
    }

    pub fn program(program: Program, interface: Interface) -> Self {
        Self {
            paths: Vec::new(),
            thread_local_bytes: 0,
            program: Some(program),
            interface,
        }
    }
}

/// How a solver takes its input and gives its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Interface {
    /// Through maxsq.h, in a source that comes with maxsq.
    Bundled,
    /// Through maxsq.h, in a user's code. That is handed the shared cells, so they need watching.
    Header,
    /// It gets a copy of the matrix for each call, and returns the area.
    LeetCode,
    /// It is sent the matrix for each call, and returns the side.
    Command,
}

/// A program that speaks the protocol of docs/protocol.md.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    /// Its name, then its arguments.
    pub words: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
}
