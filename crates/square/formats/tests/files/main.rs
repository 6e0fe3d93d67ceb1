//! Files as people and programs write them.

mod advice;
mod arrays;
mod binary;
mod compression;
mod levels;
mod mutation;
mod pasted;
mod pictures;
mod rasters;
mod ros;
mod sidecars;
mod spacing;
mod streaming;
mod support;
mod tables;
mod text;
mod writing;
