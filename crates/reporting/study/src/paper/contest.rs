//! Frequency's speed-ups over one DP, in one build.

use std::ops::RangeBounds;

use itertools::Itertools;
use maxsq_analysis::stats::{deviation, exp, ln, mean, t_critical};
use maxsq_analysis::{Case, Dataset, Estimate, PerSeed};
use maxsq_record::Solver;

use crate::stated::Dp;

pub(crate) struct Contest<'a> {
    pub data: &'a Dataset,
    pub against: Dp,
    pub dp: &'a Solver,
    pub frequency: &'a Solver,
    /// By size, then density. There is at least one.
    pub configurations: Vec<Speedups<'a>>,
    planned: usize,
}

/// DP's time over frequency's, for each seed of one configuration.
pub(crate) struct Speedups<'a> {
    pub case: &'a Case,
    pub per_seed: PerSeed,
    /// Their geometric mean.
    pub paired: Estimate,
}

/// The mean of `values`, with one standard deviation for its interval, as the paper gives figures.
fn with_deviation(values: &[f64]) -> Estimate {
    Estimate::around(mean(values), deviation(values), values.len())
}

impl Speedups<'_> {
    /// Their mean ± their standard deviation.
    pub fn with_deviation(&self) -> Estimate {
        with_deviation(self.per_seed.values())
    }

    /// Their standard deviation over their mean, in percent.
    fn variation(&self) -> Option<f64> {
        let values = self.per_seed.values();
        Some(100.0 * deviation(values)? / mean(values))
    }
}

impl<'a> Contest<'a> {
    /// On those of `cases` that were timed, out of `planned`.
    pub(super) fn of(
        data: &'a Dataset,
        build: &str,
        against: Dp,
        cases: &[&'a Case],
        planned: usize,
    ) -> Result<Self, String> {
        let bases = &data.run().experiment.paper;
        let frequency = data.plain(&bases.frequency, build)?;
        let dp = data.plain(against.base(bases), build)?;
        let mut configurations = Vec::new();
        for &case in cases {
            let per_seed = data.time_over(case, dp, frequency);
            if let Some(paired) = per_seed.mean_ratio() {
                configurations.push(Speedups {
                    case,
                    per_seed,
                    paired,
                });
            }
        }
        if configurations.is_empty() {
            return Err(format!(
                "no matrix was timed with both {} and {}",
                dp.name, frequency.name
            ));
        }
        Ok(Self {
            data,
            against,
            dp,
            frequency,
            configurations,
            planned,
        })
    }

    pub fn build(&self) -> &'a str {
        &self.dp.build
    }

    /// Says so if planned configurations have no samples.
    pub(super) fn shortfall(&self) -> Option<String> {
        let measured = self.configurations.len();
        if measured >= self.planned {
            return None;
        }
        Some(format!(
            "Only {measured} of {} configurations were measured, which settles nothing.",
            self.planned
        ))
    }

    /// The configurations of each size, smallest first.
    pub fn by_size(&self) -> Vec<&[Speedups<'a>]> {
        self.configurations
            .chunk_by(|a, b| a.case.size == b.case.size)
            .collect()
    }

    pub fn densities(&self) -> Vec<f64> {
        let densities = self.configurations.iter().map(|each| each.case.density);
        densities.sorted_by(f64::total_cmp).dedup().collect()
    }

    /// The speed-up of every configuration and seed, which the paper counts as its test cases.
    pub fn trials(&self) -> Vec<f64> {
        let values = self
            .configurations
            .iter()
            .flat_map(|each| each.per_seed.values());
        values.copied().collect()
    }

    /// The mean of the [trials](Self::trials) ± their standard deviation.
    pub fn with_deviation(&self) -> Estimate {
        with_deviation(&self.trials())
    }

    /// Each configuration's coefficient of variation between seeds, in percent.
    pub fn variations(&self) -> Vec<f64> {
        self.configurations
            .iter()
            .filter_map(Speedups::variation)
            .collect()
    }

    /// A call's milliseconds ± the standard deviation between calls.
    pub fn call_time(&self, case: &Case, solver: &Solver) -> Estimate {
        let times = self.data.time(case, &solver.name);
        let deviation = self.data.call_deviation(case, &solver.name);
        Estimate::around(mean(times.values()), deviation, times.len()).map(|ns| ns / 1e6)
    }

    /// The mean over configurations of `function` of the speed-up.
    fn mean_of(&self, function: impl Fn(f64) -> f64) -> Estimate {
        let values = self
            .configurations
            .iter()
            .map(|each| each.per_seed.map(&function));
        PerSeed::overall(values).expect("a contest has a configuration")
    }

    /// The mean speed-up, as the paper gives it.
    pub fn mean(&self) -> Estimate {
        let mean = self.mean_of(|speedup| speedup).map(|mean| mean.max(0.0));
        self.data.allowance().widen(mean)
    }

    /// Noise alone lifts an arithmetic mean of ratios above 1, so this one decides the direction.
    pub(super) fn geometric_mean(&self) -> Estimate {
        self.data.allowance().widen(self.mean_of(ln).map(exp))
    }

    /// The percentage of matrices on which frequency is the faster.
    pub(super) fn percent_won(&self) -> Estimate {
        let won = self.mean_of(|speedup| if speedup > 1.0 { 100.0 } else { 0.0 });
        won.map(|percent| percent.clamp(0.0, 100.0))
    }

    /// The least speed-up on any one matrix, which is how the paper reads it off its histogram.
    pub(super) fn least_of_matrices(&self) -> Option<Estimate> {
        self.extreme_of_matrices(f64::min)
    }

    pub(super) fn greatest_of_matrices(&self) -> Option<Estimate> {
        self.extreme_of_matrices(f64::max)
    }

    /// One matrix decides an extreme, and nothing averages its noise away. So the margin is that
    /// of a single seed's extreme, and not that of a mean.
    fn extreme_of_matrices(&self, pick: fn(f64, f64) -> f64) -> Option<Estimate> {
        let extreme = self.trials().into_iter().reduce(pick)?;
        let all = self.configurations.iter();
        let logs: Vec<PerSeed> = all.map(|each| each.per_seed.map(ln)).collect();
        let by_seed = PerSeed::combine(&logs, |logs| logs.iter().copied().fold(logs[0], pick));
        let seeds = by_seed.len();
        let margin = deviation(by_seed.values()).map(|spread| t_critical(seeds - 1) * spread);
        Some(Estimate::around(ln(extreme), margin, seeds).map(exp))
    }

    /// The least speed-up of a configuration at these densities.
    pub(super) fn least(&self, densities: impl RangeBounds<f64>) -> Option<Estimate> {
        Estimate::least(self.speedups_at(densities))
    }

    /// The greatest speed-up of a configuration at these densities.
    pub(super) fn greatest(&self, densities: impl RangeBounds<f64>) -> Option<Estimate> {
        Estimate::greatest(self.speedups_at(densities))
    }

    fn speedups_at(&self, densities: impl RangeBounds<f64>) -> Vec<Estimate> {
        self.configurations
            .iter()
            .filter(|each| densities.contains(&each.case.density))
            .map(|each| each.paired)
            .collect()
    }
}
