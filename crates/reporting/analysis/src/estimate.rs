//! A value with its 95% interval.

use serde::Serialize;

use crate::numbers::{self, number};
use crate::stats::{deviation, mean, t_critical};

/// Two seeds that disagree can give an end with a dozen meaningless digits. An end that is this
/// many times the value is shown as a power of ten.
const ABSURD_END: f64 = 1e4;

/// A value and its 95% interval. One seed gives no interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Estimate {
    pub value: f64,
    pub low: Option<f64>,
    pub high: Option<f64>,
    /// The seeds behind it; 0 for a value that was not measured, such as a prediction.
    pub seeds: usize,
}

impl Estimate {
    /// A value without an interval.
    pub fn exact(value: f64) -> Self {
        Self::around(value, None, 0)
    }

    /// `value` ± `margin`.
    pub fn around(value: f64, margin: Option<f64>, seeds: usize) -> Self {
        Self {
            value,
            low: margin.map(|margin| value - margin),
            high: margin.map(|margin| value + margin),
            seeds,
        }
    }

    /// The mean of independent values. Its bootstrap standard error is known exactly, so nothing
    /// is drawn.
    pub fn of_mean(values: &[f64]) -> Option<Self> {
        if values.is_empty() {
            return None;
        }
        let count = values.len();
        let margin =
            deviation(values).map(|spread| t_critical(count - 1) * spread / (count as f64).sqrt());
        Some(Self::around(mean(values), margin, count))
    }

    /// Half the width of its interval.
    pub fn margin(self) -> Option<f64> {
        self.interval().map(|(low, high)| (high - low) / 2.0)
    }

    /// The same value with the wider of the two margins. It has an interval only if both do.
    pub fn no_narrower_than(self, other: Self) -> Self {
        let margin = self.margin().zip(other.margin()).map(|(a, b)| a.max(b));
        Self::around(self.value, margin, self.seeds)
    }

    /// The same with a further, independent error, whose own interval is ± `margin`.
    pub fn with_error(self, margin: f64) -> Self {
        if margin == 0.0 {
            return self;
        }
        let reach = |end: f64| libm::hypot(end - self.value, margin);
        Self {
            low: self.low.map(|low| self.value - reach(low)),
            high: self.high.map(|high| self.value + reach(high)),
            ..self
        }
    }

    /// Whether both have intervals, and these do not overlap.
    pub fn is_apart_from(self, other: Self) -> bool {
        other.high.is_some_and(|end| self.above(end))
            || other.low.is_some_and(|end| self.below(end))
    }

    /// The least of several quantities. Its interval runs from the least lower end to the least
    /// upper end, so it lies above a bound just when all of theirs do.
    pub fn least(estimates: impl IntoIterator<Item = Self>) -> Option<Self> {
        let lesser = |a: Option<f64>, b: Option<f64>| a.zip(b).map(|(a, b)| a.min(b));
        estimates.into_iter().reduce(|a, b| Self {
            value: a.value.min(b.value),
            low: lesser(a.low, b.low),
            high: lesser(a.high, b.high),
            seeds: a.seeds.min(b.seeds),
        })
    }

    /// The mirror image of [`least`](Self::least).
    pub fn greatest(estimates: impl IntoIterator<Item = Self>) -> Option<Self> {
        let negated = |estimate: Self| estimate.map(|value| -value);
        Self::least(estimates.into_iter().map(negated)).map(negated)
    }

    /// Both ends of the interval.
    pub fn interval(self) -> Option<(f64, f64)> {
        self.low.zip(self.high)
    }

    /// The estimate of a monotonic function of this quantity.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let ends = self
            .interval()
            .map(|(low, high)| (function(low), function(high)));
        // A falling function swaps the ends.
        Self {
            value: function(self.value),
            low: ends.map(|(one, other)| one.min(other)),
            high: ends.map(|(one, other)| one.max(other)),
            seeds: self.seeds,
        }
    }

    /// Whether the whole interval lies above `bound`; false without an interval.
    pub fn above(self, bound: f64) -> bool {
        self.low.is_some_and(|low| low > bound)
    }

    /// Whether the whole interval lies below `bound`; false without an interval.
    pub fn below(self, bound: f64) -> bool {
        self.high.is_some_and(|high| high < bound)
    }

    /// The nearer end sets the digits, since a ratio's interval can be very lopsided.
    fn decimals(self) -> Option<usize> {
        let (low, high) = self.interval()?;
        numbers::decimals(self.value, (self.value - low).min(high - self.value))
    }

    /// The value alone, with the digits that its interval supports.
    pub fn show_value(self) -> String {
        numbers::rounded(self.value, self.decimals())
    }

    /// Such as `2.31× [2.20, 2.42]`. The unit follows the value directly.
    pub fn show(self, unit: &str) -> String {
        let Some((low, high)) = self.interval() else {
            return format!("{}{unit}", number(self.value));
        };
        let decimals = self.decimals();
        let show_end = |end: f64| {
            if end > ABSURD_END * self.value.abs().max(1.0) {
                format!("{end:.0e}")
            } else {
                numbers::rounded(end, decimals)
            }
        };
        let value = numbers::rounded(self.value, decimals);
        format!("{value}{unit} [{}, {}]", show_end(low), show_end(high))
    }
}
