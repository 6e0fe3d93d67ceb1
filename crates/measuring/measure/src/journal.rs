//! What a worker tells its parent. It goes through a file, so that a message wakes no other process
//! while the worker measures.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use maxsq_host::scratch;
use maxsq_record::{Failure, Sample, Solver};
use serde::{Deserialize, Serialize};

use crate::runner::Fault;

/// One line of a journal.
#[derive(Serialize, Deserialize)]
pub enum Message {
    /// Foreign code runs until the next message.
    Entering {
        solver: String,
        input: String,
    },
    Left,
    Sample(Sample),
    Failed(Failure),
    Note(Note),
    Done,
}

/// Something that a solver's user should know.
#[derive(Serialize, Deserialize)]
pub struct Note {
    pub solver: String,
    /// It follows the solver's name, and starts with "has".
    pub text: String,
}

pub struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::options().append(true).open(path)?;
        Ok(Self {
            file,
            path: path.into(),
        })
    }

    pub fn write(&mut self, message: &Message) -> Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        self.file
            .write_all(&line)
            .with_context(|| scratch::cannot_write(&self.path))
    }

    pub fn note(&mut self, solver: &Solver, text: &str) -> Result<()> {
        self.write(&Message::Note(Note {
            solver: solver.name.clone(),
            text: text.into(),
        }))
    }

    pub fn fail(&mut self, solver: &Solver, fault: Fault) -> Result<()> {
        self.write(&Message::Failed(Failure {
            solver: solver.name.clone(),
            kind: fault.kind,
            detail: fault.detail,
        }))
    }

    /// Runs `action`, so that a crash or hang in it is laid at `solver`'s door if that is foreign
    /// code.
    pub fn guard<T>(
        &mut self,
        solver: &Solver,
        input: &str,
        action: impl FnOnce() -> T,
    ) -> Result<T> {
        if solver.external.is_none() {
            return Ok(action());
        }
        self.write(&Message::Entering {
            solver: solver.name.clone(),
            input: input.into(),
        })?;
        let result = action();
        self.write(&Message::Left)?;
        Ok(result)
    }
}
