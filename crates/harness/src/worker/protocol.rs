//! What passes between a run and its workers. Both go through files, so that a worker's message
//! wakes no other process while it measures.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use maxsq_counters::Survey;
use maxsq_record::{Counters, Failure, Part, Sample, Solver};
use serde::{Deserialize, Serialize};

use crate::experiment::FileSource;
use crate::plan::Job;
use crate::scratch;

/// A worker's exit status when the fault is not a solver's.
pub(super) const OWN_ERROR: u8 = 86;

/// All that a worker needs to know.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    pub task: Task,
    pub solvers: Vec<Solver>,
    /// The code of each solver that is not compiled in.
    pub libraries: BTreeMap<String, Libraries>,
    pub cpu: Option<usize>,
    pub spare_cpus: Vec<usize>,
    pub journal: PathBuf,
}

/// One solver's shared libraries.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Libraries {
    /// One for each placement, or a single one.
    pub paths: Vec<PathBuf>,
    /// Whether a user wrote the code, so that its input needs watching.
    pub is_foreign: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    /// Hold the solvers against small matrices, which show a fault most plainly.
    Check,
    Measure(Box<Work>),
}

/// A job, with what it refers to.
#[derive(Serialize, Deserialize)]
pub(crate) struct Work {
    pub job: Job,
    pub part: Part,
    pub file: Option<FileSource>,
    pub survey: Survey,
    pub counters: Counters,
    /// The solver, input and iteration of each sample that is already stored.
    pub stored: BTreeSet<(String, String, u32)>,
    /// Where Callgrind writes.
    pub dumps: PathBuf,
}

/// One line of a journal.
#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// Foreign code runs until the next message.
    Entering {
        solver: String,
        input: String,
    },
    Left,
    Sample(Sample),
    Failed(Failure),
    Done,
}

pub(super) struct Journal {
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

    /// Runs `action`, so that a crash or hang in it is laid at `solver`'s door if that is foreign code.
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
