//! How the members' experiments differ.

use std::collections::BTreeSet;

use itertools::Itertools;
use maxsq_record::{Part, Run};

use super::Member;
use crate::{grouped, text};

/// A key of an experiment, and whether two runs or parts differ in it.
type Key<T> = (&'static str, fn(&T, &T) -> bool);

const OF_RUN: [Key<Run>; 4] = [
    ("name", |a, b| a.experiment.name != b.experiment.name),
    ("claims", |a, b| a.experiment.claims != b.experiment.claims),
    ("parts", |a, b| part_names(a) != part_names(b)),
    ("file contents", |a, b| file_contents(a) != file_contents(b)),
];

const OF_PART: [Key<Part>; 12] = [
    ("solvers", |a, b| set(&a.solvers) != set(&b.solvers)),
    ("reference", |a, b| a.reference != b.reference),
    ("sizes", |a, b| set(&a.sizes) != set(&b.sizes)),
    ("densities", |a, b| a.densities != b.densities),
    ("patterns", |a, b| set(&a.patterns) != set(&b.patterns)),
    ("files", |a, b| set(&a.files) != set(&b.files)),
    ("seeds", |a, b| a.seeds != b.seeds),
    ("iterations", |a, b| a.iterations != b.iterations),
    ("warmups", |a, b| a.warmups != b.warmups),
    ("repeat_matrix", |a, b| a.repeat_matrix != b.repeat_matrix),
    ("back_to_back", |a, b| a.back_to_back != b.back_to_back),
    ("estimator", |a, b| a.estimator != b.estimator),
];

fn set<T: Ord>(items: &[T]) -> BTreeSet<&T> {
    items.iter().collect()
}

fn part_names(run: &Run) -> BTreeSet<&String> {
    run.experiment.parts.iter().map(|part| &part.name).collect()
}

fn file_contents(run: &Run) -> BTreeSet<(&String, &String)> {
    run.files
        .iter()
        .map(|file| (&file.sha256, &file.rule))
        .collect()
}

/// Holds each member against the first.
pub(super) fn warning(members: &[Member]) -> Option<String> {
    let (first, others) = members.split_first()?;
    let mut differing = Vec::new();
    for member in others {
        let keys = differing_keys(first.data.run(), member.data.run());
        if !keys.is_empty() {
            differing.push((text::list(keys), &member.name));
        }
    }
    if differing.is_empty() {
        return None;
    }
    let differences = grouped(differing)
        .into_iter()
        .map(|(keys, names)| format!("the settings of {} differ in {keys}", text::names(names)))
        .join("; ");
    Some(format!(
        "The experiments differ. Held against {}, {differences}. Figures cover only what matches, \
         but each verdict rests on its own run's whole experiment.",
        text::names([&first.name])
    ))
}

fn differing_keys(first: &Run, other: &Run) -> Vec<&'static str> {
    let mut keys = Vec::new();
    for (key, differs) in OF_RUN {
        if differs(first, other) {
            keys.push(key);
        }
    }
    for (key, differs) in OF_PART {
        let differs_from_namesake = |part: &Part| {
            other
                .part(&part.name)
                .is_some_and(|namesake| differs(part, namesake))
        };
        if first.experiment.parts.iter().any(differs_from_namesake) {
            keys.push(key);
        }
    }
    keys
}
