//! Holds an event against workloads of known behaviour.
//!
//! The bounds leave room for prefetchers, page walks and interrupts. They still exclude a counter
//! that is dead, scaled, or wired to another kind of event.

use std::ops::RangeInclusive;

use crate::kernel::Kernel;
use crate::tally::Tally;
use crate::workload::{LOOP_INSTRUCTIONS, Workload};
use crate::{Cache, Status};

/// Noise is rare and a broken counter is always wrong, so one good run in this many passes.
const TRIES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    L1,
    L2,
    Last,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    None,
    Cycles,
    Instructions,
    Branches,
    BranchMisses,
    /// Demand and prefetch.
    Misses(Level),
    DemandMisses(Level),
    /// Misses of some cache level, with no promise of which.
    SomeCache,
    TlbMisses,
    Stalls,
    Clock,
    Faults,
}

/// A workload, and the count for each of its steps that a sound event gives.
type Trial = (Workload, RangeInclusive<f64>);

const INSIDE_L1: Workload = Workload::Chase { bytes: 8 << 10 };

impl Check {
    fn trials(self, caches: &[Cache]) -> Vec<Trial> {
        use Workload::*;
        let instructions = LOOP_INSTRUCTIONS as f64;
        match self {
            Self::None => vec![],
            Self::Cycles => vec![(Loop, 0.2..=50.0)],
            Self::Instructions => vec![(Loop, 0.97 * instructions..=1.1 * instructions)],
            // The second trial exposes an event that counts taken branches only.
            Self::Branches => vec![(Loop, 0.97..=1.1), (RandomBranches, 1.9..=2.2)],
            Self::BranchMisses => vec![(Loop, 0.0..=0.01), (RandomBranches, 0.3..=0.9)],
            Self::DemandMisses(level) => cache_trials(level, caches),
            Self::Misses(level) => {
                // Prefetchers fetch most of a stream, so an event that skips them counts few.
                [cache_trials(level, caches), vec![(ColdStream, 0.5..=4.0)]].concat()
            }
            Self::SomeCache => vec![(INSIDE_L1, 0.0..=0.1), (ColdChase, 0.4..=32.0)],
            Self::TlbMisses => vec![(INSIDE_L1, 0.0..=0.05), (ColdChase, 0.2..=32.0)],
            Self::Stalls => vec![(Loop, 0.0..=0.2), (ColdChase, 20.0..=50_000.0)],
            Self::Clock => vec![(Loop, 0.02..=1000.0)],
            Self::Faults => vec![(Loop, 0.0..=0.0001), (NewPages, 0.95..=1.1)],
        }
    }

    /// Runs the trials on a group that holds the event's codes and nothing else.
    pub fn run(self, kernel: &dyn Kernel, tally: &mut Tally, caches: &[Cache]) -> (Status, String) {
        let mut passed = Vec::new();
        for trial in self.trials(caches) {
            match attempt(kernel, tally, &trial) {
                Ok(result) => passed.push(result),
                Err(outcome) => return outcome,
            }
        }
        if passed.is_empty() {
            return (
                Status::Unchecked,
                "no workload of known behaviour exists for it".into(),
            );
        }
        (Status::Ok, passed.join("; "))
    }
}

fn cache_trials(level: Level, caches: &[Cache]) -> Vec<Trial> {
    let size = |level| {
        let cache = caches.iter().find(|cache| cache.level == level)?;
        usize::try_from(cache.bytes).ok()
    };
    // A chase over four times a cache mostly misses it, and mostly hits one twice as large again.
    let between = |inner: Option<usize>, outer: Option<usize>| {
        let bytes = 4 * inner?;
        (2 * bytes <= outer? && bytes <= 16 << 20).then_some(Workload::Chase { bytes })
    };
    let inside_l2 = between(size(1), size(2));
    let inside_l3 = between(size(2), size(3).map(|bytes| bytes / 2));
    let (hits, misses) = (0.0..=0.35, 0.4..=8.0);

    let mut trials = vec![(INSIDE_L1, 0.0..=0.1)];
    let mut add = |chase: Option<Workload>, bounds| trials.extend(chase.map(|it| (it, bounds)));
    match level {
        Level::L1 => add(inside_l2, misses),
        Level::L2 => {
            add(inside_l2, hits);
            add(inside_l3, misses);
        }
        Level::Last => {
            add(inside_l2, hits);
            // Other tenants share this cache, hence the slack.
            add(inside_l3, 0.0..=0.6);
        }
    }
    trials.push((Workload::ColdChase, 0.4..=32.0));
    trials
}

fn attempt(
    kernel: &dyn Kernel,
    tally: &mut Tally,
    (workload, bounds): &Trial,
) -> Result<String, (Status, String)> {
    let mut failure = None;
    let mut lost = String::new();
    for _ in 0..TRIES {
        let steps = kernel.run(*workload, &mut *tally.group).map_err(|error| {
            (
                Status::Unchecked,
                format!("its check could not run here: {error}"),
            )
        })?;
        match tally.take(false) {
            Ok(counts) => {
                let rate = counts.iter().map(|&count| count as f64).sum::<f64>() / steps as f64;
                let result = format!("{rate:.2} per {workload}");
                if bounds.contains(&rate) {
                    return Ok(result);
                }
                failure = Some(result);
            }
            Err(why) => lost = why,
        }
    }
    let (low, high) = (bounds.start(), bounds.end());
    Err(match failure {
        Some(result) => (
            Status::FailedCheck,
            format!("{result}, not {low:.2} to {high:.2}"),
        ),
        None => (Status::Unavailable, lost),
    })
}
