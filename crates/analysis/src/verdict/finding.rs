//! From an interval to a finding.

use maxsq_record::Source;

use crate::{Estimate, PerSeed, bootstrap};

/// A smaller share than this is no meaningful effect.
const MEANINGFUL: f64 = 0.2;

/// Whether an interval meets a condition. The order makes `min` a conjunction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Finding {
    Fails,
    /// The interval spans the boundary.
    Open,
    Partly,
    Holds,
}

/// How [`Finding::of_share`] decides.
pub(crate) fn share_rule() -> String {
    let (meaningful, main) = (100.0 * MEANINGFUL, 100.0 * Finding::MAIN);
    format!(
        "It fails where the interval lies below {meaningful}%. Where it lies above, it holds \
         from a share of {main}%, and else in part."
    )
}

impl Finding {
    /// From this share on, a cause is the main one.
    pub const MAIN: f64 = 0.5;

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

    /// Whether `effect` exceeds `share` of `whole`, which must be clearly positive. The test is
    /// linear, so its interval stays sound where `whole` is near 0.
    pub fn exceeds(effect: &PerSeed, share: f64, whole: &PerSeed) -> Self {
        let excess = (effect - &whole.map(|whole| share * whole)).mean();
        let excess = excess.filter(|_| whole.mean().is_some_and(|whole| whole.above(0.0)));
        excess.map_or(Self::Open, |excess| Self::above(excess, 0.0))
    }

    /// Judges `effect` as a share of `whole`.
    pub fn of_share(effect: &PerSeed, whole: &PerSeed) -> Self {
        let excess = effect.difference(&whole.map(|whole| Self::MAIN * whole));
        let is_main = excess.is_some_and(|excess| excess.value >= 0.0);
        match Self::exceeds(effect, MEANINGFUL, whole) {
            Self::Holds if !is_main => Self::Partly,
            finding => finding,
        }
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

/// A simulated count has no measuring error, so it is judged by its value.
pub(crate) fn settled(estimate: Estimate, source: Source) -> Estimate {
    match source {
        Source::Native => estimate,
        _ => Estimate::around(estimate.value, Some(0.0), estimate.seeds),
    }
}

/// `effect` as a percentage of `whole`; `None` unless `whole` is clearly positive.
pub(crate) fn percentage(effect: &PerSeed, whole: &PerSeed) -> Option<Estimate> {
    let mean = whole.mean()?;
    (mean.low.unwrap_or(mean.value) > 0.0).then_some(())?;
    let share = |means: &[f64]| 100.0 * means[0] / means[1];
    bootstrap(&[effect.clone(), whole.clone()], share)
}
