//! One figure for each seed: the unit that intervals are drawn from.

use std::ops::{Add, Div, Sub};

use itertools::Itertools;
use smallvec::SmallVec;

use crate::stats::{exp, ln, mean};
use crate::{Allowance, Estimate};

/// A seed in the low half. The high half is its cluster: the repeat or the stretch of the run whose
/// seeds met the machine in one state, or 0 if seeds are independent.
pub(crate) type Unit = u64;

pub(crate) fn unit(cluster: u32, seed: u32) -> Unit {
    (u64::from(cluster) << u32::BITS) | u64::from(seed)
}

pub(crate) fn cluster(unit: Unit) -> u64 {
    unit >> u32::BITS
}

/// Finite values by seed. It is empty where nothing was measured.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PerSeed {
    // A record with very many configurations has few seeds for each, and then nothing is allocated.
    seeds: SmallVec<[Unit; 4]>,
    values: SmallVec<[f64; 4]>,
    /// That of the times from which the values come.
    allowance: Allowance,
}

impl FromIterator<(Unit, f64)> for PerSeed {
    /// Values that are not finite are left out.
    fn from_iter<I: IntoIterator<Item = (Unit, f64)>>(pairs: I) -> Self {
        let mut figures = Self::default();
        for (seed, value) in pairs {
            if value.is_finite() {
                figures.seeds.push(seed);
                figures.values.push(value);
            }
        }
        if figures.seeds.is_sorted() {
            return figures;
        }
        let (seeds, values) = figures.iter().sorted_by_key(|&(seed, _)| seed).unzip();
        Self {
            seeds,
            values,
            ..figures
        }
    }
}

impl PerSeed {
    /// Marks the values as times, or as figures that come from times.
    pub(crate) fn allowing(self, allowance: Allowance) -> Self {
        Self { allowance, ..self }
    }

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
        Self::from_iter(mapped).allowing(self.allowance)
    }

    /// A function of two figures, for each seed that has both.
    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let allowance = self.allowance.max(other.allowance);
        // The usual case needs no search.
        if self.seeds == other.seeds {
            let pairs = self.iter().zip(other.values());
            let zipped = pairs.map(|((seed, value), &other)| (seed, function(value, other)));
            return Self::from_iter(zipped).allowing(allowance);
        }
        let paired = |(seed, value)| Some((seed, function(value, other.get(seed)?)));
        Self::from_iter(self.iter().filter_map(paired)).allowing(allowance)
    }

    /// A function of many figures, for each seed that has them all.
    pub fn combine(series: &[Self], function: impl Fn(&[f64]) -> f64) -> Self {
        let of_seed = |seed| {
            let values = series.iter().filter_map(|figures| figures.get(seed));
            (seed, function(&values.collect_vec()))
        };
        let allowances = series.iter().map(|figures| figures.allowance);
        let allowance = allowances.fold(Allowance::default(), Allowance::max);
        let seeds = Self::shared_seeds(series).into_iter();
        Self::from_iter(seeds.map(of_seed)).allowing(allowance)
    }

    /// The mean across configurations, for each seed that has them all.
    pub fn average(series: impl IntoIterator<Item = Self>) -> Self {
        let series: Vec<Self> = series.into_iter().collect();
        Self::combine(&series, mean)
    }

    /// The same as a geometric mean, in which a slow configuration weighs no more than a fast one.
    pub fn typical(series: impl IntoIterator<Item = Self>) -> Self {
        Self::average(series.into_iter().map(|figures| figures.map(ln))).map(exp)
    }

    /// The mean of all that `series` measured. Where they share no seed, as in a shard, it has no
    /// interval.
    pub fn overall(series: impl Iterator<Item = Self>) -> Option<Estimate> {
        let mut running = RunningMean::default();
        for figures in series {
            running.add(figures);
        }
        running.estimate()
    }

    /// The seeds that all of `series` have, in order.
    pub fn shared_seeds(series: &[Self]) -> Vec<Unit> {
        let Some((first, others)) = series.split_first() else {
            return Vec::new();
        };
        let is_shared = |&seed: &Unit| others.iter().all(|other| other.get(seed).is_some());
        first.seeds.iter().copied().filter(is_shared).collect()
    }

    /// The mean of a quantity of either sign, such as a difference. Its interval is the wider of
    /// that over seeds and that over clusters.
    pub fn mean(&self) -> Option<Estimate> {
        let over_seeds = Estimate::of_mean(&self.values)?;
        let is_one_cluster = cluster(self.seeds[0]) == cluster(self.seeds[self.len() - 1]);
        if is_one_cluster {
            return Some(over_seeds);
        }
        let over_clusters = Estimate::of_mean(&self.cluster_means())?;
        Some(over_seeds.no_narrower_than(over_clusters))
    }

    fn cluster_means(&self) -> Vec<f64> {
        let mut means = Vec::new();
        let mut start = 0;
        for seeds in self.seeds.chunk_by(|&a, &b| cluster(a) == cluster(b)) {
            let end = start + seeds.len();
            means.push(mean(&self.values[start..end]));
            start = end;
        }
        means
    }

    /// The mean of a time or a count, whose interval stops at 0.
    pub fn level(&self) -> Option<Estimate> {
        self.mean().map(|mean| mean.map(|value| value.max(0.0)))
    }

    /// The geometric mean; `None` unless every value is positive.
    pub fn geometric_mean(&self) -> Option<Estimate> {
        let logs = self.map(ln);
        if logs.len() < self.len() {
            return None;
        }
        Some(logs.mean()?.map(exp))
    }

    /// The geometric mean of ratios. For ratios of times, its interval has the run's [`Allowance`].
    pub fn mean_ratio(&self) -> Option<Estimate> {
        Some(self.allowance.widen(self.geometric_mean()?))
    }

    /// The mean of the paired differences `self` − `other`.
    pub fn difference(&self, other: &Self) -> Option<Estimate> {
        (self - other).mean()
    }
}

/// [`PerSeed::overall`], taken one configuration at a time so that none need be kept.
#[derive(Default)]
pub(crate) struct RunningMean {
    /// For each seed that every configuration so far has.
    sums: Option<PerSeed>,
    /// For each configuration.
    means: Vec<f64>,
}

impl RunningMean {
    pub fn add(&mut self, figures: PerSeed) {
        if figures.is_empty() {
            return;
        }
        self.means.push(mean(figures.values()));
        self.sums = Some(match &self.sums {
            Some(sums) => sums + &figures,
            None => figures,
        });
    }

    pub fn estimate(&self) -> Option<Estimate> {
        let sums = self.sums.as_ref()?;
        let paired = sums.map(|sum| sum / self.means.len() as f64).mean();
        Some(paired.unwrap_or_else(|| Estimate::exact(mean(&self.means))))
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
