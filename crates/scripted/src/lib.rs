//! Kernels and processors that follow a script, for tests alone. Nothing here is measured.
#![doc(hidden)]
#![cfg(target_os = "linux")]

pub mod hierarchy;
mod kernel;

pub use kernel::{Scripted, zen4_rate};
