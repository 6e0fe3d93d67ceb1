//! Lays counts and samples of the clock, which come by instruction, on the lines of a solver's
//! source.

mod binaries;
mod binary;
mod counted;
mod names;
mod sampled;
mod skid;
mod sources;

pub(crate) use binaries::Binaries;
pub(crate) use counted::{add_tlb_misses, profile};
pub(crate) use sampled::time_profile;
pub(crate) use sources::{Sources, distinct_name};
