//! The built-in solvers, compiled as they are timed.
//!
//! Every generic kernel is instantiated here, so this crate's settings decide its machine code.
//! Each module uses only those before it: [`generator`], [`matrix`], [`model`], [`runner`],
//! [`registry`].
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

pub mod generator;
pub mod matrix;
pub mod model;
pub mod registry;
pub mod runner;

/// Cargo's `opt-level` for the timed code.
pub const OPT_LEVEL: &str = env!("MAXSQ_OPT_LEVEL");
