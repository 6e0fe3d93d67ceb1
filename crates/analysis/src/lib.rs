//! Statistics and verdicts as pure functions of a maxsq record.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

pub mod compare;
pub mod contrast;
pub mod counts;
pub mod coverage;
mod dataset;
mod drift;
mod estimate;
mod evidence;
pub mod explain;
mod group;
pub mod ladder;
mod overview;
mod pairing;
pub mod paper;
mod per_seed;
pub mod placement;
pub mod ranking;
pub mod stats;
pub mod styles;
pub mod text;
mod verdict;

use maxsq_record::Claims;

pub use dataset::{AREA, Case, Dataset, Error, SIDE, Summary};
pub use drift::Drift;
pub use estimate::{Estimate, bootstrap};
pub use evidence::Evidence;
pub use group::{Group, grouped, spread};
pub use overview::{Overview, Standing};
pub use per_seed::PerSeed;
pub use verdict::{Claim, Outcome, Quantity, Verdict};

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
    verdicts
}
