//! One figure for each seed: the unit that intervals are drawn from.

use smallvec::SmallVec;

use crate::stats::{exp, ln, mean};
use crate::{Estimate, bootstrap};

/// Finite values by seed. It is empty where nothing was measured.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct PerSeed {
    // A record with very many configurations has few seeds for each, and then nothing is allocated.
    seeds: SmallVec<[u32; 4]>,
    values: SmallVec<[f64; 4]>,
}

impl FromIterator<(u32, f64)> for PerSeed {
    /// Values that are not finite are left out.
    fn from_iter<I: IntoIterator<Item = (u32, f64)>>(pairs: I) -> Self {
        let mut figures = Self::default();
        pairs
            .into_iter()
            .for_each(|(seed, value)| figures.push(seed, value));
        if !figures.seeds.is_sorted() {
            let mut pairs: Vec<_> = figures.iter().collect();
            pairs.sort_by_key(|pair| pair.0);
            (figures.seeds, figures.values) = pairs.into_iter().unzip();
        }
        figures
    }
}

impl PerSeed {
    /// The caller keeps the seeds in rising order.
    pub(crate) fn push(&mut self, seed: u32, value: f64) {
        if value.is_finite() {
            self.seeds.push(seed);
            self.values.push(value);
        }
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

    pub fn iter(&self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.seeds.iter().copied().zip(self.values.iter().copied())
    }

    pub fn get(&self, seed: u32) -> Option<f64> {
        self.seeds
            .binary_search(&seed)
            .ok()
            .map(|index| self.values[index])
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Self {
        self.iter()
            .map(|(seed, value)| (seed, function(value)))
            .collect()
    }

    /// A function of two figures, for each seed that has both.
    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        if self.seeds == other.seeds {
            let pairs = self.iter().zip(other.values());
            return pairs
                .map(|((seed, own), &other)| (seed, function(own, other)))
                .collect();
        }
        let paired = |(seed, value)| Some((seed, function(value, other.get(seed)?)));
        self.iter().filter_map(paired).collect()
    }

    /// A function of many figures, for each seed that has them all.
    pub fn combine(series: &[Self], function: impl Fn(&[f64]) -> f64) -> Self {
        let of_seed = |seed| {
            let values: Vec<f64> = series.iter().filter_map(|own| own.get(seed)).collect();
            (seed, function(&values))
        };
        Self::shared_seeds(series)
            .into_iter()
            .map(of_seed)
            .collect()
    }

    /// The mean across configurations, for each seed that has them all.
    pub fn average(series: &[Self]) -> Self {
        Self::combine(series, mean)
    }

    pub(crate) fn shared_seeds(series: &[Self]) -> Vec<u32> {
        let seeds = series
            .iter()
            .take(1)
            .flat_map(|first| &first.seeds)
            .copied();
        seeds
            .filter(|&seed| series.iter().all(|own| own.get(seed).is_some()))
            .collect()
    }

    /// The mean of a quantity of either sign, such as a difference.
    pub fn mean(&self) -> Option<Estimate> {
        Estimate::of_mean(&self.values)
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
        self.zip(other, |own, other| own - other).mean()
    }

    /// The geometric mean of the paired ratios `self` / `other`. Where a count is 0 it is the
    /// ratio of the means, and `None` if `other` is 0 throughout.
    pub fn ratio(&self, other: &Self) -> Option<Estimate> {
        if self
            .values
            .iter()
            .chain(&other.values)
            .all(|&value| value > 0.0)
        {
            return self.zip(other, |own, other| own / other).geometric_mean();
        }
        bootstrap(&[self.clone(), other.clone()], |means| means[0] / means[1])
    }
}
