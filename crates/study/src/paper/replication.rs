//! Finds the paper's design in a record, and its speed-ups.

use std::iter::zip;

use itertools::Itertools;
use maxsq_record::{Part, Size, Solver, Source};

use super::{STATED, predicted_side};
use crate::paper_builds;
use maxsq_analysis::stats::{deviation, exp, ln, mean, range};
use maxsq_analysis::{Case, Dataset, Estimate, PerSeed, SIDE};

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

impl<'a> Build<'a> {
    /// The comparisons of the two DPs that were made, each with its name and the paper's mean.
    pub fn contests(&self) -> Vec<(&Contest<'a>, &'static str, f64)> {
        let contests = zip([&self.full, &self.rolling], STATED.means());
        let made = contests.filter_map(|(made, (dp, mean))| Some((made.as_ref().ok()?, dp, mean)));
        made.collect()
    }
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

fn is_square(size: Size) -> bool {
    size.rows == size.cols && size.depth.is_none()
}

fn planned(part: &Part) -> usize {
    let squares = part.sizes.iter().filter(|&&size| is_square(size));
    let densities = part.densities.iter().filter(|&&density| is_mixed(density));
    let is_random = part.patterns.iter().any(|pattern| pattern == Part::RANDOM);
    usize::from(is_random) * squares.count() * densities.count()
}

impl<'a> Replication<'a> {
    pub fn of(data: &'a Dataset) -> Self {
        let (experiment, paper) = (&data.run().experiment, &data.run().experiment.paper);
        let mut parts = experiment.parts_from_lead().into_iter();
        let part = parts.find(|part| planned(part) > 0);
        let is_main =
            |case: &&Case| case.is_random() && is_square(case.size) && is_mixed(case.density);
        let main = |build: &str, dp: &str| {
            let part = part.ok_or("the experiment has no square random matrices")?;
            let cases = data.cases(&part.name).iter().filter(is_main).collect();
            Contest::of(data, build, dp, cases, planned(part))
        };
        let build = |name| Build {
            name,
            full: main(name, &paper.full),
            rolling: main(name, &paper.rolling),
            edge: edge_cases(data).and_then(|cases| Contest::of(data, name, &paper.full, cases, 2)),
        };
        let builds = paper_builds(data).into_iter().map(build).collect();
        Self { part, builds }
    }
}

/// The all-zero and the all-one matrix whose size is nearest to the paper's.
fn edge_cases(data: &Dataset) -> Result<Vec<&Case>, String> {
    let nearest = |density: f64| {
        let cases = data.parts().iter().flat_map(|part| data.cases(&part.name));
        let flat = cases.filter(|case| case.is_random() && case.size.depth.is_none());
        let uniform = flat.filter(|case| case.density == density);
        uniform.min_by_key(|case| case.size.cells().abs_diff(STATED.protocol.edge_side.pow(2)))
    };
    let cases = Option::from_iter([0.0, 1.0].map(nearest));
    cases.ok_or("the run has no samples at both density 0 and density 1".into())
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
            let per_seed = data.time_over(case, dp, frequency);
            Some(Speedups {
                case,
                paired: per_seed.geometric_mean()?,
                per_seed,
            })
        };
        let configurations: Vec<_> = cases.into_iter().filter_map(speedups).collect();
        if configurations.is_empty() {
            let (dp, frequency) = (&dp.name, &frequency.name);
            return Err(format!(
                "no matrix was timed with both {dp} and {frequency}"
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
        let share = format!("{measured} of {planned} configurations");
        (measured < planned).then(|| format!("Only {share} were measured, which settles nothing."))
    }

    /// The configurations of each size, smallest first.
    pub fn by_size(&self) -> Vec<&[Speedups<'a>]> {
        Vec::from_iter(
            self.configurations
                .chunk_by(|a, b| a.case.size == b.case.size),
        )
    }

    pub fn densities(&self) -> Vec<f64> {
        let densities = self.configurations.iter().map(|each| each.case.density);
        densities.sorted_by(f64::total_cmp).dedup().collect()
    }

    /// The speed-up of every configuration and seed, which the paper counts as its test cases.
    pub fn trials(&self) -> Vec<f64> {
        let all = self.configurations.iter();
        all.flat_map(|each| each.per_seed.values().to_vec())
            .collect()
    }

    /// The mean of the [trials](Self::trials) ± their standard deviation, and their least and greatest.
    pub fn trials_in_brief(&self) -> (Estimate, [f64; 2]) {
        let trials = self.trials();
        (with_deviation(&trials), range(trials).unwrap_or_default())
    }

    /// Each configuration's [variation](Speedups::variation), and their mean.
    pub fn variations(&self) -> (Vec<f64>, f64) {
        let all = self.configurations.iter();
        let variations: Vec<f64> = all.filter_map(Speedups::variation).collect();
        let mean = mean(&variations);
        (variations, mean)
    }

    /// A call's milliseconds ± the standard deviation between calls.
    pub fn call_time(&self, case: &Case, solver: &Solver) -> Estimate {
        let times = self.data.time(case, &solver.name);
        let deviation = self.data.call_deviation(case, &solver.name);
        Estimate::around(mean(times.values()), deviation, times.len()).map(|ns| ns / 1e6)
    }

    /// The mean side found, from the least to the greatest, and how many lie within 1 of the prediction.
    pub fn sides(&self, case: &Case) -> Option<(Estimate, usize)> {
        let (data, solver) = (self.data, &self.frequency.name);
        let sides = data.per_seed(case, solver, Source::Native, SIDE);
        let (mut mean, values) = (sides.mean()?, sides.values().iter().copied());
        [mean.low, mean.high] = range(values.clone())?.map(Some);
        let predicted = predicted_side(case.size, case.density).floor();
        let near = values.filter(|side| (side - predicted).abs() <= 1.0);
        Some((mean, near.count()))
    }

    /// The mean over configurations of `function` of the speed-up.
    pub(super) fn mean_of(&self, function: impl Fn(f64) -> f64) -> Estimate {
        let all = self.configurations.iter();
        let mean = PerSeed::overall(all.map(|each| each.per_seed.map(&function)));
        mean.expect("a contest has a configuration")
    }

    /// The mean speed-up, as the paper gives it.
    pub fn mean(&self) -> Estimate {
        self.mean_of(|speedup| speedup).map(|mean| mean.max(0.0))
    }

    /// Noise alone lifts an arithmetic mean of ratios above 1, so this one decides the direction.
    pub(super) fn geometric_mean(&self) -> Estimate {
        self.mean_of(ln).map(exp)
    }

    /// The least and the greatest speed-up among the configurations whose density is `wanted`.
    pub(super) fn range(&self, wanted: impl Fn(f64) -> bool) -> [Option<Estimate>; 2] {
        let all = self.configurations.iter();
        let paired = all.filter_map(|each| wanted(each.case.density).then_some(each.paired));
        [Estimate::least(paired.clone()), Estimate::greatest(paired)]
    }
}
