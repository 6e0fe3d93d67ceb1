//! One solver's figures on every member.

use maxsq_record::Solver;

use super::matching::same_code;
use super::{Count, Member, most_widely_held};
use crate::{Case, Estimate, Evidence, PerSeed};

/// What is compared.
#[derive(Debug, Clone, Copy)]
pub enum Measure<'a> {
    /// Nanoseconds a cell.
    Time,
    /// The solver's time over the reference's, on the same machine.
    Speedup,
    /// Events a cell.
    Count(&'a Count<'a>),
}

impl Measure<'_> {
    pub fn evidence(self) -> Evidence {
        match self {
            Self::Time | Self::Speedup => Evidence::Timing,
            Self::Count(count) => Evidence::of(count.metric, count.source),
        }
    }

    fn estimate(self, values: &PerSeed) -> Option<Estimate> {
        match self {
            Self::Speedup => values.geometric_mean(),
            _ => values.level(),
        }
    }

    /// A count may be 0, so only times and ratios have geometric means.
    fn across(self, configurations: impl Iterator<Item = PerSeed>) -> Option<Estimate> {
        match self {
            Self::Count(_) => PerSeed::average(configurations).level(),
            _ => PerSeed::typical(configurations).geometric_mean(),
        }
    }
}

/// One input, measured alike by two or more members.
#[derive(Debug)]
pub struct Configuration<'a> {
    /// As the first of them names it.
    pub case: &'a Case,
    /// By member.
    pub(super) cases: Vec<Option<&'a Case>>,
}

/// One solver on the inputs of one part.
#[derive(Debug)]
pub struct Series<'a> {
    pub solver: &'a Solver,
    /// What the first member compares it with. Every member's speed-up is over this solver.
    pub reference: Option<&'a Solver>,
    pub configurations: Vec<Configuration<'a>>,
    members: &'a [Member],
}

/// A measure averaged over the same configurations for every member that has a figure.
#[derive(Debug)]
pub struct Summary {
    pub configurations: usize,
    /// By member.
    pub estimates: Vec<Option<Estimate>>,
}

impl<'a> Series<'a> {
    pub(super) fn new(
        members: &'a [Member],
        solver: &'a Solver,
        reference: Option<&'a Solver>,
    ) -> Self {
        Self {
            solver,
            reference,
            configurations: Vec::new(),
            members,
        }
    }

    /// Each member's figure in one configuration; `None` unless two or more have one.
    pub fn estimates(
        &self,
        configuration: &Configuration,
        measure: Measure,
    ) -> Option<Vec<Option<Estimate>>> {
        let values = self.measured(configuration, measure);
        compared(values.iter().map(|each| measure.estimate(each)).collect())
    }

    /// The mean over the configurations that the most members have, so that no member's figure
    /// comes from easier inputs than another's. `None` unless two or more have one.
    pub fn summary(&self, measure: Measure) -> Option<Summary> {
        let held = |configuration| {
            let values = self.measured(configuration, measure);
            (values.iter().map(|each| !each.is_empty()).collect(), values)
        };
        let shared = most_widely_held(self.configurations.iter().map(held))?;
        let estimate = |member: usize| measure.across(shared.iter().map(|all| all[member].clone()));
        Some(Summary {
            configurations: shared.len(),
            estimates: compared((0..self.members.len()).map(estimate).collect())?,
        })
    }

    /// Each member's values by seed; empty where it has none that are alike.
    pub(super) fn measured(&self, configuration: &Configuration, measure: Measure) -> Vec<PerSeed> {
        let of_member = |member: usize| {
            let (data, solver) = (&self.members[member].data, &self.solver.name);
            let case = configuration.cases[member]?;
            Some(match measure {
                Measure::Time => data.time_per_cell(case, self.solver),
                Measure::Speedup => {
                    let reference = self.reference?;
                    data.solver(&reference.name)
                        .filter(|namesake| same_code(namesake, reference))?;
                    data.time_over(case, self.solver, reference)
                }
                Measure::Count(count) if count.members.contains(&member) => {
                    data.per_cell(case, solver, count.source, count.metric)
                }
                Measure::Count(_) => return None,
            })
        };
        let values = (0..self.members.len()).map(of_member);
        values.map(Option::unwrap_or_default).collect()
    }
}

fn compared(estimates: Vec<Option<Estimate>>) -> Option<Vec<Option<Estimate>>> {
    (estimates.iter().flatten().count() >= 2).then_some(estimates)
}
