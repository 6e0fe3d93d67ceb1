//! Whether an effect is a meaningful share of a whole.

use maxsq_analysis::PerSeed;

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
        "It fails where the interval lies below {meaningful}%. Where it lies above, it holds \
         from a share of {main}%, and else in part. The interval that decides is that of the \
         effect less {meaningful}% of the whole, which can be the wider."
    )
}

/// Judges `effect` as a share of `whole`.
pub(crate) fn judge(effect: &PerSeed, whole: &PerSeed) -> Finding {
    let beyond_main = effect.difference(&whole.map(|whole| MAIN * whole));
    let is_main = beyond_main.is_some_and(|excess| excess.value >= 0.0);
    match exceeds(effect, MEANINGFUL, whole) {
        Finding::Holds if !is_main => Finding::Partly,
        finding => finding,
    }
}

/// Whether `effect` exceeds `share` of `whole`, which must be clearly positive. The test is
/// linear, so its interval stays sound where `whole` is near 0.
pub(crate) fn exceeds(effect: &PerSeed, share: f64, whole: &PerSeed) -> Finding {
    if !whole.mean().is_some_and(|whole| whole.above(0.0)) {
        return Finding::Open;
    }
    match effect.difference(&whole.map(|whole| share * whole)) {
        Some(excess) => Finding::above(excess, 0.0),
        None => Finding::Open,
    }
}
