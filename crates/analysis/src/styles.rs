//! How much the way of writing DP moves frequency's speed-up. This explores, and judges nothing.

use maxsq_record::{Factor, SPELLINGS, Solver};

use crate::paper::{STATED, TOLERANCE};
use crate::stats::{exp, ln};
use crate::{Dataset, Estimate, Group, PerSeed};

/// One way of writing one DP, in one build.
pub struct Combination<'a> {
    pub solver: &'a Solver,
    /// Its time over frequency's, as a mean over the inputs.
    pub speedup: Estimate,
    per_seed: PerSeed,
    by_density: Vec<(f64, Estimate)>,
}

/// One of the paper's figures, against the combinations.
pub struct Reach<'a> {
    pub name: String,
    pub paper: f64,
    /// The combination that comes highest, with its figure.
    pub highest: (&'a Solver, Estimate),
    /// How many agree with it within the tolerance.
    pub near: usize,
}

pub struct Styles<'a> {
    pub group: Group<'a>,
    /// From the least speed-up to the greatest.
    pub combinations: Vec<Combination<'a>>,
}

impl<'a> Styles<'a> {
    /// From the first part that spells a solver in more than one way.
    pub fn of(data: &'a Dataset) -> Option<Self> {
        let group = Group::random(data).find(|group| {
            data.solvers(group.part())
                .iter()
                .any(|solver| !solver.spelling.is_empty())
        })?;
        let paper = &data.run().experiment.paper;
        let combination = |solver: &'a Solver| {
            let frequency = data.plain(&paper.frequency, &solver.build).ok()?;
            let speedups = |group: &Group| {
                group.pooled(|case| {
                    &data.time(case, &solver.name) / &data.time(case, &frequency.name)
                })
            };
            let at =
                |group: &Group| Some((group.cases[0].density, speedups(group).geometric_mean()?));
            let per_seed = speedups(&group);
            Some(Combination {
                solver,
                speedup: per_seed.level()?,
                per_seed,
                by_density: group.by_density().iter().filter_map(at).collect(),
            })
        };
        let is_dp = |solver: &&Solver| {
            solver.style.is_some()
                && [&paper.full, &paper.rolling].contains(&&solver.base)
                && solver.twin_of.is_none()
        };
        let mut combinations: Vec<Combination> = data
            .solvers(group.part())
            .into_iter()
            .filter(is_dp)
            .filter_map(combination)
            .collect();
        combinations.sort_by(|a, b| a.speedup.value.total_cmp(&b.speedup.value));
        (!combinations.is_empty()).then_some(Self {
            group,
            combinations,
        })
    }

    /// The factor by which the speed-up changes from the combinations that `before` picks to those
    /// that `after` picks, over all pairs that differ in nothing but `factor`.
    fn effect(
        &self,
        factor: Factor,
        before: impl Fn(&Solver) -> bool,
        after: impl Fn(&Solver) -> bool,
    ) -> Option<Estimate> {
        let logs = self
            .combinations
            .iter()
            .filter(|to| after(to.solver))
            .filter_map(|to| {
                let from = self.combinations.iter().find(|from| {
                    before(from.solver) && from.solver.is_same_but(to.solver, &[factor])
                })?;
                Some((&to.per_seed / &from.per_seed).map(ln))
            });
        PerSeed::average(&logs.collect::<Vec<_>>())
            .map(exp)
            .geometric_mean()
    }

    /// For each departure from the author's habits, its key, its level and its effect in `build`.
    pub fn effects(&self, build: &str) -> Vec<(&'static str, &'static str, Option<Estimate>)> {
        let departures = SPELLINGS.iter().flat_map(|&(key, levels)| {
            levels[1..]
                .iter()
                .map(move |&level| (key, levels[0], level))
        });
        let effect = |key, habit, level| {
            self.effect(
                Factor::Spelling(key),
                |solver| solver.spelt(key) == habit,
                |solver| solver.spelt(key) == level && solver.build == build,
            )
        };
        departures
            .map(|(key, habit, level)| (key, level, effect(key, habit, level)))
            .collect()
    }

    /// The effect of compiling the same sources as `build` instead of `first`.
    pub fn build_effect(&self, first: &str, build: &str) -> Option<Estimate> {
        self.effect(
            Factor::Build,
            |solver| solver.build == first,
            |solver| solver.build == build,
        )
    }

    /// The paper's means, its extremes and the single values that it gives.
    pub fn reach(&self) -> Vec<Reach<'a>> {
        type Figure<'f> = Box<dyn Fn(&Combination) -> Option<Estimate> + 'f>;
        let paper = &self.group.data.run().experiment.paper;
        let mean: fn() -> Figure<'static> = || Box::new(|one| Some(one.speedup));
        let greatest: fn() -> Figure<'static> = || {
            Box::new(|one| Estimate::greatest(one.by_density.iter().map(|&(_, speedup)| speedup)))
        };
        let least: Figure =
            Box::new(|one| Estimate::least(one.by_density.iter().map(|&(_, speedup)| speedup)));
        let mut stated: Vec<(String, f64, &str, Figure)> = vec![
            (
                "the mean over full DP".into(),
                STATED.full.mean,
                &paper.full,
                mean(),
            ),
            (
                "the least over full DP".into(),
                STATED.full.least,
                &paper.full,
                least,
            ),
            (
                "the greatest over full DP".into(),
                STATED.full.greatest,
                &paper.full,
                greatest(),
            ),
            (
                "the mean over rolling DP".into(),
                STATED.rolling.mean,
                &paper.rolling,
                mean(),
            ),
            (
                "the greatest over rolling DP".into(),
                STATED.rolling.greatest,
                &paper.rolling,
                greatest(),
            ),
        ];
        for point in &STATED.full.points {
            let at: Figure = Box::new(|one| {
                one.by_density
                    .iter()
                    .find(|(density, _)| *density == point.density)
                    .map(|&(_, speedup)| speedup)
            });
            stated.push((
                format!(
                    "full DP at density {} and side {}",
                    point.density, point.side
                ),
                point.speedup,
                &paper.full,
                at,
            ));
        }
        let reach = |(name, paper, base, figure): (String, f64, &str, Figure)| {
            let of_base = self
                .combinations
                .iter()
                .filter(|one| one.solver.base == base);
            let figures: Vec<_> = of_base
                .filter_map(|one| Some((one.solver, figure(one)?)))
                .collect();
            let near = figures
                .iter()
                .filter(|(_, figure)| (figure.value / paper - 1.0).abs() <= TOLERANCE)
                .count();
            Some(Reach {
                name,
                paper,
                near,
                highest: figures
                    .into_iter()
                    .max_by(|a, b| a.1.value.total_cmp(&b.1.value))?,
            })
        };
        stated.into_iter().filter_map(reach).collect()
    }
}
