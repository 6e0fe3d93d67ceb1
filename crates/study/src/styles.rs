//! How much the way of writing DP moves frequency's speed-up. This explores, and judges nothing.

use itertools::iproduct;
use maxsq_record::{Factor, SPELLINGS, Solver};

use crate::paper::{STATED, TOLERANCE};
use maxsq_analysis::{Dataset, Estimate, Group, PerSeed};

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
        let is_spelt = |group: &Group| group.solvers().iter().any(|each| !each.spelling.is_empty());
        let (group, paper) = (
            Group::random(data).find(is_spelt)?,
            &data.run().experiment.paper,
        );
        let combination = |solver: &'a Solver| {
            let is_dp = [&paper.full, &paper.rolling].contains(&&solver.base);
            (is_dp && solver.style.is_some()).then_some(())?;
            let frequency = data.plain(&paper.frequency, &solver.build).ok()?;
            let speedups =
                |group: &Group| group.pooled(|case| data.time_over(case, solver, frequency));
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
        let mut combinations = Vec::from_iter(group.solvers().into_iter().filter_map(combination));
        combinations.sort_by(|a, b| a.speedup.value.total_cmp(&b.speedup.value));
        (!combinations.is_empty()).then_some(Self {
            group,
            combinations,
        })
    }

    /// The factor by which the speed-up changes, over all pairs of combinations that differ in nothing
    /// but `factor` and that `is_step` accepts, from the first to the second.
    fn effect(
        &self,
        factor: Factor,
        is_step: impl Fn(&Solver, &Solver) -> bool,
    ) -> Option<Estimate> {
        let pairs = iproduct!(&self.combinations, &self.combinations);
        let pairs = pairs.filter(|(to, from)| {
            is_step(from.solver, to.solver) && from.solver.is_same_but(to.solver, &[factor])
        });
        PerSeed::typical(pairs.map(|(to, from)| &to.per_seed / &from.per_seed)).geometric_mean()
    }

    /// The effect of `departure` in `build`.
    pub fn effect_of(&self, [key, habit, level]: Departure, build: &str) -> Option<Estimate> {
        self.effect(Factor::Spelling(key), |from, to| {
            from.spelt(key) == habit && to.spelt(key) == level && to.build == build
        })
    }

    /// The effect of compiling the same sources as `build` instead of `first`.
    pub fn build_effect(&self, first: &str, build: &str) -> Option<Estimate> {
        self.effect(Factor::Build, |from, to| {
            from.build == first && to.build == build
        })
    }

    /// The paper's means, its extremes and the single values that it gives.
    pub fn reach(&self) -> Vec<Reach<'a>> {
        let bases = &self.group.data.run().experiment.paper;
        let (full, rolling) = (&STATED.full, &STATED.rolling);
        let mut reached = Vec::new();
        let mut add = |name: &str, paper: f64, base: &str, figure: &dyn Fn(&Combination) -> _| {
            let of_base = self
                .combinations
                .iter()
                .filter(|one| one.solver.base == base);
            let figures = of_base.filter_map(|one| Some(one.solver).zip(figure(one)));
            let is_near =
                |(_, figure): &(_, Estimate)| (figure.value / paper - 1.0).abs() <= TOLERANCE;
            let (name, near) = (name.into(), figures.clone().filter(is_near).count());
            let highest = figures.max_by(|a, b| a.1.value.total_cmp(&b.1.value));
            reached.extend(highest.map(|highest| Reach {
                name,
                paper,
                highest,
                near,
            }));
        };
        let mean = |one: &Combination| Some(one.speedup);
        let least = |one: &Combination| Estimate::least(one.by_density.iter().map(|at| at.1));
        let most = |one: &Combination| Estimate::greatest(one.by_density.iter().map(|at| at.1));
        add("the mean over full DP", full.mean, &bases.full, &mean);
        add("the least over full DP", full.least, &bases.full, &least);
        add(
            "the greatest over full DP",
            full.greatest,
            &bases.full,
            &most,
        );
        add(
            "the mean over rolling DP",
            rolling.mean,
            &bases.rolling,
            &mean,
        );
        add(
            "the greatest over rolling DP",
            rolling.greatest,
            &bases.rolling,
            &most,
        );
        for point in &full.points {
            let (density, side) = (point.density, point.side);
            let name = format!("full DP at density {density} and side {side}");
            let at = |one: &Combination| Some(one.by_density.iter().find(|at| at.0 == density)?.1);
            add(&name, point.speedup, &bases.full, &at);
        }
        reached
    }
}

/// A key of spelling, the author's habit, and another level.
pub type Departure = [&'static str; 3];

pub fn departures() -> impl Iterator<Item = Departure> + Clone {
    let keys = SPELLINGS.iter();
    keys.flat_map(|&(key, all)| all[1..].iter().map(move |&level| [key, all[0], level]))
}
