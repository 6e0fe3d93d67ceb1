//! 95% bootstrap intervals over seeds.
//!
//! A percentile interval cannot reach past the observed values, so from three seeds it covers the
//! truth three times in four at best. These intervals are instead the bootstrap standard error,
//! widened by √(n / (n − 1)) and Student's t for n seeds.

use std::iter::zip;

use itertools::chain;
use rand::RngExt;
use rand_mt::Mt;

use crate::per_seed::{Unit, cluster};
use crate::stats::{deviation, t_critical};
use crate::{Estimate, PerSeed};

const RESAMPLES: usize = 2000;
const FEWEST_RESAMPLES: usize = 200;
/// Resamples are thinned to stay near this many additions.
const WORK: usize = 20_000_000;
/// Beyond this many, seeds are resampled in groups, so that the cost stops growing.
const GROUPS: usize = 100;
const RESAMPLING_SEED: u32 = 5489;

impl PerSeed {
    /// The geometric mean of the paired ratios `self` / `other`. Where a count is 0 it is the
    /// ratio of the means, and `None` if `other` is 0 throughout.
    pub fn ratio(&self, other: &Self) -> Option<Estimate> {
        if chain(self.values(), other.values()).all(|&value| value > 0.0) {
            return (self / other).mean_ratio();
        }
        bootstrap(&[self.clone(), other.clone()], |means| means[0] / means[1])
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
