//! The split of the gap by cause, on every member and over the same inputs.

use std::collections::BTreeMap;
use std::iter::zip;

use itertools::Itertools;
use maxsq_record::{Cause, Contrast, Side};

use super::matching::{protocol, same_code};
use super::{Member, most_widely_held};
use crate::contrast::{Split, splits};
use crate::counts::Count;
use crate::{Case, clustered};

/// One contrast's split, by member. Two or more have one.
#[derive(Debug)]
pub struct Causes<'a> {
    pub splits: Vec<Option<Split<'a>>>,
}

impl<'a> Causes<'a> {
    /// The first member's split. Its build and cases stand for all.
    pub fn first(&self) -> &Split<'a> {
        let mut splits = self.splits.iter().flatten();
        splits.next().expect("two or more members have a split")
    }
}

/// How one cause differs between two machines.
#[derive(Debug)]
pub struct Difference {
    pub cause: Cause,
    /// What it adds to the second machine's ratio, less what it adds to the first's.
    pub change: f64,
    /// The measured nanoseconds of one such event on each, and the part of the change that those
    /// prices alone would give.
    pub priced: Option<([f64; 2], f64)>,
}

impl Difference {
    /// The causes whose intervals do not overlap, the largest change first.
    pub fn between(splits: [&Split; 2]) -> Vec<Self> {
        let difference = |cause: Cause| {
            let [first, second] = splits.map(|split| split.added_to_ratio(split.share(cause)?));
            let (first, second) = (first?, second?);
            first.is_apart_from(second).then_some(())?;
            let event = Count::of(cause).last()?;
            let prices = splits.map(|split| event.price(split.group.data.measured()?));
            // The first machine's events, at the second one's price and against its baseline.
            let priced = prices[0].zip(prices[1]).map(|(from, to)| {
                let scale =
                    to / from * splits[0].times.baseline.value / splits[1].times.baseline.value;
                ([from, to], first.value * (scale - 1.0))
            });
            Some(Self {
                cause,
                change: second.value - first.value,
                priced,
            })
        };
        let mut found: Vec<Self> = Cause::ALL.into_iter().filter_map(difference).collect();
        found.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
        found
    }
}

/// For each contrast that members split with the same solvers, steps and protocol.
pub(super) fn alike(members: &[Member]) -> Vec<Causes<'_>> {
    let is_alike = |(_, one): &(usize, Split), (_, other): &(usize, Split)| {
        let [ours, theirs] = [one, other].map(|split| {
            let Contrast { input, steps, .. } = split.contrast;
            let steps = steps
                .iter()
                .map(|step| (step.cause, &step.solvers, &step.input));
            (protocol(split.group.part()), input, steps.collect_vec())
        });
        ours == theirs
            && Side::BOTH
                .into_iter()
                .all(|side| same_code(one.solvers[side], other.solvers[side]))
    };
    let all = members.iter().enumerate();
    let all = all.flat_map(|(index, member)| zip(std::iter::repeat(index), splits(&member.data)));
    let sets = clustered(all.filter(|(_, split)| !split.contrast.control), is_alike);
    let shared = sets
        .iter()
        .filter_map(|set| on_shared_cases(members.len(), set));
    shared.collect()
}

fn on_shared_cases<'a>(members: usize, found: &[(usize, Split<'a>)]) -> Option<Causes<'a>> {
    let input = |case: &Case| (case.size, case.density.to_bits());
    let mut holders = BTreeMap::new();
    for (member, split) in found {
        for case in &split.group.cases {
            holders.entry(input(case)).or_insert(vec![false; members])[*member] = true;
        }
    }
    let shared = most_widely_held(holders.into_iter().map(|(input, holders)| (holders, input)))?;
    let mut splits = vec![None; members];
    for (member, split) in found {
        let narrowed = split.over(|case| shared.binary_search(&input(case)).is_ok());
        splits[*member] = narrowed.filter(|split| split.group.cases.len() == shared.len());
    }
    (splits.iter().flatten().count() >= 2).then_some(Causes { splits })
}
