//! How much the way of writing DP moves frequency's speed-up. This explores, and judges nothing.

use std::fmt;

use itertools::{Itertools, iproduct};
use maxsq_analysis::{Dataset, Estimate, Group, PerSeed};
use maxsq_record::{Factor, SPELLINGS, Solver};

use crate::stated::{Dp, STATED, TOLERANCE};

pub struct Styles<'a> {
    pub group: Group<'a>,
    /// From the least speed-up to the greatest.
    pub combinations: Vec<Combination<'a>>,
}

/// One way of writing one DP, in one build.
pub struct Combination<'a> {
    pub dp: Dp,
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
    /// The highest figure of any combination.
    pub highest: Estimate,
    pub highest_by: &'a Solver,
    /// How many agree with the paper within the tolerance.
    pub near: usize,
}

/// A choice that is made otherwise than the author makes it.
#[derive(Debug, Clone, Copy)]
pub struct Departure {
    /// The key of spelling.
    pub key: &'static str,
    pub habit: &'static str,
    pub choice: &'static str,
}

/// Which of a combination's speed-ups one of the paper's figures is held against.
#[derive(Clone, Copy)]
enum Statistic {
    Mean,
    Least,
    Greatest,
    AtDensity(f64),
}

impl Departure {
    pub fn all() -> Vec<Self> {
        let mut departures = Vec::new();
        for (key, choices) in SPELLINGS {
            let habit = choices[0];
            for &choice in &choices[1..] {
                departures.push(Self { key, habit, choice });
            }
        }
        departures
    }

    pub fn is_made_by(self, solver: &Solver) -> bool {
        solver.spelt(self.key) == self.choice
    }
}

impl fmt::Display for Departure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} = {}", self.key, self.choice)
    }
}

impl<'a> Combination<'a> {
    /// `None` unless `solver` is a DP in the author's style, and was timed beside frequency.
    fn of(group: &Group<'a>, solver: &'a Solver) -> Option<Self> {
        let data = group.data;
        let bases = &data.run().experiment.paper;
        let dp = Dp::BOTH
            .into_iter()
            .find(|dp| solver.base == dp.base(bases) && solver.style.is_some())?;
        let frequency = data.plain(&bases.frequency, &solver.build).ok()?;
        let speedups = |group: &Group| group.pooled(|case| data.time_over(case, solver, frequency));

        let mut by_density = Vec::new();
        for at_density in group.by_density() {
            if let Some(speedup) = speedups(&at_density).mean_ratio() {
                by_density.push((at_density.cases[0].density, speedup));
            }
        }
        let per_seed = speedups(group);
        Some(Self {
            dp,
            solver,
            speedup: per_seed.level()?,
            per_seed,
            by_density,
        })
    }

    fn statistic(&self, statistic: Statistic) -> Option<Estimate> {
        let speedups = self.by_density.iter().map(|&(_, speedup)| speedup);
        match statistic {
            Statistic::Mean => Some(self.speedup),
            Statistic::Least => Estimate::least(speedups),
            Statistic::Greatest => Estimate::greatest(speedups),
            Statistic::AtDensity(wanted) => {
                let (_, speedup) = self
                    .by_density
                    .iter()
                    .find(|(density, _)| *density == wanted)?;
                Some(*speedup)
            }
        }
    }
}

impl<'a> Styles<'a> {
    /// From the first part that spells a solver in more than one way.
    pub fn of(data: &'a Dataset) -> Option<Self> {
        let group = Group::random(data)
            .find(|group| group.solvers().iter().any(|each| !each.spelling.is_empty()))?;
        let mut combinations: Vec<Combination> = group
            .solvers()
            .into_iter()
            .filter_map(|solver| Combination::of(&group, solver))
            .collect();
        if combinations.is_empty() {
            return None;
        }
        combinations.sort_by(|a, b| a.speedup.value.total_cmp(&b.speedup.value));
        Some(Self {
            group,
            combinations,
        })
    }

    /// The builds that have a combination, in the experiment's order.
    pub fn builds(&self) -> Vec<&'a str> {
        self.group
            .solvers()
            .into_iter()
            .map(|solver| solver.build.as_str())
            .unique()
            .filter(|build| {
                self.combinations
                    .iter()
                    .any(|each| each.solver.build == *build)
            })
            .collect()
    }

    /// The factor by which `departure` changes the speed-up in `build`.
    pub fn effect_of(&self, departure: Departure, build: &str) -> Option<Estimate> {
        self.effect(Factor::Spelling(departure.key), |from, to| {
            from.spelt(departure.key) == departure.habit
                && departure.is_made_by(to)
                && to.build == build
        })
    }

    /// The same for compiling the same sources as `build` instead of `first`.
    pub fn build_effect(&self, first: &str, build: &str) -> Option<Estimate> {
        self.effect(Factor::Build, |from, to| {
            from.build == first && to.build == build
        })
    }

    /// The geometric mean change in speed-up, over all pairs of combinations that differ in nothing
    /// but `factor` and that `is_step` accepts.
    fn effect(
        &self,
        factor: Factor,
        is_step: impl Fn(&Solver, &Solver) -> bool,
    ) -> Option<Estimate> {
        let mut changes = Vec::new();
        for (to, from) in iproduct!(&self.combinations, &self.combinations) {
            if is_step(from.solver, to.solver) && from.solver.is_same_but(to.solver, &[factor]) {
                changes.push(&to.per_seed / &from.per_seed);
            }
        }
        PerSeed::typical(changes).mean_ratio()
    }

    /// The paper's means, its extremes and the single values that it gives.
    pub fn reach(&self) -> Vec<Reach<'a>> {
        let mut reached = vec![
            self.reach_of(Dp::Full, Statistic::Mean, STATED.full.mean),
            self.reach_of(Dp::Full, Statistic::Least, STATED.full.least),
            self.reach_of(Dp::Full, Statistic::Greatest, STATED.full.greatest),
            self.reach_of(Dp::Rolling, Statistic::Mean, STATED.rolling.mean),
            self.reach_of(Dp::Rolling, Statistic::Greatest, STATED.rolling.greatest),
        ];
        for point in &STATED.full.points {
            let reach = self.reach_of(Dp::Full, Statistic::AtDensity(point.density), point.speedup);
            reached.push(reach.map(|reach| Reach {
                name: format!("{} and side {}", reach.name, point.side),
                ..reach
            }));
        }
        reached.into_iter().flatten().collect()
    }

    /// `None` if no combination has the statistic.
    fn reach_of(&self, dp: Dp, statistic: Statistic, paper: f64) -> Option<Reach<'a>> {
        let mut figures = Vec::new();
        for combination in self.combinations.iter().filter(|each| each.dp == dp) {
            if let Some(figure) = combination.statistic(statistic) {
                figures.push((combination.solver, figure));
            }
        }
        let &(highest_by, highest) = figures
            .iter()
            .max_by(|(_, a), (_, b)| a.value.total_cmp(&b.value))?;
        let near = figures
            .iter()
            .filter(|(_, figure)| (figure.value / paper - 1.0).abs() <= TOLERANCE)
            .count();
        let name = match statistic {
            Statistic::Mean => format!("the mean over {}", dp.name()),
            Statistic::Least => format!("the least over {}", dp.name()),
            Statistic::Greatest => format!("the greatest over {}", dp.name()),
            Statistic::AtDensity(density) => format!("{} at density {density}", dp.name()),
        };
        Some(Reach {
            name,
            paper,
            highest,
            highest_by,
            near,
        })
    }
}
