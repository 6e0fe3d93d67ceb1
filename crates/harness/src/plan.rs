//! Turns a design into jobs: one worker process each.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use maxsq_record::{Counters, Part, Role, Sample, Shard, Size, Solver, Source};
use rand::seq::SliceRandom;
use rand_mt::Mt;
use serde::{Deserialize, Serialize};

use crate::cost;
use crate::experiment::Design;
use crate::registry::{self, Code};

const MAX_BLOCKS: u64 = 1_000_000;
const MAX_SAMPLES: u64 = 50_000_000;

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
    /// Seeds its order of calls and its buffer offset.
    pub shuffle: u32,
}

impl Block {
    pub fn inputs<'a>(&'a self, part: &'a Part) -> &'a [String] {
        self.file
            .as_ref()
            .map_or(&part.patterns, std::slice::from_ref)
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
            ..
        } = self.block;
        let (part, solver, input) = (part.name.as_str().into(), solver.into(), input.into());
        Sample {
            part,
            solver,
            input,
            size,
            density,
            seed,
            iteration,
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

    pub fn samples(&self, design: &Design) -> u64 {
        let part = &design.experiment.parts[self.block.part];
        (self.solvers(design).len() * self.block.inputs(part).len()) as u64
            * u64::from(self.iterations(part))
    }

    fn new(
        design: &Design,
        block: &Block,
        source: Source,
        counters: &Counters,
        groups: usize,
    ) -> Self {
        let part = &design.experiment.parts[block.part];
        // Input that could fit the last level must be found there, as it is natively.
        let warm = counters
            .geometry
            .last()
            .is_some_and(|last| block.size.cells() <= last.bytes);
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
            .solvers(design)
            .iter()
            .map(|solver| cost::call_seconds(solver, block.size, source))
            .sum();
        let inputs = block.inputs(part).len() as u64;
        let held = if source == Source::Native {
            block.matrices(part)
        } else {
            inputs
        };
        job.seconds = cost::setup_seconds(held * block.size.cells(), source)
            + round * (calls * inputs) as f64;
        job
    }
}

fn can_measure(source: Source, solver: &Solver) -> bool {
    match source {
        Source::Native => true,
        // A simulator has no noise for a twin to show.
        _ if solver.role == Role::Control => false,
        Source::Valgrind => solver.threads == 1 && solver.path.as_deref() != Some("avx512"),
        Source::Model => {
            solver.external.is_none()
                && registry::find(&solver.base).is_some_and(|entry| entry.code == Code::Scalar)
        }
    }
}

/// The jobs of a run, in order.
#[derive(Debug)]
pub(crate) struct Plan {
    pub jobs: Vec<Job>,
    /// What is simulated, and what is not.
    pub notes: Vec<String>,
}

impl Plan {
    /// `groups` is how often the hardware counters need each call repeated.
    pub fn new(design: &Design, counters: &Counters, groups: usize, shard: Option<Shard>) -> Self {
        let blocks = blocks(design);
        let mut jobs: Vec<Job> = blocks
            .iter()
            .map(|block| Job::new(design, block, Source::Native, counters, 1))
            .collect();
        let mut notes = Vec::new();
        for (index, part) in design.experiment.parts.iter().enumerate() {
            let modelled = (part.model && counters.mode != "none").then_some(Source::Model);
            for source in counters
                .simulator
                .into_iter()
                .chain(modelled)
                .collect::<BTreeSet<_>>()
            {
                let own = blocks.iter().filter(|block| block.part == index);
                let candidates = own.map(|block| Job::new(design, block, source, counters, 1));
                let chosen = within_budget(
                    part,
                    candidates.filter(|job| job.samples(design) > 0).collect(),
                );
                notes.extend(coverage(design, part, source, &chosen));
                jobs.extend(chosen);
            }
        }
        if let Some(shard) = shard {
            jobs = share(jobs, shard);
        }
        // Shares are cut first, so that they do not depend on one node's counters.
        for job in jobs.iter_mut().filter(|job| job.source == Source::Native) {
            *job = Job::new(design, &job.block, job.source, counters, groups);
        }
        Self { jobs, notes }
    }

    pub fn samples(&self, design: &Design) -> u64 {
        self.jobs.iter().map(|job| job.samples(design)).sum()
    }
}

/// Each size of a part, with its blocks for one seed and the inputs in each block.
fn sizes<'a>(design: &'a Design, part: &'a Part) -> impl Iterator<Item = (Size, u64, u64)> {
    let generated = part.sizes.iter().map(|&size| {
        (
            size,
            part.densities.len() as u64,
            part.patterns.len() as u64,
        )
    });
    generated.chain(part.files.iter().map(|name| (design.file(name).size, 1, 1)))
}

/// Refuses a design with too many samples, before any of it is laid out.
pub(crate) fn check_size(design: &Design) -> Result<()> {
    let (mut blocks, mut samples) = (0.0, 0.0);
    for (part, place) in design.experiment.parts.iter().zip(&design.places) {
        for (size, blocks_per_seed, inputs) in sizes(design, part) {
            let own = blocks_per_seed as f64 * part.seeds.len() as f64;
            blocks += own;
            samples += own
                * inputs as f64
                * part.solvers.len() as f64
                * f64::from(part.iterations.at(size));
        }
        ensure!(
            blocks <= MAX_BLOCKS as f64 && samples <= MAX_SAMPLES as f64,
            "{place}: {blocks} blocks with {samples} samples are past the limit of {MAX_BLOCKS} and {MAX_SAMPLES}; use fewer sizes, densities, seeds or iterations"
        );
    }
    Ok(())
}

