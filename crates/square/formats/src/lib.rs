//! Reads and writes binary matrices as text, images and arrays.
//!
//! Internal to maxsq: anything here may change between releases.
#![doc(hidden)]

mod array;
mod axes;
mod cells;
mod detect;
mod encoding;
mod error;
mod folder;
mod image;
mod input;
mod memory;
mod options;
mod ros;
mod rule;
mod sample;
mod scaling;
mod selection;
mod source;
mod spacing;
mod text;
mod write;

use std::path::Path;

use maxsq_grid::{Grid, Volume};

pub use cells::{Reading, RowSink, Want};
pub use encoding::decode_text;
pub use error::Error;
pub use input::Input;
pub use options::{Delimiter, Options};
pub use spacing::Spacing;
pub use write::{Area, Format, NewFile, write_matrix, write_overlay};

/// The most cells in one row of a file. It bounds the memory that a streamed file takes.
pub const MAX_COLS: usize = 1 << 26;

/// The cells of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Matrix {
    /// Two dimensions.
    Flat(Grid),
    /// Three dimensions.
    Volume(Volume),
}

/// A file's cells, and how they were read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Loaded {
    /// The cells.
    pub matrix: Matrix,
    /// Which cells became ones.
    pub rule: String,
    /// What was skipped or assumed, then the warnings.
    pub notes: Vec<String>,
}

/// Reads a matrix, going by the file's content.
pub fn read_path(path: &Path, options: &Options) -> Result<Loaded, Error> {
    Input::open(path)?.load(options)
}

/// Refuses a matrix that is too large to hold, or to read back from a file.
pub fn check_size(sides: &[usize]) -> Result<(), Error> {
    maxsq_grid::checked_cells(sides)?;
    check_width(sides.last().copied().unwrap_or(0))
}

fn check_width(cols: usize) -> Result<(), Error> {
    if cols > MAX_COLS {
        error::fail!(
            "a row of {cols} cells is past the limit of {MAX_COLS}; use a narrower matrix"
        );
    }
    Ok(())
}
