//! From an interval to a finding.

use maxsq_analysis::Estimate;
use maxsq_record::Source;

/// Whether an interval meets a condition, from the weakest finding to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Finding {
    Fails,
    /// The interval spans the boundary.
    Open,
    Partly,
    Holds,
}

impl Finding {
    pub fn between(estimate: Estimate, low: f64, high: f64) -> Self {
        if estimate.below(low) || estimate.above(high) {
            Self::Fails
        } else if estimate.above(low) && estimate.below(high) {
            Self::Holds
        } else {
            Self::Open
        }
    }

    pub fn above(estimate: Estimate, bound: f64) -> Self {
        Self::between(estimate, bound, f64::INFINITY)
    }

    pub fn below(estimate: Estimate, bound: f64) -> Self {
        Self::between(estimate, f64::NEG_INFINITY, bound)
    }

    /// Whether both conditions are met: the weaker of the two findings.
    pub fn and(self, other: Self) -> Self {
        self.min(other)
    }
}

/// How many findings hold, fail and are open.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub holds: usize,
    pub fails: usize,
    pub open: usize,
}

impl Tally {
    pub fn of(findings: impl IntoIterator<Item = Finding>) -> Self {
        let mut tally = Self::default();
        for finding in findings {
            match finding {
                Finding::Holds => tally.holds += 1,
                Finding::Fails => tally.fails += 1,
                Finding::Open | Finding::Partly => tally.open += 1,
            }
        }
        tally
    }
}

/// A simulated count has no measuring error, so it is judged by its value.
pub(crate) fn settled(estimate: Estimate, source: Source) -> Estimate {
    match source {
        Source::Native => estimate,
        _ => Estimate::around(estimate.value, Some(0.0), estimate.seeds),
    }
}
