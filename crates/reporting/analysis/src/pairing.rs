//! Which solver is compared with which.

use maxsq_record::{Factor, Layout, Part, Role, Solver, Source, metric};

use crate::{Case, Dataset, Estimate, PerSeed};

impl Dataset {
    /// The solvers of `part` in its order, the A/A twin included.
    pub fn solvers(&self, part: &Part) -> Vec<&Solver> {
        part.solvers
            .iter()
            .filter_map(|name| self.solver(name))
            .collect()
    }

    /// The same without the twin.
    pub fn contenders(&self, part: &Part) -> Vec<&Solver> {
        let mut solvers = self.solvers(part);
        solvers.retain(|solver| solver.role != Role::Control);
        solvers
    }

    /// Whether it neither failed nor is the twin of one that did.
    pub fn is_sound(&self, solver: &Solver) -> bool {
        let names = [solver.original(), &solver.name];
        names.iter().all(|name| self.run().failure(name).is_none())
    }

    /// The A/A twin of the reference of `part`.
    pub fn control(&self, part: &Part) -> Option<&Solver> {
        let mut solvers = self.solvers(part).into_iter();
        solvers.find(|solver| solver.role == Role::Control)
    }

    /// What `solver` is compared with: the reference's form in its own build, or else the
    /// reference. `None` for that form itself, and for a solver of another shape.
    pub fn reference(&self, part: &Part, solver: &Solver) -> Option<&Solver> {
        if let Some(original) = &solver.twin_of {
            return self.solver(original);
        }
        let reference = self.solver(&part.reference)?;
        let form = self
            .in_build(part, reference, &solver.build)
            .unwrap_or(reference);
        (form.name != solver.name && form.shape == solver.shape).then_some(form)
    }

    /// The solver of `part` that is `solver` in `build`.
    fn in_build<'a>(&'a self, part: &Part, solver: &'a Solver, build: &str) -> Option<&'a Solver> {
        if solver.build == build {
            return Some(solver);
        }
        self.solvers(part)
            .into_iter()
            .find(|other| other.build == build && other.is_same_but(solver, &[Factor::Build]))
    }

    /// The solver that is `base` as it comes, in `build`; or else why there is none to judge.
    pub fn plain(&self, base: &str, build: &str) -> Result<&Solver, String> {
        let is_wanted =
            |solver: &&Solver| solver.base == base && solver.build == build && solver.is_plain();
        let Some(solver) = self.run().solvers.iter().find(is_wanted) else {
            return Err(format!("the experiment has no {base} in this build"));
        };
        match self.run().failure(&solver.name) {
            Some(failure) => Err(format!("{} {}", solver.name, failure.describe())),
            None => Ok(solver),
        }
    }

    /// The solvers that differ from `solver` in no factor but these, itself among them.
    pub fn variants<'a>(
        &'a self,
        solver: &'a Solver,
        factors: &'a [Factor],
    ) -> impl Iterator<Item = &'a Solver> {
        let solvers = self.run().solvers.iter();
        solvers.filter(move |other| other.twin_of.is_none() && other.is_same_but(solver, factors))
    }

    /// Each strided solver of `part`, with the same one walked along its storage.
    pub fn strided_pairs(&self, part: &Part) -> Vec<[&Solver; 2]> {
        let solvers = self.solvers(part);
        let mut pairs = Vec::new();
        for &strided in solvers.iter().filter(|each| each.layout == Layout::Strided) {
            let in_layout = |layout| {
                solvers.iter().find(|other| {
                    other.layout == layout && other.is_same_but(strided, &[Factor::Layout])
                })
            };
            if let Some(matched) = in_layout(Layout::ColMajor).or(in_layout(Layout::RowMajor)) {
                pairs.push([strided, matched]);
            }
        }
        pairs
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

    /// Wall time in nanoseconds for each cell.
    pub fn time_per_cell(&self, case: &Case, solver: &Solver) -> PerSeed {
        self.per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
    }

    /// The first solver's time over the second's.
    pub fn time_over(&self, case: &Case, solver: &Solver, other: &Solver) -> PerSeed {
        &self.time(case, &solver.name) / &self.time(case, &other.name)
    }

    /// How many times faster `reference` is than `solver`, paired by seed.
    pub fn speedup(&self, case: &Case, solver: &str, reference: &str) -> Option<Estimate> {
        self.time(case, solver).ratio(&self.time(case, reference))
    }
}
