//! Finds the paper's design in a record, and its speed-ups.

use std::collections::BTreeSet;

use maxsq_record::{Part, RUST_BUILD, Solver, Source};

use super::{STATED, predicted_side};
use crate::overview::geometric_mean;
use crate::stats::{deviation, mean};
use crate::{Case, Dataset, Estimate, PerSeed, SIDE};

/// What a record holds of the paper's experiment.
pub struct Replication<'a> {
    /// The part with the sizes and densities.
    pub part: Option<&'a Part>,
    pub builds: Vec<Build<'a>>,
}

/// One build's three comparisons, or for each the reason why it could not be made.
pub struct Build<'a> {
    pub name: &'a str,
    pub full: Result<Contest<'a>, String>,
    pub rolling: Result<Contest<'a>, String>,
    /// Against full DP on the all-zero and the all-one matrix, in that order.
    pub edge: Result<Contest<'a>, String>,
}

/// Frequency against one DP in one build.
pub struct Contest<'a> {
    pub data: &'a Dataset,
    pub dp: &'a Solver,
    pub frequency: &'a Solver,
    /// By size, then density. There is at least one.
    pub configurations: Vec<Speedups<'a>>,
    planned: usize,
}

/// DP's time over frequency's, for each seed of one configuration.
pub struct Speedups<'a> {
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
    pub fn variation(&self) -> Option<f64> {
        deviation(self.per_seed.values())
            .map(|spread| 100.0 * spread / mean(self.per_seed.values()))
    }
}

fn is_mixed(density: f64) -> bool {
    density > 0.0 && density < 1.0
}

fn planned(part: &Part) -> usize {
    let squares = part
        .sizes
        .iter()
        .filter(|size| size.rows == size.cols && size.depth.is_none());
    let densities = part.densities.iter().filter(|&&density| is_mixed(density));
    usize::from(part.patterns.iter().any(|pattern| pattern == "random"))
        * squares.count()
        * densities.count()
}

impl<'a> Replication<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let run = data.run();
        let part = run
            .experiment
            .parts_from_lead()
            .into_iter()
            .find(|part| planned(part) > 0);
        let (paper, mut names) = (&run.experiment.paper, data.paper_builds());
        names.extend(names.is_empty().then_some(RUST_BUILD));
        let build = |name| {
            let main = |dp: &str| {
                let part = part.ok_or("the experiment has no square random matrices")?;
                let is_main = |case: &&Case| {
                    case.is_random()
                        && case.size.rows == case.size.cols
                        && case.size.depth.is_none()
                        && is_mixed(case.density)
                };
                Contest::of(
                    data,
                    name,
                    dp,
                    data.cases(&part.name).iter().filter(is_main).collect(),
                    planned(part),
                )
            };
            let edge = edge_cases(data)
                .and_then(|cases| Contest::of(data, name, &paper.full, cases.into(), 2));
            Build {
                name,
                full: main(&paper.full),
                rolling: main(&paper.rolling),
                edge,
            }
        };
        Self {
            part,
            builds: names.into_iter().map(build).collect(),
        }
    }
}

/// The all-zero and the all-one matrix whose size is nearest to the paper's.
fn edge_cases(data: &Dataset) -> Result<[&Case; 2], String> {
    let nearest = |density: f64| {
        let cases = data
            .run()
            .experiment
            .parts
            .iter()
            .flat_map(|part| data.cases(&part.name));
        let uniform = cases.filter(|case| {
            case.density == density && case.is_random() && case.size.depth.is_none()
        });
        uniform.min_by_key(|case| case.size.cells().abs_diff(STATED.protocol.edge_side.pow(2)))
    };
    nearest(0.0)
        .zip(nearest(1.0))
        .map(Into::into)
        .ok_or("the run has no samples at both density 0 and density 1".into())
}

