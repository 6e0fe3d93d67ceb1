//! A part's solvers from the slowest to the fastest, each over the same configurations.

use maxsq_analysis::stats::{exp, ln};
use maxsq_analysis::{Case, Dataset, PerSeed};
use maxsq_record::{Part, Role, Shape, Solver, Source, metric};

const COUNTS: [(&str, &str); 5] = [
    (metric::INSTRUCTIONS, "instructions"),
    (metric::BRANCH_MISSES, "branch misses"),
    (metric::L1D_MISSES, "L1 misses"),
    (metric::LLC_MISSES, "last-level misses"),
    (metric::PAGE_FAULTS, "page faults"),
];

pub(super) struct Rung<'a> {
    pub solver: &'a Solver,
    /// Nanoseconds a cell.
    pub time: PerSeed,
}

pub(super) struct Count {
    pub metric: &'static str,
    pub label: &'static str,
    pub source: Source,
    /// How many of the ladder's cases it covers.
    pub cases: usize,
    /// For each rung, the count for 1,000 cells. It is empty where the solver has none.
    pub per_thousand: Vec<PerSeed>,
}

pub(super) struct Ladder<'a> {
    pub part: &'a Part,
    pub cases: Vec<&'a Case>,
    pub rungs: Vec<Rung<'a>>,
    pub counts: Vec<Count>,
    floor: usize,
}

impl<'a> Ladder<'a> {
    /// `None` unless a floor and a solver of squares were timed on the same input.
    pub fn of(data: &'a Dataset, part: &'a Part) -> Option<Self> {
        let failures = &data.run().failures;
        let mut solvers = data.solvers(part);
        solvers.retain(|solver| {
            matches!(solver.role, Role::Solver | Role::Floor)
                && solver.shape == Shape::Square
                && failures.iter().all(|failure| failure.solver != solver.name)
        });
        solvers.iter().find(|solver| solver.role == Role::Floor)?;
        let all: Vec<_> = data.cases(&part.name).iter().collect();
        let cases = shared_cases(data, &all, &solvers, Source::Native, metric::WALL_NS);
        let mut rungs = Vec::new();
        for &solver in &solvers {
            let log_time = |case: &&Case| {
                data.per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
                    .map(ln)
            };
            let time = PerSeed::average(&cases.iter().map(log_time).collect::<Vec<_>>()).map(exp);
            rungs.extend(
                time.geometric_mean()
                    .map(|mean| (mean.value, Rung { solver, time })),
            );
        }
        rungs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let rungs: Vec<_> = rungs.into_iter().map(|(_, rung)| rung).collect();
        let solvers: Vec<_> = rungs.iter().map(|rung| rung.solver).collect();
        solvers.iter().find(|solver| solver.role == Role::Solver)?;
        // Of several floors, the fastest is the one to be held against.
        let floor = solvers
            .iter()
            .rposition(|solver| solver.role == Role::Floor)?;
        let count = |(metric, label)| {
            let source = data.best_source(&part.name, metric)?;
            let cases = shared_cases(data, &cases, &solvers, source, metric);
            let mean = |solver: &&Solver| {
                let per_cell = |case: &&Case| data.per_cell(case, &solver.name, source, metric);
                PerSeed::average(&cases.iter().map(per_cell).collect::<Vec<_>>())
                    .map(|value| 1000.0 * value)
            };
            let per_thousand = solvers.iter().map(mean).collect();
            (!cases.is_empty()).then_some(Count {
                metric,
                label,
                source,
                cases: cases.len(),
                per_thousand,
            })
        };
        let counts = COUNTS.into_iter().filter_map(count).collect();
        Some(Self {
            part,
            cases,
            rungs,
            counts,
            floor,
        })
    }

    pub fn floor(&self) -> &Rung<'a> {
        &self.rungs[self.floor]
    }

    pub fn solvers(&self) -> impl Iterator<Item = &Rung<'a>> {
        self.rungs
            .iter()
            .filter(|rung| rung.solver.role == Role::Solver)
    }

    pub fn missing_counts(&self) -> impl Iterator<Item = &'static str> {
        let labels = COUNTS.into_iter().map(|(_, label)| label);
        labels.filter(|&label| self.counts.iter().all(|count| count.label != label))
    }
}

/// The cases on which every solver has `metric`, leaving aside solvers that have it on none.
fn shared_cases<'a>(
    data: &Dataset,
    cases: &[&'a Case],
    solvers: &[&Solver],
    source: Source,
    metric: &str,
) -> Vec<&'a Case> {
    let has = |case: &Case, solver: &Solver| {
        !data.per_seed(case, &solver.name, source, metric).is_empty()
    };
    let mut solvers = solvers.to_vec();
    solvers.retain(|solver| cases.iter().any(|case| has(case, solver)));
    let is_shared =
        |case: &&Case| !solvers.is_empty() && solvers.iter().all(|solver| has(case, solver));
    cases.iter().copied().filter(is_shared).collect()
}
