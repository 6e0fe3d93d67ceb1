//! Whether the machine changed speed during a run, from the reference workloads beside each block.

use maxsq_record::metric::{REFERENCE_ARITHMETIC_NS, REFERENCE_FAULT_NS, UNIX_TIME};

use crate::Dataset;
use crate::stats::{median, range};

/// The run is cut into at most this many periods, of at least so many blocks.
const PERIODS: usize = 8;
const FEWEST_BLOCKS: usize = 6;
/// Periods that differ by this factor show a change of speed.
const CHANGED: f64 = 1.1;

#[derive(Debug, Clone, Default)]
pub struct Drift {
    /// Each block's seconds since the first, and its time for each of [`Drift::WORKLOADS`] over the
    /// run's median.
    pub blocks: Vec<(f64, [f64; 2])>,
    /// For each workload, the slowest period's median over the fastest's. `None` in a short run.
    pub ranges: Option<[f64; 2]>,
    pub has_changed: bool,
}

impl Drift {
    pub const WORKLOADS: [&str; 2] = ["arithmetic", "a page fault"];

    pub(crate) fn of(data: &Dataset) -> Self {
        let mut found = data.timed_values([UNIX_TIME, REFERENCE_ARITHMETIC_NS, REFERENCE_FAULT_NS]);
        // The samples of a block share these values. Most follow one another, which shortens the sort.
        found.dedup();
        found.sort_by(|a, b| a[0].total_cmp(&b[0]));
        found.dedup();
        let medians =
            |blocks: &[[f64; 3]]| [1, 2].map(|at| median(blocks.iter().map(|block| block[at])));
        let periods = (found.len() / FEWEST_BLOCKS).min(PERIODS);
        let start = |period: usize| period * found.len() / periods;
        let period = |index| medians(&found[start(index)..start(index + 1)]);
        let by_period: Vec<[f64; 2]> = (0..periods).map(period).collect();
        let change = |workload: usize| {
            let times = by_period.iter().map(|period| period[workload]);
            range(times).map_or(1.0, |[fastest, slowest]| slowest / fastest)
        };
        let (usual, ranges) = (medians(&found), (periods > 1).then(|| [0, 1].map(change)));
        let relative = |&[time, arithmetic, fault]: &[f64; 3]| {
            let times = [arithmetic / usual[0], fault / usual[1]];
            (time - found[0][0], times)
        };
        Self {
            blocks: found.iter().map(relative).collect(),
            has_changed: ranges.iter().flatten().any(|&range| range > CHANGED),
            ranges,
        }
    }
}