impl<'a> Contest<'a> {
    fn of(
        data: &'a Dataset,
        build: &str,
        dp: &str,
        cases: Vec<&'a Case>,
        planned: usize,
    ) -> Result<Self, String> {
        let frequency = data.plain(&data.run().experiment.paper.frequency, build)?;
        let dp = data.plain(dp, build)?;
        let speedups = |case: &'a Case| {
            let per_seed = &data.time(case, &dp.name) / &data.time(case, &frequency.name);
            Some(Speedups {
                case,
                paired: per_seed.geometric_mean()?,
                per_seed,
            })
        };
        let configurations: Vec<_> = cases.into_iter().filter_map(speedups).collect();
        if configurations.is_empty() {
            return Err(format!(
                "no matrix was timed with both {} and {}",
                dp.name, frequency.name
            ));
        }
        Ok(Self {
            data,
            dp,
            frequency,
            configurations,
            planned,
        })
    }

    /// Says so if planned configurations have no samples.
    pub(super) fn gap(&self) -> Option<String> {
        let (measured, planned) = (self.configurations.len(), self.planned);
        (measured < planned).then(|| {
            format!(
                "Only {measured} of {planned} configurations were measured, which settles nothing."
            )
        })
    }

    /// The configurations of each size, smallest first.
    pub fn by_size(&self) -> Vec<&[Speedups<'a>]> {
        self.configurations
            .chunk_by(|a, b| a.case.size == b.case.size)
            .collect()
    }

    pub fn densities(&self) -> Vec<f64> {
        let bits: BTreeSet<u64> = self
            .configurations
            .iter()
            .map(|speedups| speedups.case.density.to_bits())
            .collect();
        bits.into_iter().map(f64::from_bits).collect()
    }

    /// The speed-up of every configuration and seed, which the paper counts as its test cases.
    pub fn trials(&self) -> Vec<f64> {
        self.configurations
            .iter()
            .flat_map(|speedups| speedups.per_seed.values())
            .copied()
            .collect()
    }

    /// The mean of the [trials](Self::trials) ± their standard deviation, and their least and greatest.
    pub fn trials_in_brief(&self) -> (Estimate, [f64; 2]) {
        let trials = self.trials();
        let ends = [f64::min, f64::max]
            .map(|pick| trials.iter().copied().reduce(pick).unwrap_or(f64::NAN));
        (with_deviation(&trials), ends)
    }

    /// Each configuration's [variation](Speedups::variation), and their mean.
    pub fn variations(&self) -> (Vec<f64>, f64) {
        let variations: Vec<f64> = self
            .configurations
            .iter()
            .filter_map(Speedups::variation)
            .collect();
        let mean = mean(&variations);
        (variations, mean)
    }

    /// A call's milliseconds ± the standard deviation between calls.
    pub fn call_time(&self, case: &Case, solver: &Solver) -> Estimate {
        let times = self.data.time(case, &solver.name);
        Estimate::around(
            mean(times.values()),
            self.data.call_deviation(case, &solver.name),
            times.len(),
        )
        .map(|ns| ns / 1e6)
    }

    /// The mean side found, from the least to the greatest, and how many lie within 1 of the prediction.
    pub fn sides(&self, case: &Case) -> Option<(Estimate, usize)> {
        let sides = self
            .data
            .per_seed(case, &self.frequency.name, Source::Native, SIDE);
        let [low, high] =
            [f64::min, f64::max].map(|pick| sides.values().iter().copied().reduce(pick));
        let predicted = predicted_side(case.size, case.density).floor();
        let near = sides
            .values()
            .iter()
            .filter(|&side| (side - predicted).abs() <= 1.0);
        Some((
            Estimate {
                low,
                high,
                ..sides.mean()?
            },
            near.count(),
        ))
    }

    /// The mean over configurations of `function` of the speed-up. Where they share no seed, as in
    /// a shard, there is no interval.
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> Estimate {
        let series: Vec<PerSeed> = self
            .configurations
            .iter()
            .map(|speedups| speedups.per_seed.map(&function))
            .collect();
        let unpaired = || {
            mean(
                &series
                    .iter()
                    .map(|figures| mean(figures.values()))
                    .collect::<Vec<_>>(),
            )
        };
        PerSeed::average(&series)
            .level()
            .unwrap_or_else(|| Estimate::exact(unpaired()))
    }

    /// The geometric mean speed-up. Noise alone lifts an arithmetic mean of ratios above 1, so
    /// this one decides the direction.
    pub(super) fn geometric_mean(&self) -> Estimate {
        let series = self
            .configurations
            .iter()
            .map(|speedups| speedups.per_seed.clone());
        geometric_mean(series).expect("a contest has a configuration")
    }

    /// The least speed-up among the configurations whose density is `wanted`.
    pub fn least(&self, wanted: impl Fn(f64) -> bool) -> Option<Estimate> {
        Estimate::least(self.paired(&wanted))
    }

    /// The greatest speed-up among the configurations whose density is `wanted`.
    pub fn greatest(&self, wanted: impl Fn(f64) -> bool) -> Option<Estimate> {
        Estimate::greatest(self.paired(&wanted))
    }

    fn paired(&self, wanted: &dyn Fn(f64) -> bool) -> impl Iterator<Item = Estimate> {
        self.configurations
            .iter()
            .filter(move |speedups| wanted(speedups.case.density))
            .map(|speedups| speedups.paired)
    }
}
