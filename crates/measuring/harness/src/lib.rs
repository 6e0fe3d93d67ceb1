//! Dispatches an experiment's jobs to worker processes, and stores what they find.
//!
//! [`profile`] is the parent's side of a run, and [`worker::serve`] a worker's.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod differences;
pub mod geometry;
mod instruments;
mod merge;
mod observer;
mod order;
mod prober;
pub mod registry;
mod session;
mod supervise;
pub mod why;
pub mod worker;

pub use maxsq_solvers::OPT_LEVEL;

pub use instruments::Mode;
pub use merge::merge;
pub use observer::Observer;
pub use session::{Preview, Resume, Settings, preview, profile};
