//! Whether an effect is a meaningful share of a whole.

use maxsq_analysis::{Estimate, PerSeed};

use super::Finding;

/// A smaller share than this is no meaningful effect.
const MEANINGFUL: f64 = 0.2;
/// From this share on, a cause is the main one.
pub(crate) const MAIN: f64 = 0.5;

/// How [`judge`] decides.
pub(crate) fn rule() -> String {
    let meaningful = 100.0 * MEANINGFUL;
    let main = 100.0 * MAIN;
    format!(
        "It fails if the share is clearly under {meaningful}%. If it is clearly over that, it \
         holds from {main}%, and else in part."
    )
}

/// Judges `effect` as a share of `whole`. The effect may be off by `error`, beyond what its seeds
/// show.
pub(crate) fn judge(effect: &PerSeed, error: f64, whole: &PerSeed) -> Finding {
    let excess_over = |share: f64| effect.difference(&whole.map(|whole| share * whole));
    // The test is linear, so its interval stays sound where `whole` is near 0.
    let Some(excess) = excess_over(MEANINGFUL).filter(|_| has_shares(whole)) else {
        return Finding::Open;
    };
    let is_main = excess_over(MAIN).is_some_and(|excess| excess.value >= 0.0);
    match Finding::above(excess.with_error(error), 0.0) {
        Finding::Holds if !is_main => Finding::Partly,
        finding => finding,
    }
}

/// Leaves `finding` open if the interval that is printed for the share holds the bound. That
/// interval can be a little wider than the one that [`judge`] tests.
pub(crate) fn within_interval(finding: Finding, percent: Option<Estimate>) -> Finding {
    let bound = 100.0 * MEANINGFUL;
    match percent {
        Some(percent) if !percent.below(bound) && !percent.above(bound) => Finding::Open,
        _ => finding,
    }
}

/// Whether `effect` is clearly too small a share of `whole` to be its main cause.
pub(crate) fn is_clearly_minor(effect: &PerSeed, error: f64, whole: &PerSeed) -> bool {
    let excess = effect.difference(&whole.map(|whole| MAIN * whole));
    has_shares(whole) && excess.is_some_and(|excess| excess.with_error(error).below(0.0))
}

/// Only what is clearly positive can be shared out.
pub(crate) fn has_shares(whole: &PerSeed) -> bool {
    whole.mean().is_some_and(|whole| whole.above(0.0))
}
