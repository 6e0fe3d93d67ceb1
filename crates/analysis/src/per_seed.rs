//! One figure for each seed: the unit that intervals are drawn from.

use std::iter::zip;
use std::ops::{Add, Div, Sub};

use itertools::{Itertools, chain};
use smallvec::SmallVec;

use crate::stats::{exp, ln, mean};
use crate::{Estimate, bootstrap};

/// A seed in the low half. The high half is its cluster: the repeat or the stretch of the run whose
/// seeds met the machine in one state, or 0 if seeds are independent.
pub(crate) type Unit = u64;

pub(crate) fn cluster(unit: Unit) -> u64 {
    unit >> 32
}

/// Finite values by seed. It is empty where nothing was measured.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PerSeed {
    // A record with very many configurations has few seeds for each, and then nothing is allocated.
    seeds: SmallVec<[Unit; 4]>,
    values: SmallVec<[f64; 4]>,
}

impl FromIterator<(Unit, f64)> for PerSeed {
    /// Values that are not finite are left out.
    fn from_iter<I: IntoIterator<Item = (Unit, f64)>>(pairs: I) -> Self {
        let Self {
            mut seeds,
            mut values,
        } = Self::default();
        for (seed, value) in pairs {
            if value.is_finite() {
                seeds.push(seed);
                values.push(value);
            }
        }
        if !seeds.is_sorted() {
            (seeds, values) = zip(seeds, values).sorted_by_key(|&(seed, _)| seed).unzip();
        }
        Self { seeds, values }
    }
}

impl PerSeed {
    pub fn len(&self) -> usize {
        self.seeds.len()
    }

    pub fn is_empty(&self) -> bool {
        self.seeds.is_empty()
    }

    /// The values, in order of seed.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn iter(&self) -> impl Iterator<Item = (Unit, f64)> + '_ {
        self.seeds.iter().copied().zip(self.values.iter().copied())
    }

    pub fn get(&self, seed: Unit) -> Option<f64> {
        Some(self.values[self.seeds.binary_search(&seed).ok()?])
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        let mapped = self.iter().map(|(seed, value)| (seed, function(value)));
        mapped.collect()
    }

    /// A function of two figures, for each seed that has both.
    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        if self.seeds == other.seeds {
            let pairs = self.iter().zip(other.values());
            return pairs
                .map(|((seed, value), &other)| (seed, function(value, other)))
                .collect();
        }
        let paired = |(seed, value)| Some((seed, function(value, other.get(seed)?)));
        self.iter().filter_map(paired).collect()
    }

    /// A function of many figures, for each seed that has them all.
    pub fn combine(series: &[Self], function: impl Fn(&[f64]) -> f64) -> Self {
        let of_seed = |seed| {
            let values = series.iter().filter_map(|figures| figures.get(seed));
            (seed, function(&values.collect_vec()))
        };
        Self::from_iter(Self::shared_seeds(series).into_iter().map(of_seed))
    }

    /// The mean across configurations, for each seed that has them all.
    pub fn average(series: impl IntoIterator<Item = Self>) -> Self {
        Self::combine(&Vec::from_iter(series), mean)
    }

    /// The same as a geometric mean, in which a slow configuration weighs no more than a fast one.
    pub fn typical(series: impl IntoIterator<Item = Self>) -> Self {
        Self::average(series.into_iter().map(|figures| figures.map(ln))).map(exp)
    }

    /// The mean of all that `series` measured. Where they share no seed, as in a shard, it has no interval.
    pub fn overall(series: impl Iterator<Item = Self>) -> Option<Estimate> {
        let mut means = Vec::new();
        let measured = series.filter(|figures| !figures.is_empty());
        let measured = measured.inspect(|figures| means.push(mean(figures.values())));
        let sums = measured.reduce(|sums, figures| &sums + &figures)?;
        let paired = sums.map(|sum| sum / means.len() as f64).mean();
        paired.or_else(|| Some(Estimate::exact(mean(&means))))
    }

    pub fn shared_seeds(series: &[Self]) -> Vec<Unit> {
        let is_shared = |&seed: &Unit| series.iter().all(|figures| figures.get(seed).is_some());
        let seeds = series.iter().take(1).flat_map(|first| &first.seeds);
        seeds.copied().filter(is_shared).collect()
    }

    /// The mean of a quantity of either sign, such as a difference. Its interval is the wider of
    /// that over seeds and that over clusters.
    pub fn mean(&self) -> Option<Estimate> {
        let over_seeds = Estimate::of_mean(&self.values)?;
        if cluster(self.seeds[0]) == cluster(self.seeds[self.len() - 1]) {
            return Some(over_seeds);
        }
        let pairs: Vec<(Unit, f64)> = self.iter().collect();
        let clusters = pairs.chunk_by(|a, b| cluster(a.0) == cluster(b.0));
        let means = clusters
            .map(|seeds| seeds.iter().map(|(_, value)| value).sum::<f64>() / seeds.len() as f64);
        Some(over_seeds.no_narrower_than(Estimate::of_mean(&means.collect_vec())?))
    }

    /// The mean of a time or a count, whose interval stops at 0.
    pub fn level(&self) -> Option<Estimate> {
        self.mean().map(|mean| mean.map(|value| value.max(0.0)))
    }

    /// The geometric mean; `None` unless every value is positive.
    pub fn geometric_mean(&self) -> Option<Estimate> {
        let logs = Some(self.map(ln)).filter(|logs| logs.len() == self.len())?;
        logs.mean().map(|mean| mean.map(exp))
    }

    /// The mean of the paired differences `self` − `other`.
    pub fn difference(&self, other: &Self) -> Option<Estimate> {
        (self - other).mean()
    }

    /// The geometric mean of the paired ratios `self` / `other`. Where a count is 0 it is the
    /// ratio of the means, and `None` if `other` is 0 throughout.
    pub fn ratio(&self, other: &Self) -> Option<Estimate> {
        if chain(&self.values, &other.values).all(|&value| value > 0.0) {
            return (self / other).geometric_mean();
        }
        bootstrap(&[self.clone(), other.clone()], |means| means[0] / means[1])
    }
}

/// Arithmetic pairs figures by seed, and leaves out a seed that only one has.
macro_rules! paired {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for &PerSeed {
            type Output = PerSeed;

            fn $method(self, other: Self) -> PerSeed {
                self.zip(other, $operator::$method)
            }
        }
    )*};
}

paired!(Add add, Sub sub, Div div);
