//! What a run tells a worker. The answers come back in a [journal](maxsq_measure::journal).

use std::collections::BTreeMap;
use std::path::PathBuf;

use maxsq_foreign::Code;
use maxsq_measure::job::Work;
use maxsq_record::{Cache, Size, Solver};
use maxsq_square_problem::FileSource;
use serde::{Deserialize, Serialize};

/// The hidden subcommand that makes a process a worker.
pub const SUBCOMMAND: &str = "__worker";

/// A worker's exit status when the fault is not a solver's.
pub(crate) const OWN_ERROR: u8 = 86;

/// All that a worker needs to know.
#[derive(Serialize, Deserialize)]
pub(crate) struct Order {
    pub task: Task,
    pub solvers: Vec<Solver>,
    /// The code of each solver that is not compiled in.
    pub libraries: BTreeMap<String, Code>,
    /// The file that the task's block names.
    pub file: Option<FileSource>,
    pub cpu: Option<usize>,
    pub spare_cpus: Vec<usize>,
    pub journal: PathBuf,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum Task {
    /// Hold the solvers against small matrices, which show a fault most plainly.
    Check,
    /// See that a workload does its work in each call, at one of these sizes.
    CheckWorkload(Vec<Size>),
    /// Write to a file how many items a workload has at each of these sizes.
    CountItems {
        sizes: Vec<u64>,
        out: PathBuf,
    },
    /// Write to a file what a workload costs at this size.
    Probe {
        size: u64,
        out: PathBuf,
    },
    Measure(Box<Work>),
    /// Sample the clock, on the job's inputs.
    SampleClock(Box<Work>),
    /// Count under Callgrind, with these two caches in place of the machine's.
    Recount {
        work: Box<Work>,
        caches: [Cache; 2],
    },
}

impl Task {
    pub fn work(&self) -> Option<&Work> {
        match self {
            Self::Check | Self::CheckWorkload(_) | Self::CountItems { .. } | Self::Probe { .. } => {
                None
            }
            Self::Measure(work) | Self::SampleClock(work) | Self::Recount { work, .. } => {
                Some(work)
            }
        }
    }
}
