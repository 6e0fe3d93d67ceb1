//! Values with 95% bootstrap intervals over seeds.
//!
//! A percentile interval cannot reach past the observed values, so from three seeds it covers the
//! truth three times in four at best. These intervals are instead the bootstrap standard error,
//! widened by √(n / (n − 1)) and Student's t for n seeds.

use std::iter::zip;

use rand::RngExt;
use rand_mt::Mt;
use serde::Serialize;

use crate::PerSeed;
use crate::per_seed::{Unit, cluster};
use crate::stats::{deviation, mean, t_critical};
use crate::text::{self, number};

const RESAMPLES: usize = 2000;
const FEWEST_RESAMPLES: usize = 200;
/// Resamples are thinned to stay near this many additions.
const WORK: usize = 20_000_000;
/// Beyond this many, seeds are resampled in groups, so that the cost stops growing.
const GROUPS: usize = 100;
const RESAMPLING_SEED: u32 = 5489;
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
        text::decimals(self.value, (self.value - low).min(high - self.value))
    }

    /// The value alone, with the digits that its interval supports.
    pub fn show_value(self) -> String {
        text::rounded(self.value, self.decimals())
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
                text::rounded(end, decimals)
            }
        };
        let value = text::rounded(self.value, decimals);
        format!("{value}{unit} [{}, {}]", show_end(low), show_end(high))
    }
}

/// Any function of the means of `series`, which are paired: each resample draws the same seeds
/// from all of them. Only seeds that all have are used.
///
/// `None` if they share no seed or the statistic is not finite. If it is not finite on some
/// resample, there is no interval. For a ratio, return its logarithm and `map` the result.
pub fn bootstrap(series: &[PerSeed], statistic: impl Fn(&[f64]) -> f64) -> Option<Estimate> {
    let seeds = PerSeed::shared_seeds(series);
    if seeds.is_empty() {
        return None;
    }
    let over_seeds = resample(series, &even_groups(&seeds), &statistic)?;
    let clusters: Vec<&[Unit]> = seeds.chunk_by(|&a, &b| cluster(a) == cluster(b)).collect();
    if clusters.len() < 2 {
        return Some(over_seeds);
    }
    let over_clusters = resample(series, &clusters, &statistic)?;
    Some(over_seeds.no_narrower_than(over_clusters))
}

/// Each seed alone, or else [`GROUPS`] runs of neighbours of nearly equal length.
fn even_groups(seeds: &[Unit]) -> Vec<&[Unit]> {
    let groups = seeds.len().min(GROUPS);
    let start = |group: usize| (group * seeds.len()).div_ceil(groups);
    (0..groups)
        .map(|group| &seeds[start(group)..start(group + 1)])
        .collect()
}

/// The sum of each series over some seeds.
struct Totals {
    sums: Vec<f64>,
    seeds: usize,
}

impl Totals {
    fn of(series: &[PerSeed], seeds: &[Unit]) -> Self {
        let sum = |figures: &PerSeed| seeds.iter().filter_map(|&seed| figures.get(seed)).sum();
        Self {
            sums: series.iter().map(sum).collect(),
            seeds: seeds.len(),
        }
    }
}

/// Sets `means` to the mean of each series over the seeds of `groups`.
fn pool<'a>(groups: impl Iterator<Item = &'a Totals>, means: &mut [f64]) {
    means.fill(0.0);
    let mut seeds = 0;
    for group in groups {
        seeds += group.seeds;
        for (total, sum) in zip(&mut *means, &group.sums) {
            *total += sum;
        }
    }
    for total in means {
        *total /= seeds as f64;
    }
}

/// Estimates `statistic` by drawing whole `groups` of seeds with replacement.
fn resample(
    series: &[PerSeed],
    groups: &[&[Unit]],
    statistic: &dyn Fn(&[f64]) -> f64,
) -> Option<Estimate> {
    let totals: Vec<Totals> = groups
        .iter()
        .map(|seeds| Totals::of(series, seeds))
        .collect();
    let count = totals.len();
    let mut means = vec![0.0; series.len()];
    pool(totals.iter(), &mut means);
    let value = statistic(&means);
    if !value.is_finite() {
        return None;
    }
    if count == 1 {
        return Some(Estimate::around(value, None, 1));
    }

    let mut random = Mt::new(RESAMPLING_SEED);
    let resamples = (WORK / (count * series.len())).clamp(FEWEST_RESAMPLES, RESAMPLES);
    let mut replicates = Vec::with_capacity(resamples);
    for _ in 0..resamples {
        let drawn = (0..count).map(|_| &totals[random.random_range(0..count as u32) as usize]);
        pool(drawn, &mut means);
        replicates.push(statistic(&means));
    }

    let standard_error = deviation(&replicates).filter(|error| error.is_finite());
    let widening = t_critical(count - 1) * (count as f64 / (count - 1) as f64).sqrt();
    let margin = standard_error.map(|error| error * widening);
    let seeds = totals.iter().map(|group| group.seeds).sum();
    Some(Estimate::around(value, margin, seeds))
}
