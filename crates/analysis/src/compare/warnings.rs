//! Differences between runs that are not their hardware.

use std::collections::BTreeSet;

use itertools::{Itertools, chain};
use maxsq_record::{Machine, Part, Run};

use super::{Member, SharedPart, grouped};
use crate::facts::{BUILD, ENVIRONMENT, Fact};
use crate::text;

pub(super) fn all(members: &[Member], parts: &[SharedPart]) -> Vec<String> {
    let series = parts.iter().flat_map(|part| &part.series);
    let shared = series.flat_map(|series| &series.configurations);
    let faults = members.iter().enumerate().flat_map(|(index, member)| {
        let run = member.data.run();
        let is_alone = shared.clone().all(|each| each.cases[index].is_none());
        let is_shard = run.shard.is_some_and(|shard| shard.count > 1);
        let is_copy = members[..index].iter().any(|other| other.data.run() == run);

        let faults = [
            (
                run.build.debug,
                "Debug build",
                "Such figures say nothing about the solvers or the machine.",
            ),
            (
                is_alone,
                "Nothing in common with the other runs",
                "See what was left out.",
            ),
            (
                !run.complete,
                "Partial run",
                "`maxsq profile --resume` finishes it.",
            ),
            (
                is_shard,
                "One shard of a run",
                "`maxsq merge` joins shards.",
            ),
            (
                !run.failures.is_empty(),
                "A solver failed",
                "The run's own report says why.",
            ),
            (
                is_copy,
                "A copy of another run",
                "Their agreement is no evidence.",
            ),
            (
                member.is_modelled(),
                "Modelled caches",
                "Simulated counts describe those caches, and times the machine that ran the \
                 simulation.",
            ),
        ];
        faults.map(|(applies, topic, effect)| ((topic, effect), applies.then_some(&member.name)))
    });
    let faults = grouped(faults)
        .into_iter()
        .filter_map(|((topic, effect), names)| {
            let names = text::names(names.into_iter().flatten());
            (!names.is_empty()).then(|| format!("{topic}: {names}. {effect}"))
        });
    let around = differences(members, &ENVIRONMENT);
    let around = (!around.is_empty()).then(|| {
        format!(
            "The software around the solvers differs, so a gap may not be the \
             hardware's.{around}"
        )
    });
    chain![
        faults,
        like_machines(members),
        builds(members),
        around,
        experiments(members)
    ]
    .collect()
}

/// Runs on one kind of machine can differ by more than their intervals, which is easily laid at
/// the door of their labels or of their modelled caches.
fn like_machines(members: &[Member]) -> Option<String> {
    // Like nodes report slightly different amounts of memory.
    let kind = |member: &Member| Machine {
        memory_bytes: None,
        ..member.data.run().machine.as_listed()
    };
    let mut kinds = grouped(members.iter().map(|member| (kind(member), &member.name)));
    kinds.retain(|(_, names)| names.len() > 1);
    let groups = kinds.iter().map(|(_, names)| text::names(names)).join("; ");
    (!kinds.is_empty()).then(|| {
        format!(
            "The same processor and settings: {groups}. A gap in their times may be no more than \
             the variation from run to run. Runs of one experiment with one --label are \
             pooled as repeats."
        )
    })
}

/// Such as `a on x and y; b on z`, if the members that have a value do not all have the same.
fn disagreement(members: &[Member], value: impl Fn(&Run) -> Option<String>) -> Option<String> {
    let values = members
        .iter()
        .filter_map(|each| Some((value(each.data.run())?, &each.name)));
    let groups = grouped(values);
    let mut shown = groups
        .iter()
        .map(|(value, names)| format!("{value} on {}", text::names(names)));
    (groups.len() > 1).then(|| shown.join("; "))
}

/// A sentence for each of `facts` that differs, each after a space.
fn differences(members: &[Member], facts: &[Fact]) -> String {
    let sentence =
        |(name, read): &Fact| Some(format!(" Their {name}: {}.", disagreement(members, read)?));
    facts.iter().filter_map(sentence).collect()
}

fn builds(members: &[Member]) -> Option<String> {
    let mut found = differences(members, &BUILD);
    let solvers = members.iter().flat_map(|member| &member.data.run().solvers);
    let names: BTreeSet<&str> = solvers.map(|solver| &*solver.name).collect();
    let compilers = names.into_iter().filter_map(|name| {
        let compiler = |run: &Run| run.solver(name)?.external.as_ref()?.compiler.clone();
        Some((disagreement(members, compiler)?, name))
    });
    for (compilers, solvers) in grouped(compilers) {
        found += &format!(" The compiler of {}: {compilers}.", text::list(solvers));
    }
    // A commit does not pin down sources that were edited after it.
    let edited: Fact = ("binary, built from uncommitted changes", |run| {
        let is_edited = run.build.commit.as_ref()?.ends_with("-dirty");
        is_edited.then(|| run.build.binary_sha256.chars().take(8).collect())
    });
    found += &differences(members, &[edited]);
    (!found.is_empty()).then(|| {
        format!("The builds differ, so a gap may be the code's and not the machine's.{found}")
    })
}

fn experiments(members: &[Member]) -> Option<String> {
    let (first, others) = members.split_first()?;
    let differing = others.iter().filter_map(|member| {
        let keys = text::some(differing_keys(first.data.run(), member.data.run()))?;
        Some((keys, &member.name))
    });
    let shown = |(keys, names)| format!("the settings of {} differ in {keys}", text::names(names));
    let differences = grouped(differing).into_iter().map(shown).join("; ");
    let first = text::names([&first.name]);
    (!differences.is_empty()).then(|| {
        format!(
            "The experiments differ. Held against {first}, {differences}. Figures cover only \
             what matches, but each verdict rests on its own run's whole experiment."
        )
    })
}

fn differing_keys(first: &Run, other: &Run) -> Vec<&'static str> {
    fn differ<T: Ord>([ours, theirs]: [impl IntoIterator<Item = T>; 2]) -> bool {
        BTreeSet::from_iter(ours) != BTreeSet::from_iter(theirs)
    }
    let by_part = |a: &Part, b: &Part| {
        [
            ("solvers", differ([&a.solvers, &b.solvers])),
            ("reference", a.reference != b.reference),
            ("sizes", differ([&a.sizes, &b.sizes])),
            ("densities", a.densities != b.densities),
            ("patterns", differ([&a.patterns, &b.patterns])),
            ("files", differ([&a.files, &b.files])),
            ("seeds", a.seeds != b.seeds),
            ("iterations", a.iterations != b.iterations),
            ("warmups", a.warmups != b.warmups),
            ("repeat_matrix", a.repeat_matrix != b.repeat_matrix),
            ("back_to_back", a.back_to_back != b.back_to_back),
            ("estimator", a.estimator != b.estimator),
        ]
    };
    let (runs, [a, b]) = ([first, other], [&first.experiment, &other.experiment]);
    let parts = [a, b].map(|each| each.parts.iter().map(|part| &part.name));
    let contents = runs.map(|run| run.files.iter().map(|file| (&file.sha256, &file.rule)));
    let whole = [
        ("name", a.name != b.name),
        ("claims", a.claims != b.claims),
        ("parts", differ(parts)),
        ("file contents", differ(contents)),
    ];
    let namesakes = a
        .parts
        .iter()
        .filter_map(|part| Some(by_part(part, other.part(&part.name)?)));
    let keys = grouped(chain(whole, namesakes.flatten())).into_iter();
    keys.filter_map(|(key, differs)| differs.contains(&true).then_some(key))
        .collect()
}
