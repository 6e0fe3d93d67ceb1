//! One solver's time by size, on each member's own sizes.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;
use maxsq_record::{Solver, Source};

use super::Member;
use super::index::same_code;
use crate::{Case, Dataset};

/// One solver on one kind of input. Two or more members have two or more sizes.
#[derive(Debug)]
pub struct BySize<'a> {
    pub solver: &'a Solver,
    /// What the first member that has it compares it with.
    pub reference: Option<&'a Solver>,
    /// By member, the smallest first. It is empty for a member with a single size.
    pub cases: Vec<Vec<&'a Case>>,
}

/// What the points of a curve have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key<'a> {
    solver: &'a str,
    input: Input<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Input<'a> {
    name: &'a str,
    density_bits: u64,
    is_repeated: bool,
}

impl<'a> BySize<'a> {
    /// The solvers on the input that the most members have at the most sizes.
    pub(super) fn widest(members: &'a [Member]) -> Vec<Self> {
        let timed: Vec<_> = members.iter().map(|each| timed(&each.data)).collect();
        let keys = timed.iter().flatten().map(|&(key, _)| key).unique();
        let by_key: Vec<_> = timed
            .iter()
            .map(|cases| cases.iter().copied().into_group_map())
            .collect();
        let all: Vec<(Input, Self)> = keys
            .filter_map(|key| Some((key.input, Self::of(key, members, &by_key)?)))
            .collect();
        let best = all.iter().min_by_key(|(_, curves)| {
            let points = curves.cases.iter().flatten().count();
            (
                Reverse((curves.members(), points)),
                curves.first().off_half(),
            )
        });
        let Some((input, most)) = best.map(|(input, curves)| (*input, curves.members())) else {
            return Vec::new();
        };
        all.into_iter()
            .filter(|(other, curves)| *other == input && curves.members() == most)
            .map(|(_, curves)| curves)
            .collect()
    }

    fn of(
        key: Key<'a>,
        members: &'a [Member],
        by_key: &[HashMap<Key<'a>, Vec<&'a Case>>],
    ) -> Option<Self> {
        let holder = by_key.iter().position(|cases| cases.contains_key(&key))?;
        let data = &members[holder].data;
        let solver = data.solver(key.solver)?;
        let mut cases = Vec::new();
        for (member, timed) in members.iter().zip(by_key) {
            let has_it = member
                .data
                .solver(key.solver)
                .is_some_and(|own| same_code(own, solver));
            let found = timed
                .get(&key)
                .filter(|_| has_it)
                .into_iter()
                .flatten()
                .copied();
            let mut sizes: Vec<&Case> = found.unique_by(|case| case.size).collect();
            sizes.sort_by_key(|case| case.size.cols);
            if sizes.len() < 2 {
                sizes.clear();
            }
            cases.push(sizes);
        }
        let curves = Self {
            solver,
            reference: data.reference(data.part_of(by_key[holder][&key][0]), solver),
            cases,
        };
        (curves.members() >= 2).then_some(curves)
    }

    /// Its input and density stand for all.
    pub fn first(&self) -> &'a Case {
        let mut cases = self.cases.iter().flatten();
        cases.next().expect("two or more members have cases")
    }

    /// Whether `member` has the same code for the reference.
    pub fn shares_reference(&self, member: &Member) -> bool {
        self.reference.is_some_and(|reference| {
            let own = member.data.solver(&reference.name);
            own.is_some_and(|own| same_code(own, reference))
        })
    }

    fn members(&self) -> usize {
        self.cases.iter().filter(|sizes| !sizes.is_empty()).count()
    }
}

/// Each timed case whose size is one number, with those of the leading part first.
fn timed(data: &Dataset) -> Vec<(Key<'_>, &Case)> {
    let lead = &data.run().experiment.lead;
    let mut timed = Vec::new();
    for part in data.parts().iter().sorted_by_key(|part| part.name != *lead) {
        for solver in data.contenders(part) {
            for case in data.cases(&part.name) {
                let has_one_number = case.size.is_square() || case.size.is_of_workload();
                if !has_one_number || !data.was_run(case, &solver.name, Source::Native) {
                    continue;
                }
                let input = Input {
                    name: &case.input,
                    density_bits: case.density.to_bits(),
                    is_repeated: part.repeat_matrix,
                };
                let solver = &solver.name;
                timed.push((Key { solver, input }, case));
            }
        }
    }
    timed
}
