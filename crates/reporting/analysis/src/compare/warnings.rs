//! Differences between runs that are not their hardware, in one line each.

use itertools::Itertools;
use maxsq_record::{Machine, Part};

use super::disagreement::disagreement;
use super::index::Protocol;
use super::{Comparison, Member, code};
use crate::facts::{ENVIRONMENT, MITIGATIONS};
use crate::{grouped, text};

pub(super) fn all(comparison: &Comparison) -> Vec<String> {
    let members = comparison.members;
    let mut warnings = flaws(comparison);
    warnings.extend(like_machines(members));
    warnings.extend(code::differences(members));
    warnings.extend(surroundings(members));
    warnings.extend(timing(comparison));
    warnings
}

/// What is amiss with single runs.
fn flaws(comparison: &Comparison) -> Vec<String> {
    let members = comparison.members;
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
        &|member| !shares_anything(member, comparison),
    );
    warn(
        "Partial run",
        "If `maxsq profile` made it, --resume finishes it.",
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
        "Only its simulated counts describe them, and not its times.",
        &|member| members[member].is_modelled(),
    );
    warnings
}

fn shares_anything(member: usize, comparison: &Comparison) -> bool {
    let series = comparison.parts.iter().flat_map(|part| &part.series);
    let mut configurations = series.flat_map(|series| &series.configurations);
    let mut contrasts = comparison.causes.iter();
    configurations.any(|configuration| configuration.cases[member].is_some())
        || contrasts.any(|causes| causes.splits[member].is_some())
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
        "The same processor and settings: {groups}. A gap may be only the variation between runs."
    ))
}

/// Mitigations come with the processor, so they are held only against those of the same model.
fn surroundings(members: &[Member]) -> Vec<String> {
    let all: Vec<&Member> = members.iter().collect();
    let mut warnings: Vec<String> = ENVIRONMENT
        .into_iter()
        .filter_map(|(name, read)| disagreement(name, &all, read))
        .collect();
    let by_model = grouped(members.iter().map(|member| {
        let machine = &member.data.run().machine;
        ((&machine.cpu, &machine.cpu_id), member)
    }));
    let (name, read) = MITIGATIONS;
    warnings.extend(
        by_model
            .iter()
            .filter_map(|(_, like)| disagreement(name, like, read)),
    );
    warnings
}

/// Ratios and curves are shown together however their calls were timed.
fn timing(comparison: &Comparison) -> Option<String> {
    let members = comparison.members;
    let mut figures: Vec<Vec<(usize, &Part)>> = Vec::new();
    for causes in &comparison.causes {
        let splits = causes.splits.iter().enumerate();
        let parts =
            splits.filter_map(|(member, split)| Some((member, split.as_ref()?.group.part())));
        figures.push(parts.collect());
    }
    for curves in &comparison.by_size {
        let mut parts = Vec::new();
        for (member, cases) in curves.cases.iter().enumerate() {
            parts.extend(
                cases
                    .first()
                    .map(|case| (member, members[member].data.part_of(case))),
            );
        }
        figures.push(parts);
    }

    let mut keys = Vec::new();
    let mut unlike = Vec::new();
    for parts in figures {
        let first = Protocol::of(parts[0].1);
        for (member, part) in parts {
            for key in Protocol::of(part).keys_unlike(first) {
                keys.push(key);
                unlike.push(member);
            }
        }
    }
    let keys = text::some(keys.into_iter().unique())?;
    let names = unlike
        .into_iter()
        .sorted()
        .dedup()
        .map(|member| &members[member].name);
    Some(format!(
        "Timed with other settings of {keys}: {}.",
        text::names(names)
    ))
}
