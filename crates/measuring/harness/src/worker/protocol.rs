//! What passes between a run and its workers. Both go through files, so that a worker's message
//! wakes no other process while it measures.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use maxsq_counters::Survey;
use maxsq_foreign::Code;
use maxsq_host::scratch;
use maxsq_record::{Counters, Failure, Part, Sample, Solver};
use maxsq_solvers::runner::Fault;
use serde::{Deserialize, Serialize};

use crate::experiment::FileSource;
use crate::plan::Job;

/// A worker's exit status when the fault is not a solver's.
pub(super) const OWN_ERROR: u8 = 86;

/// All that a worker needs to know.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    pub task: Task,
    pub solvers: Vec<Solver>,
    /// The code of each solver that is not compiled in.
    pub libraries: BTreeMap<String, Code>,
    pub cpu: Option<usize>,
    pub spare_cpus: Vec<usize>,
    pub journal: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    /// Hold the solvers against small matrices, which show a fault most plainly.
    Check,
    Measure(Box<Work>),
    /// Sample the clock, on the job's inputs.
    SampleClock(Box<Work>),
    /// Count under Callgrind, with caches that stand for a TLB.
    CountPages(Box<Work>),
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
    Note(Note),
    Done,
}

/// Something that a solver's user should know.
#[derive(Serialize, Deserialize)]
pub(crate) struct Note {
    pub solver: String,
    /// It follows the solver's name, and starts with "has".
    pub text: String,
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
