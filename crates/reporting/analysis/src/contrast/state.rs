//! Two solvers and their input, before or after a step.

use maxsq_record::{Pair, Solver, Source, Step, metric};

use crate::counts::{Count, Counted, INSTRUCTIONS, Yardstick};
use crate::stats::mean;
use crate::thresholds::WAITING;
use crate::{Case, Estimate, Group, PerSeed};

/// The share of its time that `solver` spends off the CPU, if it waits at all.
pub(super) fn waiting_share(group: &Group<'_>, solver: &Solver) -> Option<f64> {
    let on_cpu = group.count(solver, Source::Native, metric::CPU_NS);
    let share = 1.0 - on_cpu.ratio(&group.time(solver))?.value;
    (share > WAITING).then_some(share)
}

/// The share of its time in which `solver` runs, and so can be sampled.
pub(super) fn running_share(group: &Group<'_>, solver: &Solver) -> f64 {
    1.0 - waiting_share(group, solver).unwrap_or(0.0)
}

/// The two solvers, and what they run on.
#[derive(Debug, Clone)]
pub(super) struct State<'a> {
    pub solvers: Pair<&'a Solver>,
    pub group: Group<'a>,
    /// Where their events were counted. Huge pages change none of those, so a part that has them
    /// goes by the counts from before.
    pub counted_in: Group<'a>,
}

impl<'a> State<'a> {
    pub fn new(solvers: Pair<&'a Solver>, group: Group<'a>) -> Self {
        Self {
            solvers,
            counted_in: group.clone(),
            group,
        }
    }

    /// Nanoseconds per cell.
    pub fn times(&self) -> Pair<PerSeed> {
        self.solvers.map(|solver| self.group.time(solver))
    }

    pub fn mean_times(&self) -> Pair<f64> {
        self.times().map(|time| mean(time.values()))
    }

    /// Tells which counts matter beside its gap.
    pub fn yardstick(&self) -> Yardstick<'a> {
        Yardstick::new(self.mean_times(), self.group.data.measured())
    }

    /// The part of those times that samples of the clock stand for.
    pub fn running_times(&self) -> Pair<PerSeed> {
        self.solvers.map(|solver| {
            let share = running_share(&self.group, solver);
            self.group.time(solver).map(|ns| share * ns)
        })
    }

    /// The candidate's time over the baseline's.
    pub fn ratio(&self) -> Option<Estimate> {
        let times = self.times();
        times.candidate.ratio(&times.baseline)
    }

    /// How many more nanoseconds the candidate takes for a cell.
    pub fn gap(&self) -> PerSeed {
        self.times().as_ref().excess()
    }

    /// `None` unless one source counted the event for both solvers.
    pub fn counted(&self, count: Count) -> Option<Counted<Pair<f64>>> {
        let counted = count.over(&self.counted_in, self.solvers.into_array())?;
        Some(Counted {
            metric: counted.metric,
            source: counted.source,
            per_cell: counted.per_cell.into(),
        })
    }

    /// Instructions per cell hardly depend on the size, so where this input was too large to count,
    /// another part with the same solvers and pattern stands in.
    pub fn instructions(&self) -> Option<Counted<Pair<f64>>> {
        let in_other_part = |other: Group<'a>| {
            let group = other.in_pattern(&self.group.cases[0].input)?;
            Self::new(self.solvers, group).counted(INSTRUCTIONS)
        };
        self.counted(INSTRUCTIONS)
            .or_else(|| Group::random(self.group.data).find_map(in_other_part))
    }

    /// How much more of `metric` the candidate has in a cell.
    pub fn excess(&self, metric: &str) -> Option<f64> {
        let (_, per_cell) = self.counted_in.counted(self.solvers.into_array(), metric)?;
        Some(Pair::from(per_cell).excess())
    }

    /// Where `step` leads; `None` if that was not measured throughout.
    pub fn after(&self, step: &Step) -> Option<Self> {
        let data = self.group.data;
        let solvers = Pair::from_fn(|side| match &step.solvers[side] {
            Some(variant) => data.solver(variant),
            None => Some(self.solvers[side]),
        });
        let mut cases = Vec::new();
        for case in &self.group.cases {
            cases.push(self.case_after(case, step)?);
        }
        let mut next = Self::new(solvers.both()?, Group::new(data, cases)?);
        if next.only_has_huge_pages(self) {
            next.counted_in = self.counted_in.clone();
        }
        if next.gap().is_empty() {
            return None;
        }
        Some(next)
    }

    /// Whether it has the inputs of `before`, and has moved to huge pages since.
    fn only_has_huge_pages(&self, before: &Self) -> bool {
        let has_moved = self.group.part().huge_pages && !before.group.part().huge_pages;
        has_moved && self.group.cases[0].size == before.group.cases[0].size
    }

    fn case_after(&self, case: &Case, step: &Step) -> Option<&'a Case> {
        let data = self.group.data;
        let input = step.input.as_deref().unwrap_or(&case.input);
        let Some(name) = &step.part else {
            return data.case(&data.part_of(case).name, input, case.size, case.density);
        };
        let size = match data.run().part(name)?.sizes[..] {
            [only] => only,
            _ => case.size,
        };
        data.case(name, input, size, case.density)
    }
}
