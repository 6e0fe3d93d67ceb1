//! A part's solvers from the slowest to the fastest, each over the same configurations.

use maxsq_record::{Part, Role, Solver, Source, metric};

use crate::counts::{COUNTS, Count};
use crate::{Dataset, Estimate, Group, PerSeed, Reading};

/// A count is part of a step when it changes by at least this factor.
pub const NOTABLE: f64 = 1.5;

/// One solver's time over the ladder's cases.
pub struct Rung<'a> {
    pub solver: &'a Solver,
    pub ns_per_cell: Estimate,
    time: PerSeed,
    /// Its place on the ladder, from the slowest.
    place: usize,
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
    pub reading: Reading,
    /// How many of the ladder's cases it covers.
    pub cases: usize,
    /// For each rung, the count for 1,000 cells.
    per_thousand: Vec<PerSeed>,
}

/// How a count for 1,000 cells differs between two rungs.
pub struct Change {
    pub before: f64,
    pub after: f64,
}

impl Tally {
    /// `None` if no trusted source has `count` for these cases.
    fn of(count: Count, timed: &Group, solvers: &[&Solver], rungs: &[Rung]) -> Option<Self> {
        let readings = timed
            .data
            .readings(&timed.part().name, count.metric, count.name);
        let reading = readings.into_iter().next()?;
        let counted = shared_cases(timed, solvers, reading.source, &reading.column)?;
        let per_thousand = rungs.iter().map(|rung| {
            let per_cell = counted.count(rung.solver, reading.source, &reading.column);
            per_cell.map(|events| 1000.0 * events)
        });
        Some(Self {
            count,
            cases: counted.cases.len(),
            per_thousand: per_thousand.collect(),
            reading,
        })
    }

    /// The count for 1,000 cells on `rung`.
    pub fn at(&self, rung: &Rung) -> Option<Estimate> {
        self.per_thousand[rung.place].level()
    }

    /// Its values on two rungs, if they clearly differ by a [`NOTABLE`] factor.
    pub fn change(&self, from: &Rung, to: &Rung) -> Option<Change> {
        let before = self.at(from)?.value;
        let after = self.at(to)?.value;
        let gap = self.per_thousand[from.place].difference(&self.per_thousand[to.place])?;
        let is_clear = gap.interval().is_none() || gap.above(0.0) || gap.below(0.0);
        let is_notable = before.max(after) > NOTABLE * before.min(after);
        (is_clear && is_notable).then_some(Change { before, after })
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
        let mut solvers = data.solvers(part);
        solvers
            .retain(|each| matches!(each.role, Role::Solver | Role::Floor) && data.is_sound(each));
        if !solvers.iter().any(|solver| solver.role == Role::Floor) {
            return None;
        }
        let whole = Group::whole(data, part)?;
        let group = shared_cases(&whole, &solvers, Source::Native, metric::WALL_NS)?;
        let rungs = rungs(&group, &solvers);
        if !rungs.iter().any(|rung| rung.solver.role == Role::Solver) {
            return None;
        }
        // Of several floors, the fastest is the one to be held against.
        let floor = rungs
            .iter()
            .rposition(|rung| rung.solver.role == Role::Floor)?;
        let tallies = COUNTS
            .into_iter()
            .filter_map(|count| Tally::of(count, &group, &solvers, &rungs))
            .collect();
        Some(Self {
            group,
            rungs,
            tallies,
            floor,
        })
    }

    pub fn floor(&self) -> &Rung<'a> {
        &self.rungs[self.floor]
    }

    /// The rungs that solve something.
    pub fn solvers(&self) -> Vec<&Rung<'a>> {
        let rungs = self.rungs.iter();
        rungs
            .filter(|rung| rung.solver.role != Role::Floor)
            .collect()
    }
}

/// The cases of `group` in which `solvers` have `metric`. A solver that has it nowhere does not
/// take the cases from the others.
fn shared_cases<'a>(
    group: &Group<'a>,
    solvers: &[&Solver],
    source: Source,
    metric: &str,
) -> Option<Group<'a>> {
    let mut measured = solvers.to_vec();
    measured.retain(|&solver| group.having(&[solver], source, metric).is_some());
    if measured.is_empty() {
        return None;
    }
    group.having(&measured, source, metric)
}

/// A rung for each of `solvers` that was timed, the slowest first.
fn rungs<'a>(group: &Group, solvers: &[&'a Solver]) -> Vec<Rung<'a>> {
    let mut rungs = Vec::new();
    for &solver in solvers {
        let time = group.typical_time(solver);
        if let Some(ns_per_cell) = time.geometric_mean() {
            rungs.push(Rung {
                solver,
                ns_per_cell,
                time,
                place: 0,
            });
        }
    }
    rungs.sort_by(|a, b| b.ns_per_cell.value.total_cmp(&a.ns_per_cell.value));
    for (place, rung) in rungs.iter_mut().enumerate() {
        rung.place = place;
    }
    rungs
}
