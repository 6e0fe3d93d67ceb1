//! The cases and solvers that the cache model traced, thinned to fit a figure.

use maxsq_analysis::{Case, Group, spread, uncovered};
use maxsq_record::{Factor, Layout, Solver, Source};

pub(super) const MOST_SOLVERS: usize = 9;
const MOST_WIDTHS: usize = 60;

pub(super) struct Traced<'a> {
    /// Cases of one part, at one density and in order of width.
    pub group: Group<'a>,
    pub solvers: Vec<&'a Solver>,
}

impl<'a> Traced<'a> {
    /// `None` if the model traced nothing in `group`.
    pub fn of(group: Group<'a>) -> Option<Self> {
        let data = group.data;
        let is_traced =
            |case: &Case, solver: &Solver| data.was_run(case, &solver.name, Source::Model);
        let mut solvers = group.solvers();
        let group = group.only(|case| solvers.iter().any(|solver| is_traced(case, solver)))?;
        let mut cases = group.nearest_half().cases;
        cases.sort_by_key(|case| (case.size.cols, case.size.rows));
        cases.dedup_by_key(|case| case.size.cols);

        solvers.retain(|solver| is_traced(cases[0], solver));
        // New, reused and huge tables are one and the same to the model.
        let mut solvers = uncovered(solvers, |a, b| {
            a.is_same_but(b, &[Factor::Table, Factor::Heap])
        });
        solvers.truncate(MOST_SOLVERS);
        let group = Group::new(data, spread(cases, MOST_WIDTHS))?;
        Some(Self { group, solvers })
    }

    pub fn largest(&self) -> &'a Case {
        let largest = self.group.cases.iter().max_by_key(|case| case.size.cells());
        largest.expect("a group has a case")
    }

    /// The model's `metric` per cell.
    pub fn value(&self, case: &Case, solver: &Solver, metric: &str) -> Option<f64> {
        let per_cell = self
            .group
            .data
            .per_cell(case, &solver.name, Source::Model, metric);
        Some(per_cell.mean()?.value)
    }

    pub fn strided_solvers(&self) -> usize {
        self.solvers
            .iter()
            .filter(|solver| solver.layout == Layout::Strided)
            .count()
    }

    pub fn has_several_rings(&self) -> bool {
        let is_ring = |solver: &Solver| solver.ring.is_some() && solver.spacing.is_none();
        self.solvers.iter().filter(|solver| is_ring(solver)).count() > 1
    }
}

/// A matched walk down columns would draw the same curve as one along rows.
pub(super) fn with_own_curve<'a>(solvers: &[&'a Solver]) -> Vec<&'a Solver> {
    let mut solvers = solvers.to_vec();
    solvers.retain(|solver| solver.layout != Layout::ColMajor);
    solvers
}
