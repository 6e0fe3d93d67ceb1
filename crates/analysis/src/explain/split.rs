//! The gap between full DP and frequency, split by cause.

use maxsq_record::Solver;

use super::lineup::{Form, Group, Lineup, minus};
use super::rule::percentage;
use crate::{Case, Dataset, Estimate, PerSeed};

/// The steps of a split, in order.
pub const CAUSES: [&str; 5] = [
    "page faults",
    "cache misses",
    "branch misses",
    "other instructions",
    "unexplained",
];

const FORMS: [Form; 4] = [Form::FULL, Form::REUSED, Form::RING, Form::FREQUENCY];

/// Nanoseconds per cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Breakdown {
    pub full: Estimate,
    pub frequency: Estimate,
    pub gap: Estimate,
    /// One for each of [`CAUSES`].
    pub causes: [Estimate; CAUSES.len()],
}

/// The splits of one build.
#[derive(Debug, Clone)]
pub struct Split<'a> {
    pub lineup: Lineup<'a>,
    pub cases: Vec<(&'a Case, Breakdown)>,
    /// The mean over those cases.
    pub overall: Breakdown,
    /// Full DP's overall time over frequency's.
    pub speedup: Estimate,
    /// Each cause's percentage of the overall gap, if there clearly is one.
    pub shares: Option<[Estimate; CAUSES.len()]>,
    /// Each cause over frequency's time, which is what it adds to the speed-up.
    pub added_speedups: [Estimate; CAUSES.len()],
}

impl<'a> Split<'a> {
    /// The solvers whose times it takes.
    pub fn solvers(&self) -> impl Iterator<Item = &'a Solver> {
        FORMS.into_iter().filter_map(|form| self.lineup.find(form))
    }

    /// The split of those of its cases that are `wanted`.
    pub fn over(&self, wanted: impl Fn(&Case) -> bool) -> Option<Self> {
        let cases = self.cases.iter().map(|&(case, _)| case);
        split(&Group {
            lineup: self.lineup.clone(),
            cases: cases.filter(|case| wanted(case)).collect(),
        })
    }
}

/// A split for each build that has the interventions it takes.
pub fn splits(data: &Dataset) -> Vec<Split<'_>> {
    let groups = Group::timed(data, &FORMS, true);
    Group::leading(&groups)
        .into_iter()
        .filter_map(split)
        .collect()
}

fn split<'a>(group: &Group<'a>) -> Option<Split<'a>> {
    let alone = |&case: &&'a Case| {
        Some((
            case,
            breakdown(&Group {
                lineup: group.lineup.clone(),
                cases: vec![case],
            })?,
        ))
    };
    let gap = group.saving(Form::FULL, Form::FREQUENCY);
    let (causes, frequency) = (causes(group), group.time(Form::FREQUENCY));
    let added = |cause: &PerSeed| cause.zip(&frequency, |cause, time| cause / time).mean();
    Some(Split {
        lineup: group.lineup.clone(),
        cases: group.cases.iter().filter_map(alone).collect(),
        overall: breakdown(group)?,
        speedup: group.time(Form::FULL).ratio(&frequency)?,
        shares: all(causes.each_ref().map(|cause| percentage(cause, &gap))),
        added_speedups: all(causes.each_ref().map(added))?,
    })
}

fn breakdown(group: &Group) -> Option<Breakdown> {
    Some(Breakdown {
        full: group.time(Form::FULL).level()?,
        frequency: group.time(Form::FREQUENCY).level()?,
        gap: group.saving(Form::FULL, Form::FREQUENCY).mean()?,
        causes: all(causes(group).map(|cause| cause.mean()))?,
    })
}

/// Branch misses are taken from the real solvers, and instructions from the ring, so the terms do
/// not telescope: what memory costs and branch misses hide of each other is left over.
fn causes(group: &Group) -> [PerSeed; CAUSES.len()] {
    let measured = [
        group.saving(Form::FULL, Form::REUSED),
        group.saving(Form::REUSED, Form::RING),
        minus(
            &group.branch_cost(Form::FULL),
            &group.branch_cost(Form::FREQUENCY),
        ),
        minus(
            &group.predictable_time(Form::RING),
            &group.predictable_time(Form::FREQUENCY),
        ),
    ];
    let explained = PerSeed::combine(&measured, |causes| causes.iter().sum());
    let unexplained = minus(&group.saving(Form::FULL, Form::FREQUENCY), &explained);
    let [faults, cache, branches, instructions] = measured;
    [faults, cache, branches, instructions, unexplained]
}

fn all<const N: usize>(estimates: [Option<Estimate>; N]) -> Option<[Estimate; N]> {
    let found: Vec<Estimate> = estimates.into_iter().flatten().collect();
    found.try_into().ok()
}
