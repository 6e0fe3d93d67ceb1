//! A trace-driven cache and branch simulator, and a closed-form model of the same misses.
//!
//! The tests hold the simulator against a naive LRU on random geometries and traces, and the closed
//! form against the simulator. The example `throughput` shows how fast it simulates.
//!
//! This crate is internal to maxsq and may change between releases.
#![doc(hidden)]

mod cache;
pub mod closed_form;
mod level;
mod predictor;
mod simulator;

pub use level::{Error, Level};
pub use simulator::{ByOperand, CURVE_KIB, Counts, OPERANDS, Simulator};