/// The memory of the largest worker. It is an error if this machine does not have it.
pub(crate) fn peak_memory(design: &Design) -> Result<f64> {
    let mut peak = 0.0_f64;
    for (part, place) in design.experiment.parts.iter().zip(&design.places) {
        let solvers: Vec<&Solver> = part
            .solvers
            .iter()
            .map(|name| design.solver(name))
            .collect();
        let needs = sizes(design, part).map(|(size, _, inputs)| {
            (
                size,
                cost::memory(&solvers, size, inputs * (1 + cost::decoys(part, size))),
            )
        });
        let Some((size, bytes)) = needs.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            continue;
        };
        if let Some(shortfall) = cost::memory_shortfall(bytes) {
            bail!(
                "{place}: size {size} with its tables {shortfall}; use smaller sizes, or fewer solvers with full tables"
            );
        }
        peak = peak.max(bytes);
    }
    Ok(peak)
}

/// Every block, one seed after another and shuffled within a seed. A slow spell of the machine then
/// widens intervals instead of favouring a size, and a partial run covers the whole design.
fn blocks(design: &Design) -> Vec<Block> {
    let mut random = Mt::new(design.experiment.order_seed);
    let parts = &design.experiment.parts;
    let mut blocks = Vec::new();
    for round in 0..parts.iter().map(|part| part.seeds.len()).max().unwrap_or(0) {
        let start = blocks.len();
        for (index, part) in parts.iter().enumerate() {
            let Some(&seed) = part.seeds.get(round) else {
                continue;
            };
            let generated = part.sizes.iter().flat_map(|&size| {
                part.densities
                    .iter()
                    .map(move |&density| (size, density, None))
            });
            let files = part
                .files
                .iter()
                .map(|name| design.file(name))
                .map(|file| (file.size, file.density, Some(file.name.clone())));
            blocks.extend(generated.chain(files).map(|(size, density, file)| Block {
                part: index,
                size,
                density,
                file,
                seed,
                shuffle: random.next_u32(),
            }));
        }
        blocks[start..].shuffle(&mut random);
    }
    blocks
}

/// Takes a size at all its densities or not at all: seed by seed, smallest first, while they fit.
fn within_budget(part: &Part, mut candidates: Vec<Job>) -> Vec<Job> {
    let mut left = part.simulate_seconds;
    let mut chosen = Vec::new();
    for round in candidates.chunk_by_mut(|a, b| a.block.seed == b.block.seed) {
        round.sort_by_key(|job| (job.block.size.cells(), job.block.size));
        for group in round.chunk_by(|a, b| a.block.size == b.block.size) {
            let seconds: f64 = group.iter().map(|job| job.seconds).sum();
            if seconds <= left {
                left -= seconds;
                chosen.extend_from_slice(group);
            }
        }
    }
    chosen
}

/// Says what a simulator leaves out of a part.
fn coverage(design: &Design, part: &Part, source: Source, chosen: &[Job]) -> Vec<String> {
    if part.simulate_seconds == 0.0 {
        return Vec::new();
    }
    let simulator = if source == Source::Valgrind {
        "Valgrind"
    } else {
        "The cache model"
    };
    let solvers = part
        .solvers
        .iter()
        .map(|name| design.solver(name))
        .filter(|solver| solver.role != Role::Control);
    let (able, unable): (Vec<&Solver>, Vec<&Solver>) =
        solvers.partition(|solver| can_measure(source, solver));
    let mut notes = Vec::new();
    // That the model sees only Rust kernels is news only where it is the one instrument.
    if !unable.is_empty() && (source == Source::Valgrind || !part.model) {
        let names: Vec<&str> = unable.iter().map(|solver| solver.name.as_str()).collect();
        let reason = if source == Source::Valgrind {
            "it cannot run AVX-512 or threads side by side"
        } else {
            "only the scalar Rust solvers have its probe"
        };
        notes.push(format!(
            "{simulator} leaves out {} in part {}: {reason}.",
            names.join(", "),
            part.name
        ));
    }
    let all: BTreeSet<Size> = sizes(design, part).map(|(size, ..)| size).collect();
    let left_out: Vec<String> = all
        .iter()
        .filter(|&&size| chosen.iter().all(|job| job.block.size != size))
        .map(Size::to_string)
        .collect();
    if !able.is_empty() && !left_out.is_empty() {
        notes.push(format!(
            "{simulator} leaves out {} in part {}, to stay within simulate_seconds = {}.",
            left_out.join(", "),
            part.name,
            part.simulate_seconds
        ));
    }
    notes
}

/// One shard's jobs. The longest job goes to the emptiest shard, native jobs first.
fn share(jobs: Vec<Job>, shard: Shard) -> Vec<Job> {
    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by(|&a, &b| {
        jobs[a]
            .source
            .cmp(&jobs[b].source)
            .then(jobs[b].seconds.total_cmp(&jobs[a].seconds))
    });
    let mut loads = vec![0.0_f64; shard.count as usize];
    let mut is_ours = vec![false; jobs.len()];
    for index in order {
        let emptiest = (0..loads.len())
            .min_by(|&a, &b| loads[a].total_cmp(&loads[b]))
            .unwrap_or(0);
        loads[emptiest] += jobs[index].seconds;
        is_ours[index] = emptiest + 1 == shard.index as usize;
    }
    jobs.into_iter()
        .zip(is_ours)
        .filter_map(|(job, ours)| ours.then_some(job))
        .collect()
}

#[cfg(test)]
mod tests;
