//! Values with 95% bootstrap intervals over seeds.
//!
//! A percentile interval cannot reach past the observed values, so from three seeds it covers the
//! truth three times in four at best. These intervals are instead the bootstrap standard error,
//! widened by √(n / (n − 1)) and Student's t for n seeds.

use std::iter::zip;

use itertools::Itertools;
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
        let [low, high] = [-1.0, 1.0].map(|sign| Some(value + sign * margin?));
        Self {
            value,
            low,
            high,
            seeds,
        }
    }

    /// The mean of independent values. Its bootstrap standard error is known exactly, so nothing
    /// is drawn.
    pub fn of_mean(values: &[f64]) -> Option<Self> {
        let count = values.len();
        let margin =
            deviation(values).map(|spread| t_critical(count - 1) * spread / (count as f64).sqrt());
        (count > 0).then(|| Self::around(mean(values), margin, count))
    }

    /// Half the width of its interval.
    pub fn margin(self) -> Option<f64> {
        self.interval().map(|(low, high)| (high - low) / 2.0)
    }

    pub fn no_narrower_than(self, other: Self) -> Self {
        let margin = self.margin().zip(other.margin()).map(|(a, b)| a.max(b));
        Self::around(self.value, margin, self.seeds)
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
        let ends = self.low.map(&function).zip(self.high.map(&function));
        let (low, high) = ends.map(|(a, b)| (a.min(b), a.max(b))).unzip();
        Self {
            value: function(self.value),
            low,
            high,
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
        let number = |figure: f64| text::rounded(figure, self.decimals());
        // Two seeds that disagree can give an end with a dozen meaningless digits.
        let end = |end: f64| match end > 1e4 * self.value.abs().max(1.0) {
            true => format!("{end:.0e}"),
            false => number(end),
        };
        format!("{}{unit} [{}, {}]", number(self.value), end(low), end(high))
    }
}

/// Any function of the means of `series`, which are paired: each resample draws the same seeds
/// from all of them. Only seeds that all have are used.
///
/// `None` if they share no seed or the statistic is not finite. If it is not finite on some
/// resample, there is no interval. For a ratio, return its logarithm and `map` the result.
pub fn bootstrap(series: &[PerSeed], statistic: impl Fn(&[f64]) -> f64) -> Option<Estimate> {
    let seeds = PerSeed::shared_seeds(series);
    let groups = seeds.len().min(GROUPS);
    let of_seeds = (0..seeds.len()).map(|index| index * groups / seeds.len());
    let over_seeds = resample(series, &seeds, &of_seeds.collect_vec(), &statistic)?;
    let clusters: Vec<u64> = seeds.iter().map(|&seed| cluster(seed)).dedup().collect();
    if clusters.len() < 2 {
        return Some(over_seeds);
    }
    let place = |&seed: &Unit| clusters.partition_point(|&other| other < cluster(seed));
    let of_clusters: Vec<usize> = seeds.iter().map(place).collect();
    Some(over_seeds.no_narrower_than(resample(series, &seeds, &of_clusters, &statistic)?))
}

/// Draws whole groups. `group_of` numbers the group of each of `seeds`, rising from 0.
fn resample(
    series: &[PerSeed],
    seeds: &[Unit],
    group_of: &[usize],
    statistic: &dyn Fn(&[f64]) -> f64,
) -> Option<Estimate> {
    let (width, groups) = (series.len(), group_of.last()? + 1);
    let (mut sums, mut members) = (vec![0.0; groups * width], vec![0_usize; groups]);
    for (&seed, &group) in seeds.iter().zip(group_of) {
        members[group] += 1;
        for (sum, figures) in sums[group * width..].iter_mut().zip(series) {
            *sum += figures.get(seed)?;
        }
    }
    let mut means = vec![0.0; width];
    let mut evaluate = |drawn: &mut dyn Iterator<Item = usize>| {
        means.fill(0.0);
        let mut count = 0;
        for group in drawn {
            count += members[group];
            zip(&mut means, &sums[group * width..]).for_each(|(mean, sum)| *mean += sum);
        }
        means.iter_mut().for_each(|mean| *mean /= count as f64);
        statistic(&means)
    };
    let value = Some(evaluate(&mut (0..groups))).filter(|value| value.is_finite())?;
    if groups == 1 {
        return Some(Estimate::around(value, None, 1));
    }
    let mut random = Mt::new(RESAMPLING_SEED);
    let resamples = (WORK / (groups * width)).clamp(FEWEST_RESAMPLES, RESAMPLES);
    let replicates: Vec<f64> = (0..resamples)
        .map(|_| evaluate(&mut (0..groups).map(|_| random.random_range(0..groups as u32) as usize)))
        .collect();
    let widening = t_critical(groups - 1) * (groups as f64 / (groups - 1) as f64).sqrt();
    let error = deviation(&replicates).filter(|error| error.is_finite());
    let margin = error.map(|error| error * widening);
    Some(Estimate::around(value, margin, seeds.len()))
}
