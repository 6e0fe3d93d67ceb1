//! From an interval to a finding.

use crate::{Estimate, PerSeed, bootstrap};

/// Whether an interval meets a condition. The order makes `min` a conjunction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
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

    /// How many hold, fail and are open.
    pub fn tally(findings: impl Iterator<Item = Self> + Clone) -> [usize; 3] {
        [Self::Holds, Self::Fails, Self::Open]
            .map(|wanted| findings.clone().filter(|&each| each == wanted).count())
    }

    /// Picks the words for what holds, what fails and what is open.
    pub fn say<'a>(self, holds: &'a str, fails: &'a str, open: &'a str) -> &'a str {
        match self {
            Self::Holds | Self::Partly => holds,
            Self::Fails => fails,
            Self::Open => open,
        }
    }
}

/// `effect` as a percentage of `whole`; `None` unless `whole` is clearly positive.
pub fn percentage(effect: &PerSeed, whole: &PerSeed) -> Option<Estimate> {
    let mean = whole.mean()?;
    (mean.low.unwrap_or(mean.value) > 0.0).then_some(())?;
    let share = |means: &[f64]| 100.0 * means[0] / means[1];
    bootstrap(&[effect.clone(), whole.clone()], share)
}
