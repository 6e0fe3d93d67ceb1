//! Experiment files, plan and measuring loop of maxsq.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod child;
mod compile;
mod cost;
mod cpp;
mod differences;
mod environment;
mod experiment;
mod hash;
mod instruments;
mod library;
mod lines;
pub mod machine;
mod memory;
mod merge;
mod model;
mod plan;
pub mod registry;

mod scratch;
mod session;
mod stack;
mod suggest;
mod system;
mod tool;
pub mod why;
pub mod worker;

pub use cost::in_units;
pub use experiment::{Design, builtin_experiments};
pub use instruments::Mode;
pub use maxsq_solvers::OPT_LEVEL;
pub use merge::merge;
pub use session::{Observer, Preview, Settings, preview, profile};
