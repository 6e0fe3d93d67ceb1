//! Experiment files, plan and measuring loop of maxsq.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod cost;
mod differences;
mod experiment;
pub mod geometry;
mod instruments;
mod merge;
mod plan;
pub mod registry;

mod session;
mod suggest;
pub mod why;
pub mod worker;

pub use maxsq_solvers::OPT_LEVEL;

pub use cost::in_units;
pub use experiment::{Design, builtin_experiments};
pub use instruments::Mode;
pub use merge::merge;
pub use session::{Observer, Preview, Settings, preview, profile};
