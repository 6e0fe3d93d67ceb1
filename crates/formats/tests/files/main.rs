//! Files as people and programs write them.

mod binary;
mod mutation;
mod streaming;
mod support;
mod tables;
mod text;
mod writing;
