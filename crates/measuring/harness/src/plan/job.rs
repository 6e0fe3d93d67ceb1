//! The work of one worker process.

use maxsq_grid::placement::OFFSETS;
use maxsq_record::{Counters, Part, Role, Sample, Size, Solver, Source};
use maxsq_solvers::registry::{self, Kind};
use serde::{Deserialize, Serialize};

use crate::cost;
use crate::experiment::Design;

/// The inputs that one process measures together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Block {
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

    /// Which placement `solver` runs from. Seed by seed it goes round all of them, from a random
    /// start. A family starts together, so that solvers that share code share its place too.
    pub fn placement(&self, solver: &Solver) -> usize {
        let mix = |digest: u32, byte: u8| {
            (digest ^ u32::from(byte))
                .wrapping_mul(0x9e37_79b1)
                .rotate_left(13)
        };
        let start = solver.family.bytes().fold(self.rotation, mix);
        (start as usize % OFFSETS.len() + self.turn as usize) % OFFSETS.len()
    }

    /// The matrices that its worker holds.
    fn matrices(&self, part: &Part) -> u64 {
        self.inputs(part).len() as u64 * (1 + cost::decoys(part, self.size))
    }
}

/// A block under one instrument.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Job {
    pub block: Block,
    pub source: Source,
    /// Whether a simulator's caches are filled by an uncounted call first.
    pub warm: bool,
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

    pub fn solvers<'a>(&self, design: &'a Design) -> Vec<&'a Solver> {
        let names = &design.experiment.parts[self.block.part].solvers;
        names
            .iter()
            .map(|name| design.solver(name))
            .filter(|solver| can_measure(self.source, solver))
            .collect()
    }

    /// Each solver with each input that it is measured on.
    pub fn pairs<'a>(&'a self, design: &'a Design) -> Vec<(&'a Solver, &'a String)> {
        let part = &design.experiment.parts[self.block.part];
        let mut pairs = Vec::new();
        for solver in self.solvers(design) {
            let inputs = self.block.inputs(part).iter();
            let measured = inputs.filter(|input| part.measures(&solver.name, input));
            pairs.extend(measured.map(|input| (solver, input)));
        }
        pairs
    }

    pub fn samples(&self, design: &Design) -> u64 {
        let part = &design.experiment.parts[self.block.part];
        self.pairs(design).len() as u64 * u64::from(self.iterations(part))
    }

    pub(super) fn new(
        design: &Design,
        block: &Block,
        source: Source,
        counters: &Counters,
        groups: usize,
    ) -> Self {
        let part = &design.experiment.parts[block.part];
        // Input that could fit the last level must be found there, as it is natively.
        let last = counters.geometry.last();
        // Where the clock is not sampled, counts by line start cold, to show where memory is first
        // written.
        let is_cold = part.lines && source == Source::Valgrind && !design.is_contrast(part);
        let warm = !is_cold && last.is_some_and(|last| block.size.cells() <= last.bytes);
        let mut job = Self {
            block: block.clone(),
            source,
            warm,
            seconds: 0.0,
        };
        let calls = match source {
            Source::Native => {
                let per_iteration = groups.max(1) as u64 * (1 + cost::decoys(part, block.size));
                u64::from(part.warmups) + u64::from(job.iterations(part)) * per_iteration
            }
            _ => 1 + u64::from(warm),
        };
        let round: f64 = job
            .pairs(design)
            .iter()
            .map(|(solver, _)| cost::call_seconds(solver, block.size, source))
            .sum();
        let inputs = block.inputs(part).len() as u64;
        let held = if source == Source::Native {
            block.matrices(part)
        } else {
            inputs
        };
        job.seconds = cost::setup_seconds(held * block.size.cells(), source) + round * calls as f64;
        job
    }
}

pub(crate) fn can_measure(source: Source, solver: &Solver) -> bool {
    match source {
        Source::Native => true,
        // A simulator has no noise for a twin to show.
        _ if solver.role == Role::Control => false,
        Source::Valgrind if solver.runs_in_child() => false,
        Source::Valgrind => solver.threads == 1 && solver.path.as_deref() != Some("avx512"),
        Source::Model => {
            solver.external.is_none()
                && registry::find(&solver.base).is_some_and(|entry| entry.kind == Kind::Scalar)
        }
    }
}
