//! Lays counts and samples of the clock, which come by instruction, on the lines of a solver's
//! source.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod binaries;
mod binary;
mod counted;
mod listing;
mod names;
mod sampled;
mod skid;
mod sources;
mod strays;

pub use binaries::Binaries;
pub use counted::{merge, profile};
pub use sampled::time_profile;
pub use sources::Sources;
