//! Which solver is compared with which.

use maxsq_record::{Part, Role, Solver, Source, metric};

use crate::{Case, Dataset, Estimate, PerSeed};

impl Dataset {
    /// The solvers of `part` in its order, the A/A twin included.
    pub fn solvers(&self, part: &Part) -> Vec<&Solver> {
        part.solvers
            .iter()
            .filter_map(|name| self.solver(name))
            .collect()
    }

    /// The A/A twin of the reference of `part`.
    pub fn control(&self, part: &Part) -> Option<&Solver> {
        self.solvers(part)
            .into_iter()
            .find(|solver| solver.role == Role::Control)
    }

    /// What `solver` is compared with: the reference's form in its own build, or else the
    /// reference. `None` for that form itself, and for a solver of another shape.
    pub fn reference(&self, part: &Part, solver: &Solver) -> Option<&Solver> {
        if let Some(original) = &solver.twin_of {
            return self.solver(original);
        }
        let reference = self.solver(&part.reference)?;
        let is_form = |own: &&Solver| {
            own.build == solver.build
                && own.base == reference.base
                && own.role == reference.role
                && (own.ring, own.spacing, own.cell_bits)
                    == (reference.ring, reference.spacing, reference.cell_bits)
        };
        let form =
            (solver.build != reference.build).then(|| self.solvers(part).into_iter().find(is_form));
        let form = form.flatten().unwrap_or(reference);
        (form.name != solver.name && form.shape == solver.shape).then_some(form)
    }

    /// Wall time in nanoseconds for each call.
    pub fn time(&self, case: &Case, solver: &str) -> PerSeed {
        self.per_seed(case, solver, Source::Native, metric::WALL_NS)
    }

    /// [`per_seed`](Self::per_seed) over the number of cells.
    pub fn per_cell(&self, case: &Case, solver: &str, source: Source, metric: &str) -> PerSeed {
        self.per_seed(case, solver, source, metric)
            .map(|value| value / case.size.cells() as f64)
    }

    /// How many times faster `reference` is than `solver`, paired by seed.
    pub fn speedup(&self, case: &Case, solver: &str, reference: &str) -> Option<Estimate> {
        self.time(case, solver).ratio(&self.time(case, reference))
    }
}
