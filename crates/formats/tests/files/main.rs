//! Files as people and programs write them.

mod arrays;
mod binary;
mod levels;
mod mutation;
mod pasted;
mod pictures;
mod rasters;
mod ros;
mod streaming;
mod support;
mod tables;
mod text;
mod writing;
