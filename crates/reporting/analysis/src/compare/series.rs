//! One solver's figures on every member.

use itertools::Itertools;
use maxsq_record::Solver;

use super::index::same_code;
use super::{Count, Member, has_two, most_widely_held};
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
            Self::Speedup => values.mean_ratio(),
            _ => values.level(),
        }
    }

    /// A count may be 0, so only times and ratios have geometric means.
    fn across(self, configurations: impl Iterator<Item = PerSeed>) -> Option<Estimate> {
        match self {
            Self::Count(_) => PerSeed::average(configurations).level(),
            Self::Time => PerSeed::typical(configurations).geometric_mean(),
            Self::Speedup => PerSeed::typical(configurations).mean_ratio(),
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
        let estimates: Vec<_> = values.iter().map(|each| measure.estimate(each)).collect();
        if has_two(&estimates) {
            Some(estimates)
        } else {
            None
        }
    }

    /// The mean over the configurations that the most members have, so that no member's figure
    /// comes from easier inputs than another's. `None` unless two or more have one.
    pub fn summary(&self, measure: Measure) -> Option<Summary> {
        let mut held = Vec::new();
        for configuration in &self.configurations {
            let values = self.measured(configuration, measure);
            let holders = values.iter().positions(|each| !each.is_empty()).collect();
            held.push((holders, values));
        }
        let shared = most_widely_held(held)?;
        let estimates: Vec<_> = (0..self.members.len())
            .map(|member| measure.across(shared.iter().map(|values| values[member].clone())))
            .collect();
        if !has_two(&estimates) {
            return None;
        }
        Some(Summary {
            configurations: shared.len(),
            estimates,
        })
    }

    /// Each member's values by seed; empty where it has none that are alike.
    pub(super) fn measured(&self, configuration: &Configuration, measure: Measure) -> Vec<PerSeed> {
        (0..self.members.len())
            .map(|member| {
                self.measured_by(member, configuration, measure)
                    .unwrap_or_default()
            })
            .collect()
    }

    fn measured_by(
        &self,
        member: usize,
        configuration: &Configuration,
        measure: Measure,
    ) -> Option<PerSeed> {
        let data = &self.members[member].data;
        let case = configuration.cases[member]?;
        match measure {
            Measure::Time => Some(data.time_per_cell(case, self.solver)),
            Measure::Speedup => {
                let reference = self.reference?;
                if !same_code(data.solver(&reference.name)?, reference) {
                    return None;
                }
                Some(data.time_over(case, self.solver, reference))
            }
            Measure::Count(count) => {
                let column = count.columns.get(&member)?;
                Some(data.per_cell(case, &self.solver.name, count.source, column))
            }
        }
    }
}
