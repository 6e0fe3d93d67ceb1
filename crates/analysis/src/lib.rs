//! Statistics and verdicts as pure functions of a maxsq record.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

pub mod compare;
mod dataset;
mod estimate;
mod evidence;
pub mod explain;
#[doc(hidden)]
pub mod made_up;
mod overview;
mod pairing;
pub mod paper;
mod per_seed;
pub mod stats;
pub mod text;
mod verdict;

use maxsq_record::Claims;

pub use dataset::{AREA, Case, Dataset, Error, SIDE, Summary};
pub use estimate::{Estimate, bootstrap};
pub use evidence::Evidence;
pub use overview::{Overview, Standing};
pub use per_seed::PerSeed;
pub use verdict::{Outcome, Quantity, Verdict};

/// A verdict on every claim that the experiment asks for.
pub fn verdicts(data: &Dataset) -> Vec<Verdict> {
    let claims = &data.run().experiment.claims;
    let mut verdicts = Vec::new();
    if claims.contains(&Claims::Paper) {
        verdicts.extend(paper::verdicts(data));
    }
    if claims.contains(&Claims::Explanation) {
        verdicts.extend(explain::verdicts(data));
    }
    // verdicts.json is read without the report's warning.
    let is_void =
        |verdict: &&mut Verdict| data.run().build.debug && verdict.verdict != Outcome::NotTested;
    for verdict in verdicts.iter_mut().filter(is_void) {
        verdict.verdict = Outcome::Inconclusive;
        verdict
            .sentence
            .insert_str(0, "Void, because a debug build measured it. ");
    }
    verdicts
}
