//! The split of the gap by cause, on every member and over the same inputs.

use std::collections::BTreeMap;

use super::matching::{identity, protocol};
use super::{Member, grouped, most_widely_held};
use crate::Case;
use crate::explain::{Split, splits};

/// One build's split, by member. Two or more have one.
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

/// For each build that members split with the same solvers and protocol.
pub(super) fn alike(members: &[Member]) -> Vec<Causes<'_>> {
    let all = members.iter().enumerate().flat_map(|(index, member)| {
        splits(&member.data).into_iter().map(move |split| {
            let code: Vec<_> = split.solvers().map(identity).collect();
            ((protocol(split.lineup.part), code), (index, split))
        })
    });
    let groups = grouped(all).into_iter();
    groups
        .filter_map(|(_, found)| on_shared_cases(members.len(), &found))
        .collect()
}

fn on_shared_cases<'a>(members: usize, found: &[(usize, Split<'a>)]) -> Option<Causes<'a>> {
    let input = |case: &Case| (case.size, case.density.to_bits());
    let mut holders = BTreeMap::new();
    for (member, split) in found {
        for (case, _) in &split.cases {
            let own = holders.entry(input(case));
            own.or_insert_with(|| vec![false; members])[*member] = true;
        }
    }
    let shared = most_widely_held(holders.into_iter().map(|(input, holders)| (holders, input)))?;
    let mut splits = vec![None; members];
    for (member, split) in found {
        let narrowed = split.over(|case| shared.binary_search(&input(case)).is_ok());
        splits[*member] = narrowed.filter(|own| own.cases.len() == shared.len());
    }
    (splits.iter().flatten().count() >= 2).then_some(Causes { splits })
}
