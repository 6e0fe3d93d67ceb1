//! Chooses the blocks that a simulator has time for.

use std::collections::BTreeSet;

use maxsq_measure::job::Job;
use maxsq_record::{Counters, EventStatus, Part, Role, Size, Solver, Source, metric};

use super::job::can_measure;
use super::limits::sizes;
use crate::design::Design;

/// The counts that a part which prefers the cache model takes from it, unless hardware has them all.
const MODELLED: [&str; 4] = [
    metric::L1D_MISSES,
    metric::L2_MISSES,
    metric::LLC_MISSES,
    metric::BRANCH_MISSES,
];

/// The simulators that count `part`.
pub(super) fn simulators(part: &Part, counters: &Counters) -> BTreeSet<Source> {
    let has = |source: Source| counters.events.iter().any(|event| event.source == source);
    let mut sources = BTreeSet::new();
    if !part.prefers_model {
        sources.extend(counters.simulator);
    } else if has(Source::Model) && !has_every_level(counters) {
        sources.insert(Source::Model);
    }
    if part.model && counters.mode != "none" {
        sources.insert(Source::Model);
    }
    if part.lines && has(Source::Valgrind) {
        sources.insert(Source::Valgrind);
    }
    sources
}

fn has_every_level(counters: &Counters) -> bool {
    MODELLED.iter().all(|name| {
        counters.events.iter().any(|event| {
            event.name == *name && event.source == Source::Native && event.status == EventStatus::Ok
        })
    })
}

/// Callgrind has two levels of cache, and the cache model cannot follow a workload. So each of its
/// `jobs` is done once more, for the level between.
pub(super) fn for_middle_level(part: &Part, jobs: &[Job], counters: &Counters) -> Vec<Job> {
    let mut events = counters.events.iter();
    let has_column =
        events.any(|event| event.source == Source::Valgrind && event.name == metric::L2_MISSES);
    if !has_column || part.skips_middle_level {
        return Vec::new();
    }
    let again = |job: &Job| Job {
        counts_middle_level: true,
        ..job.clone()
    };
    let counted = jobs.iter().filter(|job| job.source == Source::Valgrind);
    counted.map(again).collect()
}

/// Takes a size at all its densities or not at all: seed by seed, smallest first, while they fit.
pub(super) fn within_budget(part: &Part, mut candidates: Vec<Job>) -> Vec<Job> {
    let mut left = part.simulate_seconds;
    let mut chosen = Vec::new();
    for round in candidates.chunk_by_mut(|a, b| a.block.seed == b.block.seed) {
        round.sort_by_key(|job| (job.block.size.cells(), job.block.size));
        for group in round.chunk_by(|a, b| a.block.size == b.block.size) {
            let seconds: f64 = group.iter().map(|job| job.seconds).sum();
            if seconds <= left {
                left -= seconds;
                chosen.extend_from_slice(group);
            }
        }
    }
    chosen
}

/// Says what a simulator leaves out of a part.
pub(super) fn coverage(
    design: &Design,
    part: &Part,
    source: Source,
    chosen: &[Job],
) -> Vec<String> {
    if part.simulate_seconds == 0.0 {
        return Vec::new();
    }
    let simulator = if source == Source::Valgrind {
        "Valgrind"
    } else {
        "The cache model"
    };
    let solvers = part
        .solvers
        .iter()
        .map(|name| design.solver(name))
        .filter(|solver| solver.role != Role::Control);
    let (able, unable): (Vec<&Solver>, Vec<&Solver>) =
        solvers.partition(|solver| can_measure(source, solver));
    let mut notes = Vec::new();
    // That the model sees only Rust kernels is news only where it is the one instrument.
    if !unable.is_empty() && (source == Source::Valgrind || !part.model) {
        let names: Vec<&str> = unable.iter().map(|solver| solver.name.as_str()).collect();
        let reason = if source == Source::Valgrind {
            "it cannot run AVX-512 or threads side by side"
        } else {
            "only the scalar Rust solvers have its probe"
        };
        notes.push(format!(
            "{simulator} leaves out {} in part {}: {reason}.",
            names.join(", "),
            part.name
        ));
    }
    let all: BTreeSet<Size> = sizes(design, part).map(|(size, ..)| size).collect();
    let left_out: Vec<String> = all
        .iter()
        .filter(|&&size| chosen.iter().all(|job| job.block.size != size))
        .map(Size::to_string)
        .collect();
    if !able.is_empty() && !left_out.is_empty() {
        notes.push(format!(
            "{simulator} leaves out {} in part {}, to stay within simulate_seconds = {}.",
            left_out.join(", "),
            part.name,
            part.simulate_seconds
        ));
    }
    notes
}
