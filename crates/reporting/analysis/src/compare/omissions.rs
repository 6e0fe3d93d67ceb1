//! What a comparison leaves out, and why.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;
use maxsq_record::Size;
use serde::Serialize;

use super::Member;
use super::index::{Reason, Wanted};
use crate::{clustered, grouped, text};

/// Something that is not compared.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Omission {
    /// The members that it concerns.
    pub machines: Vec<String>,
    pub what: String,
    pub why: String,
}

/// An input, with its fields in the order that lists are sorted by.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Input {
    name: Arc<str>,
    cells: u64,
    size: Size,
    /// These sort as densities do.
    density_bits: u64,
}

/// What the configurations on one line have in common.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Heading {
    member: usize,
    part: String,
    reason: Reason,
}

/// The inputs that are left out, by solver.
type BySolver = BTreeMap<String, BTreeSet<Input>>;

/// A count that one member has and that is left out.
#[derive(Debug)]
struct OmittedCount {
    member: usize,
    name: String,
    why: String,
}

/// Gathers omissions, so that thousands of configurations take a few lines.
#[derive(Debug, Default)]
pub(super) struct Omissions {
    configurations: BTreeMap<Heading, BySolver>,
    counts: Vec<OmittedCount>,
}

impl Omissions {
    pub fn configuration(&mut self, member: usize, reason: Reason, wanted: &Wanted) {
        let heading = Heading {
            member,
            part: wanted.part.name.clone(),
            reason,
        };
        let case = wanted.case;
        let input = Input {
            name: case.input.clone(),
            cells: case.size.cells(),
            size: case.size,
            density_bits: case.density.to_bits(),
        };
        let by_solver = self.configurations.entry(heading).or_default();
        by_solver
            .entry(wanted.solver.name.clone())
            .or_default()
            .insert(input);
    }

    pub fn count(&mut self, member: usize, name: String, why: String) {
        self.counts.push(OmittedCount { member, name, why });
    }

    /// Members of which the same is said share a line.
    pub fn finish(self, members: &[Member]) -> Vec<Omission> {
        let mut lines: Vec<Omission> = Vec::new();
        let mut add = |member: usize, what: String, why: String| {
            let machine = members[member].name.clone();
            match lines
                .iter_mut()
                .find(|line| line.what == what && line.why == why)
            {
                Some(line) => line.machines.push(machine),
                None => lines.push(Omission {
                    machines: vec![machine],
                    what,
                    why,
                }),
            }
        };
        for (heading, by_solver) in self.configurations {
            let by_inputs = by_solver
                .into_iter()
                .map(|(solver, inputs)| (inputs, solver));
            for (inputs, solvers) in grouped(by_inputs) {
                let solvers = text::list(solvers);
                let what = format!(
                    "{solvers} in part {}, on {}",
                    heading.part,
                    describe(&inputs)
                );
                add(heading.member, what, heading.reason.describe());
            }
        }
        for alike in clustered(self.counts, |a, b| a.member == b.member && a.why == b.why) {
            let names = text::list(alike.iter().map(|count| &count.name));
            add(alike[0].member, names, alike[0].why.clone());
        }
        lines
    }
}

/// Such as `4 inputs (random; size 100×100 and 200×200; density 0.1 and 0.5)`.
fn describe(inputs: &BTreeSet<Input>) -> String {
    let names = inputs.iter().map(|input| &input.name).dedup();
    let sizes = inputs.iter().map(|input| input.size);
    let sizes = sizes.sorted_by_key(|&size| (size.cells(), size)).dedup();
    if inputs.iter().all(|input| input.size.is_of_workload()) {
        return format!("size {}", text::list(sizes));
    }
    let densities = inputs
        .iter()
        .map(|input| input.density_bits)
        .sorted()
        .dedup();
    format!(
        "{} ({}; size {}; density {})",
        text::counted(inputs.len(), "input"),
        text::list(names),
        text::list(sizes),
        text::list(densities.map(f64::from_bits).map(text::density))
    )
}
