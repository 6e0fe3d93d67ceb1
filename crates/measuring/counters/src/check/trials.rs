//! What each kind of event must count on each workload.

use std::ops::RangeInclusive;

use serde::Deserialize;

use crate::Cache;
use crate::workload::{LINE, LOOP_INSTRUCTIONS, Workload};

/// Where a workload fixes the count, an event must give between these multiples of it. Verdicts
/// turn on a ratio of 0.8, so an event that is off by as much must fail.
const LEAST: f64 = 0.85;
const MOST: f64 = 1.2;
/// A random load may also bring in its neighbours, and lines of the page tables.
const MOST_LINES_FOR_A_LOAD: f64 = 10.0;

const INSIDE_L1: Workload = Workload::Chase { bytes: 8 << 10 };
/// A chase over this many times a cache's size misses nearly always, so the count hardly depends
/// on how much of the cache a neighbour takes.
const OVERFLOW: usize = 8;
/// Chases tell two levels apart only if the outer is this many times as large.
const LEAST_LEVEL_RATIO: usize = 3;
const LARGEST_CHASE: usize = 32 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    L1 = 1,
    L2,
    Last,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Check {
    None,
    Cycles,
    Instructions,
    /// That a PMU leaves kernel mode out when told to.
    InstructionsWithoutKernel,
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
#[derive(Clone)]
pub struct Trial {
    pub workload: Workload,
    /// `None` if it depends on the processor.
    pub expected: Option<f64>,
    pub allowed: RangeInclusive<f64>,
}

impl Trial {
    fn new(workload: Workload, expected: f64, allowed: RangeInclusive<f64>) -> Self {
        Self {
            workload,
            expected: Some(expected),
            allowed,
        }
    }

    fn near(workload: Workload, expected: f64) -> Self {
        Self::new(workload, expected, LEAST * expected..=MOST * expected)
    }

    fn at_least(workload: Workload, expected: f64) -> Self {
        Self::new(workload, expected, LEAST * expected..=MOST_LINES_FOR_A_LOAD)
    }

    /// Only interrupts add to such a count.
    fn exactly(workload: Workload, expected: f64) -> Self {
        Self::new(workload, expected, 0.98 * expected..=1.05 * expected)
    }

    fn none(workload: Workload, most: f64) -> Self {
        Self::new(workload, 0.0, 0.0..=most)
    }

    fn within(workload: Workload, allowed: RangeInclusive<f64>) -> Self {
        Self {
            workload,
            expected: None,
            allowed,
        }
    }
}

impl Check {
    pub(super) fn trials(self, caches: &[Cache]) -> Vec<Trial> {
        use Workload::*;
        let no_misses = || Trial::none(INSIDE_L1, 0.05);
        let hits = |level: Level| -> Vec<Trial> {
            let chases = (2..=level as u32).filter_map(|level| chase_inside(level, caches));
            [no_misses()].into_iter().chain(chases).collect()
        };
        match self {
            Self::None => vec![],
            Self::Cycles => vec![Trial::near(Additions, 1.0)],
            Self::Instructions => vec![Trial::exactly(Loop, LOOP_INSTRUCTIONS as f64)],
            // The second trial exposes an event that counts taken branches only.
            Self::Branches => vec![
                Trial::exactly(Loop, 1.0),
                Trial::exactly(RandomBranches, 2.0),
            ],
            Self::BranchMisses => vec![Trial::none(Loop, 0.01), Trial::near(RandomBranches, 0.5)],
            Self::DemandMisses(level) => {
                let mut trials = hits(level);
                trials.extend(match chase_beyond(level, caches) {
                    // Page walks miss the inner levels too, so there the chase fixes the scale.
                    Some((chase, missed)) => {
                        vec![Trial::near(chase, missed), Trial::at_least(ColdChase, 1.0)]
                    }
                    None => vec![Trial::near(ColdChase, 1.0)],
                });
                trials
            }
            Self::Misses(level) => {
                let mut trials = hits(level);
                let beyond = chase_beyond(level, caches);
                trials.extend(beyond.map(|(chase, missed)| Trial::at_least(chase, missed)));
                trials.push(Trial::at_least(ColdChase, 1.0));
                // Each line of a stream is fetched once, by demand or by one prefetcher. So this
                // exposes both an event that skips a prefetcher and one that counts it twice.
                trials.push(Trial::near(ColdStream, lines_per_step(level, caches)));
                trials
            }
            Self::SomeCache => vec![no_misses(), Trial::at_least(ColdChase, 1.0)],
            // The largest TLBs keep a part of the chase's pages.
            Self::TlbMisses => vec![no_misses(), Trial::new(ColdChase, 1.0, 0.7..=MOST)],
            Self::Stalls => vec![
                Trial::none(Loop, 0.2),
                Trial::within(ColdChase, 40.0..=5000.0),
            ],
            // The kernel takes many hundreds of instructions over a fault.
            Self::InstructionsWithoutKernel => vec![Trial::within(NewPages, 0.0..=300.0)],
            Self::Clock => vec![Trial::within(Loop, 0.02..=1000.0)],
            Self::Faults => vec![Trial::none(Loop, 0.0001), Trial::exactly(NewPages, 1.0)],
        }
    }

    /// Whether a trial that tells the event's level from a neighbouring one cannot run.
    pub fn skips_a_level_trial(self, caches: &[Cache]) -> bool {
        let (Self::Misses(level) | Self::DemandMisses(level)) = self else {
            return false;
        };
        let from_inner = level == Level::L1 || chase_inside(level as u32, caches).is_some();
        let from_outer = level == Level::Last || chase_beyond(level, caches).is_some();
        !(from_inner && from_outer)
    }
}

/// A known way in which a vendor's sound event departs from one count for each line of a stream.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Habit {
    /// A line counts when a prefetcher asks for it, and again if the core asks before it arrives.
    LatePrefetchTwice,
    /// A line that a prefetcher brings no further than L3 does not count.
    NoPrefetchIntoL3,
}

