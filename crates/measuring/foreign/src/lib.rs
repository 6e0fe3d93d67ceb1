//! Builds the solvers that are not compiled in.
//!
//! A [`Recipe`] names a source in C, C++, Rust, Python or Java, a ready library or a command.
//! Building it gives [`Code`], which a worker loads or starts.
//!
//! This crate serves the `maxsq` command, and its interface may change between releases.
#![doc(hidden)]

pub mod bundled;
mod cache;
mod code;
mod compilation;
mod compiler;
mod fingerprint;
mod form;
mod glue;
mod hosted;
pub mod library;
mod native;
mod openmp;
mod recipe;
mod site;
mod tidy;
mod tokens;
pub mod workload;

pub use cache::cache_folder;
pub use code::{Built, Code, Interface, Program};
pub use compilation::{Bundled, Compilation, SourceFile};
pub use compiler::Compiler;
pub use form::Language;
pub use recipe::Recipe;
