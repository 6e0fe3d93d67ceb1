//! The split of the gap by cause, on every member and over the same inputs.

use std::collections::BTreeMap;

use maxsq_record::{Cause, Side, Size, Step};

use super::index::{Protocol, same_code};
use super::{Member, has_two, most_widely_held};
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
}

/// How one cause differs between two machines.
#[derive(Debug)]
pub struct Difference {
    pub cause: Cause,
    /// What it adds to the second machine's ratio, less what it adds to the first's.
    pub change: f64,
    /// `None` unless both machines measured a price for it.
    pub priced: Option<Priced>,
}

/// The measured price of a cause's dearest event, on two machines.
#[derive(Debug)]
pub struct Priced {
    pub event: Count,
    pub first_ns: f64,
    pub second_ns: f64,
    /// The part of the change that these prices alone would give.
    pub change: f64,
}

impl Difference {
    /// The causes whose intervals do not overlap, the largest change first.
    pub fn between(first: &Split, second: &Split) -> Vec<Self> {
        let mut found: Vec<Self> = Cause::ALL
            .into_iter()
            .filter_map(|cause| Self::of(cause, first, second))
            .collect();
        found.sort_by(|a, b| b.change.abs().total_cmp(&a.change.abs()));
        found
    }

    fn of(cause: Cause, first: &Split, second: &Split) -> Option<Self> {
        let added_on_first = first.added_to_ratio(first.share(cause)?)?;
        let added_on_second = second.added_to_ratio(second.share(cause)?)?;
        if !added_on_first.is_apart_from(added_on_second) {
            return None;
        }
        Some(Self {
            cause,
            change: added_on_second.value - added_on_first.value,
            priced: Priced::of(cause, first, second, added_on_first.value),
        })
    }
}

impl Priced {
    /// `added` is what `cause` adds to the first machine's ratio.
    fn of(cause: Cause, first: &Split, second: &Split, added: f64) -> Option<Self> {
        let event = Count::of(cause).last()?;
        let first_ns = event.price(first.group.data.measured()?)?;
        let second_ns = event.price(second.group.data.measured()?)?;
        // The first machine's events, at the second one's price and against its baseline.
        let scale = second_ns / first_ns * first.times.baseline.value / second.times.baseline.value;
        Some(Self {
            event,
            first_ns,
            second_ns,
            change: added * (scale - 1.0),
        })
    }
}

/// One member's split of one contrast.
struct Held<'a> {
    member: usize,
    split: Split<'a>,
}

/// For each contrast that members split with the same solvers, steps and protocol.
pub(super) fn alike(members: &[Member]) -> Vec<Causes<'_>> {
    let mut all = Vec::new();
    for (member, run) in members.iter().enumerate() {
        for split in splits(&run.data) {
            if !split.contrast.control {
                all.push(Held { member, split });
            }
        }
    }
    clustered(all, |one, other| is_alike(&one.split, &other.split))
        .iter()
        .filter_map(|held| on_shared_cases(members.len(), held))
        .collect()
}

fn is_alike(one: &Split, other: &Split) -> bool {
    let same_solver = |side| same_code(one.solvers[side], other.solvers[side]);
    Protocol::of(one.group.part()) == Protocol::of(other.group.part())
        && one.contrast.input == other.contrast.input
        && same_steps(&one.contrast.steps, &other.contrast.steps)
        && Side::BOTH.into_iter().all(same_solver)
}

fn same_steps(ours: &[Step], theirs: &[Step]) -> bool {
    let same_step =
        |(a, b): (&Step, &Step)| a.cause == b.cause && a.solvers == b.solvers && a.input == b.input;
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(same_step)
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
        let narrowed = split.over(|case| shared.binary_search(&key(case)).is_ok());
        splits[*member] = narrowed.filter(|split| split.group.cases.len() == shared.len());
    }
    if has_two(&splits) {
        Some(Causes { splits })
    } else {
        None
    }
}
