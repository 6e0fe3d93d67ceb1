//! A part's solvers from the slowest to the fastest, each over the same configurations.

use maxsq_record::{Part, Role, Solver, Source, metric};

use crate::counts::{COUNTS, Count};
use crate::{Dataset, Estimate, Group, PerSeed};

/// A count is part of a step when it changes by at least this factor.
pub const NOTABLE: f64 = 1.5;

pub struct Rung<'a> {
    pub solver: &'a Solver,
    pub ns_per_cell: Estimate,
    time: PerSeed,
}

impl Rung<'_> {
    /// Its time over the other's.
    pub fn over(&self, other: &Self) -> Option<Estimate> {
        self.time.ratio(&other.time)
    }
}

/// One event on every rung.
pub struct Tally {
    pub count: Count,
    pub source: Source,
    /// How many of the ladder's cases it covers.
    pub cases: usize,
    /// For each rung, the count for 1,000 cells.
    per_thousand: Vec<PerSeed>,
}

impl Tally {
    pub fn at(&self, rung: usize) -> Option<Estimate> {
        self.per_thousand[rung].level()
    }

    /// Its values on two rungs, if they clearly differ by a [`NOTABLE`] factor.
    pub fn change(&self, from: usize, to: usize) -> Option<[f64; 2]> {
        let (before, after) = (self.at(from)?.value, self.at(to)?.value);
        let change = self.per_thousand[from].difference(&self.per_thousand[to])?;
        let is_clear = change.interval().is_none() || change.above(0.0) || change.below(0.0);
        (is_clear && before.max(after) > NOTABLE * before.min(after)).then_some([before, after])
    }
}

pub struct Ladder<'a> {
    pub group: Group<'a>,
    pub rungs: Vec<Rung<'a>>,
    pub tallies: Vec<Tally>,
    floor: usize,
}

impl<'a> Ladder<'a> {
    /// `None` unless a floor and a solver were timed on the same input.
    pub fn of(data: &'a Dataset, part: &'a Part) -> Option<Self> {
        let is_floor = |solver: &Solver| solver.role == Role::Floor;
        let mut solvers = data.solvers(part);
        solvers.retain(|each| (each.role == Role::Solver || is_floor(each)) && data.is_sound(each));
        solvers.iter().find(|solver| is_floor(solver))?;
        // A solver that has a metric nowhere does not take the cases from the others.
        let shared = |group: &Group<'a>, source: Source, metric: &str| {
            let mut able = solvers.clone();
            able.retain(|&solver| group.having(&[solver], source, metric).is_some());
            able.first().and(group.having(&able, source, metric))
        };
        let group = shared(&Group::whole(data, part)?, Source::Native, metric::WALL_NS)?;
        let rung = |&solver: &&'a Solver| {
            let time = group.typical_time(solver);
            Some(Rung {
                solver,
                ns_per_cell: time.geometric_mean()?,
                time,
            })
        };
        let mut rungs: Vec<Rung> = solvers.iter().filter_map(rung).collect();
        rungs.sort_by(|a, b| b.ns_per_cell.value.total_cmp(&a.ns_per_cell.value));
        rungs.iter().find(|rung| rung.solver.role == Role::Solver)?;
        let tally = |count: Count| {
            let source = data.best_source(&part.name, count.metric)?;
            let counted = shared(&group, source, count.metric)?;
            let per_cell = rungs
                .iter()
                .map(|rung| counted.count(rung.solver, source, count.metric));
            Some(Tally {
                count,
                source,
                cases: counted.cases.len(),
                per_thousand: per_cell.map(|each| each.map(|n| 1000.0 * n)).collect(),
            })
        };
        Some(Self {
            tallies: COUNTS.into_iter().filter_map(tally).collect(),
            // Of several floors, the fastest is the one to be held against.
            floor: rungs.iter().rposition(|rung| is_floor(rung.solver))?,
            group,
            rungs,
        })
    }

    pub fn floor(&self) -> &Rung<'a> {
        &self.rungs[self.floor]
    }

    /// The rungs that solve something, with their places.
    pub fn solvers(&self) -> Vec<(usize, &Rung<'a>)> {
        let rungs = self.rungs.iter().enumerate();
        Vec::from_iter(rungs.filter(|(_, rung)| !matches!(rung.solver.role, Role::Floor)))
    }
}
