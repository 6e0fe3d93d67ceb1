//! Why full DP is slower than frequency: verdicts on H1–H5 and R1–R3, and what they rest on.
//!
//! docs/explanation.md states the rules. Solvers are found by their factors and designs by what a
//! part holds, so any experiment gets the verdicts that its record allows.

mod agreement;
mod checks;
mod control;
mod gap;
mod lineup;
mod misses;
mod prediction;
mod rule;
mod solvers;
mod split;
#[cfg(test)]
mod tests;

pub use agreement::{Agreement, agreements};
pub use checks::{Change, Check, checks};
pub use control::{Control, controls};
pub use lineup::{Form, LEVELS, Lineup, scope};
pub use prediction::{Prediction, predictions};
pub use split::{Breakdown, CAUSES, Split, splits};

use rayon::prelude::*;

use crate::{Dataset, Verdict};

/// The verdicts of an experiment that claims `explanation`.
pub fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let controls = controls(data);
    let judges: [&(dyn Fn() -> Verdict + Sync); 8] = [
        &|| misses::table_reads(data, &controls),
        &|| misses::both_layouts(data, &controls),
        &|| misses::fewer_misses(data, &controls),
        &|| gap::cache(data, &controls),
        &|| solvers::minimum(data),
        &|| gap::page_faults(data),
        &|| solvers::branch_misses(data),
        &|| solvers::unoptimised(data),
    ];
    judges.par_iter().map(|judge| judge()).collect()
}
