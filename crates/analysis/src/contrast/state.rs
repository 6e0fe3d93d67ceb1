//! Two solvers and their input, before or after a step.

use maxsq_record::{Pair, Solver, Source, Step};

use crate::{Case, Group, PerSeed};

/// The two solvers, and what they run on.
#[derive(Debug, Clone)]
pub(super) struct State<'a> {
    pub solvers: Pair<&'a Solver>,
    pub group: Group<'a>,
}

/// How often an event happens in a cell.
pub(super) struct Counted {
    pub source: Source,
    pub per_cell: Pair<f64>,
}

impl<'a> State<'a> {
    /// Nanoseconds per cell.
    pub fn times(&self) -> Pair<PerSeed> {
        self.solvers.map(|solver| self.group.time(solver))
    }

    /// How many more of them the candidate takes.
    pub fn gap(&self) -> PerSeed {
        self.times().as_ref().excess()
    }

    /// `None` unless one source counted `metric` for both solvers.
    pub fn counted(&self, metric: &str) -> Option<Counted> {
        let (source, per_cell) = self.group.counted(self.solvers.into_array(), metric)?;
        Some(Counted {
            source,
            per_cell: per_cell.into(),
        })
    }

    /// How many more of an event the candidate has in a cell.
    pub fn excess(&self, metric: &str) -> Option<f64> {
        Some(self.counted(metric)?.per_cell.excess())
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
        let next = Self {
            solvers: solvers.both()?,
            group: Group::new(data, cases)?,
        };
        if next.gap().is_empty() {
            return None;
        }
        Some(next)
    }

    fn case_after(&self, case: &Case, step: &Step) -> Option<&'a Case> {
        let data = self.group.data;
        let input = step.input.as_deref().unwrap_or(&case.input);
        let Some(name) = &step.part else {
            return data.case(&data.part_of(case).name, input, case.size, case.density);
        };
        let size = *data.run().part(name)?.sizes.first()?;
        data.case(name, input, size, case.density)
    }
}
