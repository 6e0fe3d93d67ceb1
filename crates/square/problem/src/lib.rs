//! The largest square, as a problem for the measuring loop.
//!
//! [`Matrices`] makes a block's inputs, sets built-in and foreign solvers up for them, and knows their
//! answers. [`check()`] holds a foreign solver against small matrices before it is measured.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

mod check;
mod child;
mod file;
mod library;
mod matrices;
mod plausible;
mod referee;

pub use check::check;
pub use file::{FileSource, as_input};
pub use matrices::{Equipment, Matrices};
