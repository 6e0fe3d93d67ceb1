//! The work of one worker process.

use std::collections::BTreeSet;
use std::path::PathBuf;

use maxsq_counters::Survey;
use maxsq_record::{Counters, Part, Sample, Size, Solver, Source};
use serde::{Deserialize, Serialize};

const LINE_BYTES: usize = 64;
const PAGE_BYTES: usize = 4096;

/// The inputs that one process measures together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Block {
    /// An index into the experiment's parts.
    pub part: usize,
    pub size: Size,
    pub density: f64,
    /// The input file; without one, each of the part's patterns.
    pub file: Option<String>,
    pub seed: u32,
    pub repeat: u32,
    /// Seeds its order of calls, and the offsets of its buffers and its stack.
    pub shuffle: u32,
    /// The place of its seed among the part's.
    pub turn: u32,
    /// Random bits that all seeds of this input share.
    pub rotation: u32,
}

impl Block {
    pub fn inputs<'a>(&'a self, part: &'a Part) -> &'a [String] {
        self.file
            .as_ref()
            .map_or(&part.patterns, std::slice::from_ref)
    }

    /// Which of so many `places` `solver` runs from. Seed by seed it goes round all of them, from a random
    /// start. A family starts together, so that solvers that share code share its place too.
    pub fn placement(&self, solver: &Solver, places: usize) -> usize {
        let mix = |digest: u32, byte: u8| {
            (digest ^ u32::from(byte))
                .wrapping_mul(0x9e37_79b1)
                .rotate_left(13)
        };
        let start = solver.family.bytes().fold(self.rotation, mix);
        (start as usize % places + self.turn as usize) % places
    }

    /// Where in its first page a table starts, in bytes.
    pub fn table_offset(&self) -> usize {
        self.shuffle as usize % (PAGE_BYTES / LINE_BYTES) * LINE_BYTES
    }
}

/// A block under one instrument.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub block: Block,
    pub source: Source,
    /// Whether a simulator's caches are filled by an uncounted call first.
    pub warm: bool,
    /// Whether Callgrind, which has two levels of cache, takes the middle one for its last.
    pub counts_middle_level: bool,
    /// Its nominal duration.
    pub seconds: f64,
}

impl Job {
    pub fn iterations(&self, part: &Part) -> u32 {
        if self.source == Source::Native {
            part.iterations.at(self.block.size)
        } else {
            1
        }
    }

    /// The `iteration` of its first sample. The count of the middle level follows that of the others.
    pub fn first_iteration(&self) -> u32 {
        1 + u32::from(self.counts_middle_level)
    }

    /// A sample of this job, with nothing measured yet.
    pub fn sample(&self, part: &Part, solver: &str, input: &str, iteration: u32) -> Sample {
        let Block {
            size,
            density,
            seed,
            repeat,
            ..
        } = self.block;
        let part = part.name.as_str().into();
        let solver = solver.into();
        let input = input.into();
        Sample {
            part,
            solver,
            input,
            size,
            density,
            seed,
            iteration,
            repeat,
            source: self.source,
            batch: 1,
            ..Sample::default()
        }
    }
}

/// A job, with what it refers to.
#[derive(Serialize, Deserialize)]
pub struct Work {
    pub job: Job,
    pub part: Part,
    pub survey: Survey,
    pub counters: Counters,
    /// The solver, input and iteration of each sample that is already stored.
    pub stored: BTreeSet<(String, String, u32)>,
    /// Where Callgrind writes.
    pub dumps: PathBuf,
}

impl Work {
    /// The names of its inputs.
    pub fn inputs(&self) -> &[String] {
        self.job.block.inputs(&self.part)
    }

    pub(crate) fn has_stored(&self, solver: &Solver, input: &str, iteration: u32) -> bool {
        let slot = (solver.name.clone(), input.to_owned(), iteration);
        self.stored.contains(&slot)
    }
}

/// Whether an input of so many `bytes` could stay in the last level. A simulator must then find it
/// there, as a native call does.
pub fn stays_cached(bytes: u64, counters: &Counters) -> bool {
    let last = counters.geometry.last();
    last.is_some_and(|last| bytes <= last.bytes)
}
