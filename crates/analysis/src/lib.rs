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
pub mod facts;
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

use itertools::chain;
use maxsq_record::Claims;

use contrast::Split;
pub use dataset::{AREA, Case, Dataset, Error, SIDE, Summary};
pub use drift::Drift;
pub use estimate::{Estimate, bootstrap};
pub use evidence::Evidence;
pub use group::{Group, clustered, grouped, spread, uncovered};
pub use overview::{Overview, Standing};
pub use per_seed::PerSeed;
pub use verdict::{Outcome, Quantity, Verdict};

/// A verdict on every claim that the experiment asks for. `splits` are those of `data`.
pub fn verdicts(data: &Dataset, splits: &[Split]) -> Vec<Verdict> {
    let asks = |claims| data.run().experiment.claims.contains(&claims);
    let on_results = asks(Claims::Paper).then(|| paper::verdicts(data));
    let on_causes = asks(Claims::Explanation).then(|| explain::verdicts(data, splits));
    chain(on_results, on_causes).flatten().collect()
}
