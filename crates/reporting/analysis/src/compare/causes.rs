//! The split of the gap by cause, on every member and over the same inputs.

use std::collections::BTreeMap;

use maxsq_record::{Cause, Side, Size};

use super::index::{same_code, same_solver};
use super::{Member, has_two, most_widely_held};
use crate::contrast::{Split, splits};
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

    /// The causes that any member has a share for.
    pub fn found(&self) -> Vec<Cause> {
        let mut causes = Cause::ALL.to_vec();
        causes.retain(|&cause| {
            self.splits
                .iter()
                .flatten()
                .any(|each| each.share(cause).is_some())
        });
        causes
    }

    /// The splits of the largest set of members whose solvers have the same source and flags. Only
    /// between these can a difference be the machines'.
    pub fn alike(&self) -> Vec<Option<Split<'a>>> {
        let mut alike = vec![None; self.splits.len()];
        // Reversed, so that the first set wins a tie.
        let sets = self.by_source().into_iter().rev();
        for (member, split) in sets.max_by_key(Vec::len).unwrap_or_default() {
            alike[member] = Some(split.clone());
        }
        alike
    }

    /// Each member, with its split, whose source another member has too.
    pub(super) fn with_counterpart(&self) -> Vec<(usize, &Split<'a>)> {
        let sets = self.by_source().into_iter();
        sets.filter(|set| set.len() > 1).flatten().collect()
    }

    fn by_source(&self) -> Vec<Vec<(usize, &Split<'a>)>> {
        let splits = self.splits.iter().enumerate();
        let held = splits.filter_map(|(member, split)| Some((member, split.as_ref()?)));
        clustered(held, |(_, one), (_, other)| is_same_source(one, other))
    }
}

/// The digest of included files covers the system's headers too, so it is only warned of.
fn is_same_source(one: &Split, other: &Split) -> bool {
    let mut sides = Side::BOTH.into_iter();
    sides.all(|side| same_code(one.solvers[side], other.solvers[side]))
}

/// One member's split of one contrast.
struct Held<'a> {
    member: usize,
    split: Split<'a>,
}

/// For each pair of solvers that members set against each other on the same input.
pub(super) fn shared(members: &[Member]) -> Vec<Causes<'_>> {
    let mut all = Vec::new();
    for (member, run) in members.iter().enumerate() {
        for split in splits(&run.data) {
            if !split.contrast.control {
                all.push(Held { member, split });
            }
        }
    }
    clustered(all, |one, other| is_same_question(&one.split, &other.split))
        .iter()
        .filter_map(|held| on_shared_cases(members.len(), held))
        .collect()
}

fn is_same_question(one: &Split, other: &Split) -> bool {
    let mut sides = Side::BOTH.into_iter();
    sides.all(|side| same_solver(one.solvers[side], other.solvers[side]))
        && one.contrast.input == other.contrast.input
        && one.group.part().repeat_matrix == other.group.part().repeat_matrix
}

/// A case's size and the bits of its density, by which runs share it.
fn key(case: &Case) -> (Size, u64) {
    (case.size, case.density.to_bits())
}

/// The splits again, over the cases that the most members have.
fn on_shared_cases<'a>(members: usize, held: &[Held<'a>]) -> Option<Causes<'a>> {
    let mut holders: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for Held { member, split } in held {
        for case in &split.group.cases {
            let holders = holders.entry(key(case)).or_default();
            if !holders.contains(member) {
                holders.push(*member);
            }
        }
    }
    let shared = most_widely_held(holders.into_iter().map(|(key, holders)| (holders, key)))?;
    let mut splits = vec![None; members];
    for Held { member, split } in held {
        if splits[*member].is_some() {
            continue;
        }
        let narrowed = split.over(|case| shared.binary_search(&key(case)).is_ok());
        splits[*member] = narrowed.filter(|split| split.group.cases.len() == shared.len());
    }
    if has_two(&splits) {
        Some(Causes { splits })
    } else {
        None
    }
}
