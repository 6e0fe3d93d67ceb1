//! Experiment files, solver registry, plan and measuring loop of maxsq.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod compile;
mod cost;
mod experiment;
mod hash;
mod instruments;
mod likeness;
pub mod machine;
mod matrix;
mod merge;
mod model;
mod plan;
pub mod registry;
mod runner;
mod scratch;
mod session;
mod suggest;
mod system;
pub mod worker;

pub use cost::in_units;
pub use experiment::{Design, builtin_experiments};
pub use instruments::Mode;
pub use merge::merge;
pub use session::{Observer, Preview, Settings, preview, profile};
