//! Files that maxsq writes.

mod file;
mod matrix;
mod overlay;

pub use file::NewFile;
pub use matrix::{Format, write_matrix};
pub use overlay::{Area, write_overlay};
