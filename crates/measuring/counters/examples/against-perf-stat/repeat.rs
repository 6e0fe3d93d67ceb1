//! How several runs of a workload become one figure.

use maxsq_counters::internals::Workload;

use crate::Outcome;

/// Up to half the runs of a short workload hold a timer tick, and one run must be without.
const RUNS_FOR_LEAST: usize = 15;
const RUNS_FOR_MEDIAN: usize = 3;

#[derive(Clone, Copy)]
pub enum Repeat {
    /// For a count that the code fixes. Interrupts only add to it, by 1% or 2% for a timer tick.
    Least,
    Median,
}

impl Repeat {
    pub fn of(metric: &str, workload: Workload) -> Self {
        if is_fixed_by_the_code(metric, workload) {
            Self::Least
        } else {
            Self::Median
        }
    }

    pub fn count(self, mut run: impl FnMut() -> Outcome<f64>) -> Outcome<f64> {
        let runs = match self {
            Self::Least => RUNS_FOR_LEAST,
            Self::Median => RUNS_FOR_MEDIAN,
        };
        let mut counts = (0..runs).map(|_| run()).collect::<Outcome<Vec<_>>>()?;
        counts.sort_by(f64::total_cmp);
        Ok(match self {
            Self::Least => counts[0],
            Self::Median => counts[runs / 2],
        })
    }
}

pub fn is_in_registers(workload: Workload) -> bool {
    matches!(
        workload,
        Workload::Loop | Workload::Additions | Workload::RandomBranches
    )
}

pub fn is_fixed_by_the_code(metric: &str, workload: Workload) -> bool {
    matches!(metric, "instructions" | "branches") && is_in_registers(workload)
}