impl Habit {
    /// What an event must pass in place of the `stream` that it failed, if this habit is why.
    pub(super) fn trials(self, stream: &Trial) -> Vec<Trial> {
        let least = *stream.allowed.start();
        let most = *stream.allowed.end();
        match self {
            // With no prefetch late the count must be right, which still fixes its scale.
            Self::LatePrefetchTwice => vec![
                Trial::within(stream.workload, least..=2.0 * most),
                Trial {
                    workload: Workload::SlowStream,
                    ..stream.clone()
                },
            ],
            Self::NoPrefetchIntoL3 => vec![Trial::within(stream.workload, 0.0..=most)],
        }
    }

    /// Completes a sentence that begins with the event's name.
    pub fn effect(self) -> &'static str {
        match self {
            Self::LatePrefetchTwice => {
                "counts a late prefetch twice here, so it overstates the lines of a fast stream \
                 by up to a factor of two"
            }
            Self::NoPrefetchIntoL3 => {
                "leaves out lines that are prefetched into L3 alone here, so it understates the \
                 lines of a stream"
            }
        }
    }
}

/// The lines of `level` that one step of a stream covers.
fn lines_per_step(level: Level, caches: &[Cache]) -> f64 {
    let listed = caches.iter().find(|cache| cache.level == level as u32);
    let line = listed.map_or(LINE, |cache| LINE.max(cache.line_bytes as usize));
    LINE as f64 / line as f64
}

/// The size of a level, if chases can tell it from the next.
fn distinct_size(level: u32, caches: &[Cache]) -> Option<usize> {
    let size = |level| {
        let cache = caches.iter().find(|cache| cache.level == level)?;
        usize::try_from(cache.bytes).ok()
    };
    let inner = size(level)?;
    let outer = size(level + 1)?;
    (inner <= LARGEST_CHASE / OVERFLOW && LEAST_LEVEL_RATIO * inner <= outer).then_some(inner)
}

/// A chase that fits `level`, while half of it misses the level before. The slack is for pages
/// that collide, and for other tenants.
fn chase_inside(level: u32, caches: &[Cache]) -> Option<Trial> {
    let bytes = 2 * distinct_size(level - 1, caches)?;
    Some(Trial::none(Workload::Chase { bytes }, 0.3))
}

/// A chase that overflows `level`, and the share that misses it. The next level misses far fewer.
fn chase_beyond(level: Level, caches: &[Cache]) -> Option<(Workload, f64)> {
    let size = distinct_size(level as u32, caches).filter(|_| level != Level::Last)?;
    let bytes = OVERFLOW * size;
    Some((Workload::Chase { bytes }, 1.0 - 1.0 / OVERFLOW as f64))
}
