//! Chooses how much `maxsq why` measures.
//!
//! Trial calls choose the size and the number of seeds, and their samples are thrown away. The run
//! that answers therefore has a fixed length, and its intervals keep their coverage, which stopping
//! as soon as they look narrow would not.

mod last_size;
mod workloads;

use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use maxsq_experiment::{Design, Extent, Question};
use maxsq_host::scratch;
use maxsq_record::{Failure, FailureKind, Run, Sample, metric, read_samples};

use crate::instruments::Mode;
use crate::observer::Observer;
use crate::session::{LEETCODE_LIMIT, Resume, Settings, profile};
use last_size::{LENIENCE, LastSize};

/// The sides to choose from. The largest is the least that no branch predictor learns.
const SIDES: [u64; 4] = [40, 100, 300, 750];
/// The longest that one call of both solvers may take.
const LONGEST_ROUND_NS: f64 = 150e6;
/// A solver that Valgrind can count spends most of its time there, so its calls weigh more.
const COUNTED_WEIGHT: f64 = 5.0;

/// The time for the timed calls.
const TIMING_SECONDS: f64 = 4.0;
/// Seeds come in rounds of the four code placements.
const ROUND: u32 = 4;
const FEWEST_SEEDS: u32 = 2 * ROUND;
/// More would gain little. In a virtual machine the host then sets the width of an interval, and a
/// machine of one's own is steady enough with these.
const MOST_SEEDS: u32 = 4 * ROUND;
/// A seed of the contrast takes about so many times as long as a trial.
const TRIALS_PER_SEED: f64 = 3.0;

/// How to answer a question.
#[derive(Debug)]
pub struct Sizing {
    pub design: Design,
    /// Whether a solver has failed already. The run itself then says how.
    pub has_failed: bool,
    /// What its user should hear before the wait.
    pub announcements: Vec<String>,
}

impl Sizing {
    fn of_failure(design: Design) -> Self {
        Self {
            design,
            has_failed: true,
            announcements: Vec::new(),
        }
    }
}

/// What a throw-away run found.
struct Outcome {
    run: Run,
    samples: Vec<Sample>,
}

/// Sizes the experiment. Without a `side`, it takes the largest that the solvers are quick enough
/// for, and without `fixed_seeds` as many as fit the time.
pub fn size(
    question: &Question,
    side: Option<u64>,
    fixed_seeds: Option<u32>,
    settings: &Settings,
    stop: &AtomicBool,
) -> Result<Sizing> {
    if question.has_workloads() {
        return workloads::size(question, side, fixed_seeds, settings.mode, stop);
    }
    let measure = |design: Design| throw_away(&design, settings, stop);
    let last_size = LastSize::of(question);
    let mut sides = SIDES.to_vec();
    let mut longest_ns = LONGEST_ROUND_NS;
    if let Some(kept) = last_size.size.filter(|kept| SIDES.contains(kept)) {
        sides.retain(|&side| side <= kept);
        longest_ns *= f64::from(LENIENCE);
    }
    if let Some(side) = side {
        // The first trial pays for compiling, and says little about the time of a seed.
        sides = vec![SIDES[0].min(side), side];
    }
    let mut extent = Extent {
        side: side.unwrap_or(sides[0]),
        seeds: FEWEST_SEEDS,
    };
    let mut note = None;
    let mut last: Option<Outcome> = None;
    for next in sides {
        let is_free = side.is_none();
        if is_free
            && last
                .as_ref()
                .is_some_and(|last| last.round_ns_at(next, question) > longest_ns)
        {
            break;
        }
        let trial = measure(question.trial(next)?)?;
        if let Some(failure) = trial.run.failures.first() {
            if is_free && last.is_some() && is_matter_of_size(failure) {
                note = Some(format!(
                    "{} has a smaller matrix than usual, because it {} at side {next}.",
                    failure.solver,
                    failure.kind.describe()
                ));
                break;
            }
            // The size may be meant for a workload that was not recognised as one.
            extent.side = side
                .filter(|_| failure.kind != FailureKind::Load)
                .unwrap_or(next);
            return Ok(Sizing::of_failure(question.design(extent)?));
        }
        extent.side = next;
        last = Some(trial);
    }

    let seed_seconds = last.map_or(0.0, |trial| TRIALS_PER_SEED * trial.run.seconds);
    extent.seeds = fixed_seeds.unwrap_or(seeds(seed_seconds));
    let is_usual = last_size.size == Some(extent.side) && SIDES.last() == Some(&extent.side);
    let on_size = side
        .is_none()
        .then(|| last_size.replace(extent.side))
        .flatten();
    Ok(Sizing {
        design: question.design(extent)?.with_note(note),
        has_failed: false,
        announcements: on_size.filter(|_| !is_usual).into_iter().collect(),
    })
}

/// A solver that is right as far as its authors had to go, or too slow beyond, is no faulty one.
fn is_matter_of_size(failure: &Failure) -> bool {
    failure.kind == FailureKind::Hang || failure.detail.contains(LEETCODE_LIMIT)
}

/// As many whole rounds as there is time for.
fn seeds(seed_seconds: f64) -> u32 {
    let affordable = (TIMING_SECONDS / seed_seconds) as u32;
    (affordable / ROUND * ROUND).clamp(FEWEST_SEEDS, MOST_SEEDS)
}

fn throw_away(design: &Design, settings: &Settings, stop: &AtomicBool) -> Result<Outcome> {
    let folder = scratch::folder()?;
    let settings = Settings {
        out: folder.path().join("trial"),
        mode: Mode::None,
        repeats: None,
        resume: Resume::Impossible,
        measures_machine: false,
        ..settings.clone()
    };
    let run = profile(design, &settings, &mut Silence, stop)
        .map_err(|error| anyhow::anyhow!("{}", error.root_cause()))
        .context("the trial calls did not finish")?;
    let samples = read_samples(&settings.out, &run)?.collect::<Result<_, _>>()?;
    Ok(Outcome { run, samples })
}

impl Outcome {
    /// What a call of both solvers at `side` would weigh, to judge by this trial.
    fn round_ns_at(&self, side: u64, question: &Question) -> f64 {
        let mut ns_per_cell = 0.0;
        for sample in &self.samples {
            let solver = self.run.solver(&sample.solver);
            if solver.is_some_and(|solver| solver.twin_of.is_some()) {
                continue;
            }
            let mut ns = sample.metric(metric::WALL_NS).unwrap_or(0.0);
            if !question.is_child(&sample.solver) {
                ns *= COUNTED_WEIGHT;
            }
            ns_per_cell += ns / sample.size.cells() as f64;
        }
        ns_per_cell * (side * side) as f64
    }
}

struct Silence;

impl Observer for Silence {
    fn note(&mut self, _: &str) {}

    fn progress(&mut self, _: f64, _: f64, _: &str) {}
}

#[cfg(test)]
mod tests {
    use super::seeds;

    #[test]
    fn slow_solvers_get_fewer_rounds_of_seeds() {
        assert_eq!([0.0, 0.1, 0.3, 5.0].map(seeds), [16, 16, 12, 8]);
    }
}
