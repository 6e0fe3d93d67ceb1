//! Differences between runs that are not their hardware.

use std::collections::BTreeSet;

use itertools::Itertools;
use maxsq_record::{Machine, Run};

use super::{Member, SharedPart, experiments};
use crate::facts::{BUILD, ENVIRONMENT, Fact};
use crate::{grouped, text};

const HASH_DIGITS: usize = 8;

pub(super) fn all(members: &[Member], parts: &[SharedPart]) -> Vec<String> {
    let mut warnings = flaws(members, parts);
    warnings.extend(like_machines(members));
    warnings.extend(builds(members));
    warnings.extend(surroundings(members));
    warnings.extend(experiments::warning(members));
    warnings
}

/// What is amiss with single runs.
fn flaws(members: &[Member], parts: &[SharedPart]) -> Vec<String> {
    let run = |member: usize| members[member].data.run();
    let mut warnings = Vec::new();
    let mut warn = |flaw: &str, effect: &str, applies: &dyn Fn(usize) -> bool| {
        let flawed = (0..members.len()).filter(|&member| applies(member));
        let names = text::names(flawed.map(|member| &members[member].name));
        if !names.is_empty() {
            warnings.push(format!("{flaw}: {names}. {effect}"));
        }
    };
    warn(
        "Debug build",
        "Such figures say nothing about the solvers or the machine.",
        &|member| run(member).build.debug,
    );
    warn(
        "Scripted processor",
        "Its hardware counts were not measured.",
        &|member| run(member).machine.scripted,
    );
    warn(
        "Nothing in common with the other runs",
        "See what was left out.",
        &|member| !shares_anything(member, parts),
    );
    warn(
        "Partial run",
        "`maxsq profile --resume` finishes it.",
        &|member| !run(member).complete,
    );
    warn(
        "One shard of a run",
        "`maxsq merge` joins shards.",
        &|member| run(member).shard.is_some_and(|shard| shard.count > 1),
    );
    warn(
        "A solver failed",
        "The run's own report says why.",
        &|member| !run(member).failures.is_empty(),
    );
    warn(
        "A copy of another run",
        "Their agreement is no evidence.",
        &|member| (0..member).any(|earlier| run(earlier) == run(member)),
    );
    warn(
        "Modelled caches",
        "Simulated counts describe those caches, and times the machine that ran the simulation.",
        &|member| members[member].is_modelled(),
    );
    warnings
}

fn shares_anything(member: usize, parts: &[SharedPart]) -> bool {
    parts
        .iter()
        .flat_map(|part| &part.series)
        .flat_map(|series| &series.configurations)
        .any(|configuration| configuration.cases[member].is_some())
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
    if kinds.is_empty() {
        return None;
    }
    let groups = kinds.iter().map(|(_, names)| text::names(names)).join("; ");
    Some(format!(
        "The same processor and settings: {groups}. A gap in their times may be no more than the \
         variation from run to run. Runs of one experiment with one --label are pooled as repeats."
    ))
}

fn builds(members: &[Member]) -> Option<String> {
    // A commit does not pin down sources that were edited after it.
    let edited: Fact = ("binary, built from uncommitted changes", edited_binary);
    let mut sentences = differences(members, &BUILD);
    sentences.extend(compilers(members));
    sentences.extend(differences(members, &[edited]));
    if sentences.is_empty() {
        return None;
    }
    Some(format!(
        "The builds differ, so a gap may be the code's and not the machine's. {}",
        sentences.join(" ")
    ))
}

fn edited_binary(run: &Run) -> Option<String> {
    if !run.build.commit.as_ref()?.ends_with("-dirty") {
        return None;
    }
    Some(run.build.binary_sha256.chars().take(HASH_DIGITS).collect())
}

/// A sentence for each set of solvers whose compilers differ in the same way.
fn compilers(members: &[Member]) -> Vec<String> {
    let solvers = members.iter().flat_map(|member| &member.data.run().solvers);
    let names: BTreeSet<&str> = solvers.map(|solver| solver.name.as_str()).collect();
    let mut differing = Vec::new();
    for name in names {
        let compiler = |run: &Run| run.solver(name)?.external.as_ref()?.compiler.clone();
        if let Some(compilers) = disagreement(members, compiler) {
            differing.push((compilers, name));
        }
    }
    grouped(differing)
        .into_iter()
        .map(|(compilers, solvers)| {
            format!("The compiler of {}: {compilers}.", text::list(solvers))
        })
        .collect()
}

fn surroundings(members: &[Member]) -> Option<String> {
    let sentences = differences(members, &ENVIRONMENT);
    if sentences.is_empty() {
        return None;
    }
    Some(format!(
        "The software around the solvers differs, so a gap may not be the hardware's. {}",
        sentences.join(" ")
    ))
}

/// A sentence for each of `facts` that differs.
fn differences(members: &[Member], facts: &[Fact]) -> Vec<String> {
    let mut sentences = Vec::new();
    for (name, read) in facts {
        if let Some(values) = disagreement(members, read) {
            sentences.push(format!("Their {name}: {values}."));
        }
    }
    sentences
}

/// Such as `a on x and y; b on z`, if the members that have a value do not all have the same.
fn disagreement(members: &[Member], read: impl Fn(&Run) -> Option<String>) -> Option<String> {
    let mut values = Vec::new();
    for member in members {
        if let Some(value) = read(member.data.run()) {
            values.push((value, &member.name));
        }
    }
    let groups = grouped(values);
    if groups.len() < 2 {
        return None;
    }
    Some(
        groups
            .iter()
            .map(|(value, names)| format!("{value} on {}", text::names(names)))
            .join("; "),
    )
}
