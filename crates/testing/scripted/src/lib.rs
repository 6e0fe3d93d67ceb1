//! Kernels and processors that follow a script, for tests alone. Nothing here is measured.
#![doc(hidden)]
#![cfg(target_os = "linux")]

mod events;
pub mod hierarchy;
mod kernel;
pub mod processors;
mod rehearsal;

pub use events::Activity;
pub use kernel::{Scripted, zen4_rate};
pub use rehearsal::{in_miniature, rehearsal_of, script};
