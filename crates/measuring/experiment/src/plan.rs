//! Turns a design into jobs: one worker process each.

mod job;
mod limits;
mod simulation;
#[cfg(test)]
mod tests;

use maxsq_measure::job::{Block, Job};
use maxsq_record::{Counters, Shard, Source};
use rand::RngExt;
use rand_mt::Mt;

use crate::design::Design;
pub use job::can_measure;
pub use limits::{check_size, peak_memory};
use simulation::{coverage, for_middle_level, simulators, within_budget};

/// The jobs of a run, in order.
#[derive(Debug)]
pub struct Plan {
    pub jobs: Vec<Job>,
    /// What is simulated, and what is not.
    pub notes: Vec<String>,
}

impl Plan {
    /// `groups` is how often the hardware counters need each call repeated.
    pub fn new(
        design: &Design,
        counters: &Counters,
        groups: usize,
        shard: Option<Shard>,
        repeats: u32,
    ) -> Self {
        let mut random = Mt::new(design.experiment.order_seed);
        let first = blocks(design, 1, &mut random);
        let timed = |block: &Block| design.job(block, Source::Native, counters, 1);
        let mut jobs: Vec<Job> = first.iter().map(timed).collect();
        let mut notes = Vec::new();
        for (index, part) in design.experiment.parts.iter().enumerate() {
            for source in simulators(part, counters) {
                let most = part.simulate_seeds.map_or(usize::MAX, |most| most as usize);
                let seeds = &part.seeds[..part.seeds.len().min(most)];
                let is_wanted = |block: &&Block| {
                    block.part == index && (most == usize::MAX || seeds.contains(&block.seed))
                };
                let candidates = first
                    .iter()
                    .filter(is_wanted)
                    .map(|block| design.job(block, source, counters, 1));
                let chosen = within_budget(
                    part,
                    candidates
                        .filter(|job| design.samples_of(job) > 0)
                        .collect(),
                );
                notes.extend(coverage(design, part, source, &chosen));
                let middle = for_middle_level(part, &chosen, counters);
                jobs.extend(chosen);
                jobs.extend(middle);
            }
        }
        // Simulated counts are the same each time, so later repeats only time.
        for repeat in 2..=repeats {
            jobs.extend(blocks(design, repeat, &mut random).iter().map(timed));
        }
        if let Some(shard) = shard {
            jobs = share(jobs, shard);
        }
        // Shares are cut first, so that they do not depend on one node's counters.
        for job in jobs.iter_mut().filter(|job| job.source == Source::Native) {
            *job = design.job(&job.block, job.source, counters, groups);
        }
        Self { jobs, notes }
    }

    pub fn samples(&self, design: &Design) -> u64 {
        self.jobs.iter().map(|job| design.samples_of(job)).sum()
    }
}

/// Every block of one repeat. Each part's seeds follow one another over the whole length of the run,
/// in a random order within a seed. A slow spell of the machine then widens every interval instead
/// of favouring a size or a part, and a partial run covers all of them.
fn blocks(design: &Design, repeat: u32, random: &mut Mt) -> Vec<Block> {
    let mut timed: Vec<(f64, Block)> = Vec::new();
    for (index, part) in design.experiment.parts.iter().enumerate() {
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
        for (size, density, file) in generated.chain(files) {
            let rotation = random.next_u32();
            for (turn, &seed) in (0..).zip(&part.seeds) {
                let moment = (f64::from(turn) + random.random::<f64>()) / part.seeds.len() as f64;
                let file = file.clone();
                let shuffle = random.next_u32();
                timed.push((
                    moment,
                    Block {
                        part: index,
                        size,
                        density,
                        file,
                        seed,
                        repeat,
                        shuffle,
                        turn,
                        rotation,
                    },
                ));
            }
        }
    }
    timed.sort_by(|a, b| a.0.total_cmp(&b.0));
    timed.into_iter().map(|(_, block)| block).collect()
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
