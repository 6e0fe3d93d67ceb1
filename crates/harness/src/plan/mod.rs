//! Turns a design into jobs: one worker process each.

mod job;
mod limits;
mod simulation;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use maxsq_record::{Counters, Shard, Source};
use rand::seq::SliceRandom;
use rand_mt::Mt;

use crate::experiment::Design;
use job::Block;
pub(crate) use job::Job;
pub(crate) use limits::{check_size, peak_memory};
use simulation::{coverage, within_budget};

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
