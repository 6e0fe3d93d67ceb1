//! How a ranking fares on one pattern or file.

use maxsq_analysis::stats::{exp, ln};
use maxsq_analysis::{Case, Dataset, Estimate, PerSeed};
use maxsq_record::{Solver, Source, metric};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Holds,
    Fails,
    Unresolved,
}

impl Standing {
    pub fn of(steps: &[Estimate]) -> Self {
        if steps.iter().any(|step| step.below(1.0)) {
            Self::Fails
        } else if steps.iter().all(|step| step.above(1.0)) {
            Self::Holds
        } else {
            Self::Unresolved
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unresolved => "unresolved",
        }
    }
}

/// One pattern or file.
pub(super) struct Input<'a> {
    pub name: &'a str,
    /// The configurations in which every solver was timed, each with its steps.
    pub cases: Vec<(&'a Case, Vec<Estimate>)>,
    /// By solver, the geometric mean of its time per cell in those.
    pub times: Vec<PerSeed>,
}

impl<'a> Input<'a> {
    pub fn new(data: &Dataset, cases: &'a [Case], solvers: &[&Solver]) -> Option<Self> {
        let with_steps = |case: &'a Case| {
            let steps = solvers
                .windows(2)
                .map(|pair| data.speedup(case, &pair[1].name, &pair[0].name));
            Some((case, steps.collect::<Option<Vec<_>>>()?))
        };
        let cases: Vec<_> = cases.iter().filter_map(with_steps).collect();
        let time = |solver: &&Solver| {
            let per_cell = |(case, _): &(&Case, _)| {
                data.per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
                    .map(ln)
            };
            PerSeed::average(&cases.iter().map(per_cell).collect::<Vec<_>>()).map(exp)
        };
        let times = solvers.iter().map(time).collect();
        Some(Self {
            name: &cases.first()?.0.input,
            cases,
            times,
        })
    }

    pub fn count(&self, standing: Standing) -> usize {
        self.cases
            .iter()
            .filter(|(_, steps)| Standing::of(steps) == standing)
            .count()
    }

    /// Completes "The ranking …", before the input's name.
    pub fn finding(&self) -> &'static str {
        match (self.count(Standing::Holds), self.count(Standing::Fails)) {
            (holds, _) if holds == self.cases.len() => "holds throughout",
            (_, fails) if fails == self.cases.len() => "fails throughout",
            (0, 0) => "is unresolved",
            (_, 0) => "holds wherever it is resolved",
            (0, _) => "fails wherever it is resolved",
            _ => "holds in some configurations and fails in others",
        }
    }
}
