//! Experiment files, plan and measuring loop of maxsq.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod differences;
pub mod geometry;
mod instruments;
mod merge;
pub mod registry;

mod session;
pub mod why;
pub mod worker;

pub use maxsq_solvers::OPT_LEVEL;

pub use instruments::Mode;
pub use merge::merge;
pub use session::{Observer, Preview, Settings, preview, profile};
