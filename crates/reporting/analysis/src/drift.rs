//! Whether the machine changed speed during a run, from the reference workloads beside each block.

use std::array::from_fn;

use maxsq_record::metric::{REFERENCE_ARITHMETIC_NS, REFERENCE_FAULT_NS, UNIX_TIME};

use crate::stats::{median, range};

/// The run is cut into at most this many periods.
const MOST_PERIODS: usize = 8;
const FEWEST_BLOCKS_IN_A_PERIOD: usize = 6;
/// Periods that differ by this factor show a change of speed.
const CHANGED: f64 = 1.1;

/// A figure for each of [`Drift::WORKLOADS`].
type ByWorkload = [f64; Drift::WORKLOADS.len()];

/// The machine's speed over a run.
#[derive(Debug, Clone, Default)]
pub struct Drift {
    /// In order of time. Seconds count from the first, and times are over the run's median.
    pub blocks: Vec<Block>,
    /// For each workload, the slowest period's median over the fastest's. `None` in a short run.
    pub ranges: Option<ByWorkload>,
    pub has_changed: bool,
}

/// When a block began, and how long the reference workloads took just then.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Block {
    pub seconds: f64,
    pub times: ByWorkload,
}

impl Drift {
    pub const WORKLOADS: [&str; 2] = ["arithmetic", "a page fault"];

    /// The columns that it is found from.
    pub(crate) const METRICS: [&str; 3] = [UNIX_TIME, REFERENCE_ARITHMETIC_NS, REFERENCE_FAULT_NS];

    /// Each of `samples` has the values of [`Self::METRICS`].
    pub(crate) fn of(samples: Vec<[f64; 3]>) -> Self {
        let blocks = recorded_blocks(samples);
        let ranges = ranges(&blocks);
        let usual = medians(&blocks);
        let relative = |block: &Block| Block {
            seconds: block.seconds - blocks[0].seconds,
            times: from_fn(|workload| block.times[workload] / usual[workload]),
        };
        Self {
            blocks: blocks.iter().map(relative).collect(),
            has_changed: ranges.iter().flatten().any(|&range| range > CHANGED),
            ranges,
        }
    }

    /// The larger of [`ranges`](Self::ranges), as the percentage by which it exceeds 1.
    pub fn percent(&self) -> f64 {
        let largest = self.ranges.into_iter().flatten().fold(1.0, f64::max);
        100.0 * (largest - 1.0)
    }
}

/// Each block once, in order of time.
fn recorded_blocks(samples: Vec<[f64; 3]>) -> Vec<Block> {
    let mut blocks: Vec<Block> = samples
        .into_iter()
        .map(|[seconds, times @ ..]| Block { seconds, times })
        .collect();
    // The samples of a block share these values. Most are neighbours, which shortens the sort.
    blocks.dedup();
    blocks.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    blocks.dedup();
    blocks
}

fn medians(blocks: &[Block]) -> ByWorkload {
    from_fn(|workload| median(blocks.iter().map(|block| block.times[workload])))
}

fn ranges(blocks: &[Block]) -> Option<ByWorkload> {
    let periods = (blocks.len() / FEWEST_BLOCKS_IN_A_PERIOD).min(MOST_PERIODS);
    if periods < 2 {
        return None;
    }
    let start = |period: usize| period * blocks.len() / periods;
    let by_period: Vec<ByWorkload> = (0..periods)
        .map(|period| medians(&blocks[start(period)..start(period + 1)]))
        .collect();
    Some(from_fn(|workload| {
        let times = by_period.iter().map(|period| period[workload]);
        let [fastest, slowest] = range(times).expect("there are periods");
        slowest / fastest
    }))
}
