//! Lays counts and samples of the clock, which come by instruction, on the lines of a solver's
//! source.

mod binaries;
mod binary;
mod counted;
mod names;
mod sampled;
mod skid;
mod sources;

use maxsq_host::hash::sha256;
use maxsq_record::Solver;

pub(crate) use binaries::Binaries;
pub(crate) use counted::{add_tlb_misses, profile};
pub(crate) use sampled::{Sampled, time_profile};
pub(crate) use sources::{Sources, distinct_name};

/// The label of what was found for `solver` on a block's `input`th input. Names can be too long for
/// one.
pub(crate) fn label(solver: &Solver, input: usize) -> String {
    format!("{} {input}", sha256(solver.name.as_bytes()))
}
