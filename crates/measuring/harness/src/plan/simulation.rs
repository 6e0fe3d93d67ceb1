//! Chooses the blocks that a simulator has time for.

use std::collections::BTreeSet;

use maxsq_record::{Part, Role, Size, Solver, Source};

use super::job::{Job, can_measure};
use super::limits::sizes;
use crate::experiment::Study;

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
pub(super) fn coverage(study: &Study, part: &Part, source: Source, chosen: &[Job]) -> Vec<String> {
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
        .map(|name| study.solver(name))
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
    let all: BTreeSet<Size> = sizes(study, part).map(|(size, ..)| size).collect();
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
