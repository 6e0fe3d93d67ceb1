//! A user's own functions, as a problem for the measuring loop.
//!
//! Nobody knows a workload's right answer, so [`Workloads`] holds each against the first. Before any
//! is measured, [`check()`] doubts calls that do too little. A [`probe()`] tells what a size costs.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod check;
mod library;
mod probe;
mod problem;

pub use check::check;
pub use probe::{Probe, count_items, probe};
pub use problem::Workloads;

/// Has an input that is too large fail in its workload, instead of bringing the machine down.
pub fn limit_memory() {
    if let Some(available) = maxsq_host::machine::available_memory() {
        maxsq_host::system::limit_data(maxsq_host::memory::allocated() + available);
    }
}
