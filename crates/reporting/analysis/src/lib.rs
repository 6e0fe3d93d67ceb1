//! Statistics, contrasts and comparisons as pure functions of a maxsq record, for any solvers.
//!
//! This crate is internal to maxsq, and its interface may change in any release.
#![doc(hidden)]

mod allowance;
mod bootstrap;
pub mod compare;
pub mod contrast;
pub mod counts;
pub mod coverage;
mod dataset;
mod drift;
mod estimate;
mod evidence;
pub mod facts;
mod group;
pub mod ladder;
mod lists;
pub mod memory;
pub mod misses;
mod numbers;
mod overview;
mod pairing;
mod per_seed;
pub mod placement;
pub mod ranking;
pub mod stats;
pub mod sweep;
pub mod text;
mod thresholds;
mod verdict;

pub use allowance::Allowance;
pub use bootstrap::bootstrap;
pub use dataset::{AREA, Case, Dataset, Error, SIDE, Summary};
pub use drift::Drift;
pub use estimate::Estimate;
pub use evidence::{Evidence, Reading};
pub use group::Group;
pub use lists::{clustered, grouped, spread, uncovered};
pub use overview::{Overview, Standing};
pub use per_seed::PerSeed;
pub use verdict::{Outcome, percentage};
