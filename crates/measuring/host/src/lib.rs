//! What maxsq asks of the machine that it runs on: its description, process settings, temporary
//! folders and other programs.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

pub mod cpus;
mod environment;
pub mod hash;
pub mod machine;
pub mod memory;
pub mod pipe;
pub mod scratch;
pub mod shortage;
pub mod stack;
pub mod system;
pub mod tool;
