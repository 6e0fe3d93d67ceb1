//! The study of one paper: S. Bhandari's frequency algorithm for the maximal square.
//!
//! This crate alone knows the paper. It stands above `maxsq-analysis` and `maxsq-report`, which
//! serve any solvers.
//!
//! - [`stated`] holds the numbers that the paper gives.
//! - [`paper`] judges the results that the paper reports, P1–P9.
//! - [`explain`] judges its explanation, H1–H5, and the rivals R1–R3.
//! - `sparse_end` tests explanations of the figures on sparse input, which do not come back.
//! - [`styles`] explores how the way of writing DP moves the speed-up.
//! - [`report`] words and draws all that, and adds it to a run's report.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

pub mod coverage;
pub mod explain;
pub mod paper;
pub mod report;
mod sparse_end;
pub mod stated;
pub mod styles;
mod verdict;

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::Split;
use maxsq_record::{Claims, RUST_BUILD};

pub use verdict::{Quantity, Verdict};

/// A verdict on every claim that the experiment asks for. `splits` are those of `data`.
pub fn verdicts(data: &Dataset, splits: &[Split]) -> Vec<Verdict> {
    let claims = &data.run().experiment.claims;
    let mut verdicts = Vec::new();
    if claims.contains(&Claims::Paper) {
        verdicts.extend(paper::verdicts(data));
    }
    if claims.contains(&Claims::Explanation) {
        verdicts.extend(explain::verdicts(data, splits));
    }
    verdicts
}

/// The builds that have one of the paper's solvers, those of contrasts first; or else Rust.
fn paper_builds(data: &Dataset) -> Vec<&str> {
    let run = data.run();
    let paper = &run.experiment.paper;
    let bases = [&paper.frequency, &paper.full, &paper.rolling];
    let contrasts = run.experiment.contrasts.iter();
    let candidates = contrasts.filter_map(|contrast| data.solver(&contrast.candidate));
    let mut builds: Vec<&str> = candidates
        .chain(&run.solvers)
        .filter(|solver| bases.contains(&&solver.base) && solver.is_plain())
        .map(|solver| solver.build.as_str())
        .unique()
        .collect();
    if builds.is_empty() {
        builds.push(RUST_BUILD);
    }
    builds
}
