//! What limits a run: a debug build, scripted counts, missing samples, and solvers that failed.

use itertools::Itertools;
use maxsq_analysis::text::{count, list, some};
use maxsq_analysis::{Dataset, Group, clustered};
use maxsq_record::{Failure, FailureKind, Run};

use super::sample_count;
use crate::document::Section;

pub(crate) fn warnings(data: &Dataset) -> Vec<String> {
    let run = data.run();
    let mut warnings = Vec::new();
    if run.build.debug {
        warnings.push(
            "DEBUG BUILD: every figure and verdict here is void. Measure again with a release \
             build."
                .into(),
        );
    }
    if run.machine.scripted {
        warnings.push(
            "SCRIPTED PROCESSOR: a test's script stood in for the counters, so no hardware count \
             here was measured."
                .into(),
        );
    }
    if !run.complete {
        warnings.push(format!(
            "This run is partial: it has {} of {} planned samples. If `maxsq profile` made it, \
             the same command with --resume finishes it.",
            count(sample_count(data) as u64),
            count(run.planned_samples)
        ));
    }
    if let Some(shard) = run.shard
        && shard.count > 1
    {
        warnings.push(format!(
            "This is shard {} of {}, so it is partial. `maxsq merge` joins the shards.",
            shard.index, shard.count
        ));
    }
    warnings.extend(unchecked_answers(data));
    for alike in clustered(&run.failures, |a, b| a.kind == b.kind) {
        warnings.push(missing_builds(run, &alike).unwrap_or_else(|| describe(&alike)));
    }
    warnings
}

fn unchecked_answers(data: &Dataset) -> Option<String> {
    let groups = data
        .parts()
        .iter()
        .filter_map(|part| Group::whole(data, part));
    // A small input may well have one answer, such as that nothing was found.
    let (constant, varied): (Vec<_>, Vec<_>) = groups.partition(Group::has_constant_answers);
    let bases = |groups: &[Group]| -> Vec<String> {
        let solvers = groups.iter().flat_map(Group::solvers);
        solvers.map(|solver| solver.base.clone()).unique().collect()
    };
    let checked = bases(&varied);
    let names = some(
        bases(&constant)
            .into_iter()
            .filter(|base| !checked.contains(base)),
    )?;
    Some(format!(
        "The answer of {names} never changes with the seed, so nothing has checked that they \
         compute the same. Make the input from the seed, and return the result or sum it up in \
         `maxsq_digest`."
    ))
}

/// The warning that each figure carries, if any.
pub(crate) fn stamp(run: &Run) -> Option<&'static str> {
    if run.build.debug {
        Some("DEBUG BUILD: these figures are void")
    } else if run.machine.scripted {
        Some("Scripted processor: no hardware count was measured")
    } else if !run.complete || run.shard.is_some_and(|shard| shard.count > 1) {
        Some("From a partial run")
    } else {
        None
    }
}

pub(crate) fn failures(run: &Run) -> Section {
    let mut section = Section::open("Failures");
    for alike in clustered(&run.failures, |a, b| {
        a.kind == b.kind && a.detail == b.detail
    }) {
        section.paragraph(describe(&alike));
        let detail = &alike[0].detail;
        if !detail.trim().is_empty() {
            section.preformatted(detail);
        }
    }
    section
}

/// A sentence on failures of one kind.
fn describe(failures: &[&Failure]) -> String {
    let solvers = list(failures.iter().map(|failure| &failure.solver));
    let each = if failures.len() > 1 { "Each of " } else { "" };
    format!("{each}{solvers} {}.", failures[0].kind.describe())
}

/// A shorter one where all that failed are builds whose compiler is missing.
fn missing_builds(run: &Run, failures: &[&Failure]) -> Option<String> {
    let mut builds = Vec::new();
    for failure in failures {
        let is_of_build = failure.solver.contains('@');
        if failure.kind != FailureKind::NoCompiler || !is_of_build {
            return None;
        }
        builds.push(&run.solver(&failure.solver)?.build);
    }
    let builds = list(builds.iter().unique());
    Some(format!(
        "Left out, because the compiler is missing: {builds}."
    ))
}
