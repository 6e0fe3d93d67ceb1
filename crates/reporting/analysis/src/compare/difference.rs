//! Why a ratio is higher on one machine than on another.
//!
//! Each cause is divided by the baseline's time, so a faster clock cancels, and the causes add up to
//! the ratio less 1. A difference between two ratios is then the sum of the differences in their causes.

use std::iter::zip;

use maxsq_record::{Cause, Step};

use crate::Estimate;
use crate::contrast::Split;
use crate::counts::Count;

/// How the ratio of one machine exceeds that of another.
#[derive(Debug)]
pub struct Difference {
    /// The higher ratio less the lower.
    pub whole: Estimate,
    /// The causes that both machines measured by the same steps, the greatest part first.
    pub parts: Vec<Contribution>,
}

/// One cause's part of a [`Difference`].
#[derive(Debug)]
pub struct Contribution {
    pub cause: Cause,
    /// What it adds to the higher ratio, less what it adds to the lower.
    pub change: Estimate,
    /// The change if the machines differed only in the measured price of its dearest event, and in
    /// the baseline's time. `None` unless both measured that price.
    pub predicted: Option<Estimate>,
}

impl Difference {
    pub fn between(low: &Split, high: &Split) -> Self {
        let mut parts: Vec<Contribution> = Cause::ALL
            .into_iter()
            .filter(|&cause| is_isolated_alike(cause, &low.contrast.steps, &high.contrast.steps))
            .filter_map(|cause| Contribution::of(cause, low, high))
            .collect();
        parts.sort_by(|a, b| b.change.value.total_cmp(&a.change.value));
        Self {
            whole: excess(high.ratio, low.ratio),
            parts,
        }
    }

    /// Whether the two ratios' intervals lie apart.
    pub fn is_clear(&self) -> bool {
        self.whole.above(0.0)
    }

    /// The greatest part of a clear difference that is clear itself.
    pub fn leading(&self) -> Option<&Contribution> {
        let mut parts = self.parts.iter();
        parts
            .find(|part| part.cause != Cause::Unexplained && part.change.above(0.0))
            .filter(|_| self.is_clear())
    }

    /// Whether `part` is clearly more than half of the difference, as that was measured.
    pub fn is_mostly(&self, part: &Contribution) -> bool {
        part.change.above(self.whole.value / 2.0)
    }

    pub fn part(&self, cause: Cause) -> Option<&Contribution> {
        self.parts.iter().find(|part| part.cause == cause)
    }
}

impl Contribution {
    fn of(cause: Cause, low: &Split, high: &Split) -> Option<Self> {
        let added_on_low = low.added_to_ratio(low.share(cause)?)?;
        let added_on_high = high.added_to_ratio(high.share(cause)?)?;
        let growth = relative_price(cause, high).zip(relative_price(cause, low));
        Some(Self {
            cause,
            change: excess(added_on_high, added_on_low),
            predicted: growth.map(|(on_high, on_low)| {
                added_on_low.map(|added| added * (on_high / on_low - 1.0))
            }),
        })
    }

    /// Whether the prices predict a rise, and its interval meets that of the measured change.
    pub fn is_as_predicted(&self) -> Option<bool> {
        let predicted = self.predicted?;
        Some(predicted.above(0.0) && !predicted.is_apart_from(self.change))
    }
}

/// The price of the dearest event of `cause`, over the baseline's time.
fn relative_price(cause: Cause, split: &Split) -> Option<f64> {
    let price = Count::of(cause)
        .last()?
        .price(split.group.data.measured()?)?;
    (price > 0.0).then_some(price / split.times.baseline.value)
}

/// `one` less `other`. Its interval excludes 0 just when theirs lie apart. That is wider than two
/// independent errors need, which makes up for picking the extremes of several machines.
fn excess(one: Estimate, other: Estimate) -> Estimate {
    let less = |end: Option<f64>, other_end: Option<f64>| Some(end? - other_end?);
    Estimate {
        value: one.value - other.value,
        low: less(one.low, other.high),
        high: less(one.high, other.low),
        seeds: one.seeds.min(other.seeds),
    }
}

/// A share depends on the steps before its own, and a cause without a step gets what all of them leave.
fn is_isolated_alike(cause: Cause, ours: &[Step], theirs: &[Step]) -> bool {
    let is_same =
        |a: &Step, b: &Step| a.cause == b.cause && a.solvers == b.solvers && a.input == b.input;
    let shared = zip(ours, theirs).take_while(|(a, b)| is_same(a, b)).count();
    if shared == ours.len() && shared == theirs.len() {
        return true;
    }
    let aims_at_it = |steps: &[Step]| steps.iter().any(|step| step.cause == cause);
    aims_at_it(&ours[..shared]) && !aims_at_it(&ours[shared..]) && !aims_at_it(&theirs[shared..])
}
