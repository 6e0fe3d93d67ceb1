//! Reads an experiment, and plans its jobs.
//!
//! A [`Design`] comes from a TOML file, or from the [`Question`] of `maxsq why`. Bad input ends there.
//! A [`Plan`](plan::Plan) then lays it out as jobs. It depends on no timing, so shards and resumed runs
//! agree on it.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod builtin;
mod chain;
mod contrast;
pub mod cost;
mod design;
mod external;
mod factors;
mod files;
mod names;
mod part;
pub mod plan;
mod question;
mod read;
mod solvers;
pub mod suggest;
mod value;
mod variant;
mod workloads;

pub use design::Design;
pub use names::distinct_name;
pub use question::{Effort, Extent, FileOptions, Question};
pub use read::builtin_experiments;
