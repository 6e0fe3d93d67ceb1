//! Reads and writes binary matrices as text, images and NumPy arrays.
//!
//! Internal to maxsq: anything here may change between releases.
#![doc(hidden)]

mod encoding;
mod error;
mod options;

use std::path::Path;

use maxsq_grid::{Grid, Volume};

pub use encoding::decode_text;
pub use error::Error;
use error::{Result, fail};
pub use options::{Delimiter, Options};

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
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

/// Reads a matrix, going by the file's content.
pub fn read_path(path: &Path, options: &Options) -> Result<Loaded> {
    read(path, options).map_err(|error| error.at(path.display()))
}

fn read(path: &Path, options: &Options) -> Result<Loaded> {
    if options.threshold.is_some() || options.value.is_some() {
        fail!("a threshold or value does not apply to this file");
    }
    let text = decode_text(&std::fs::read(path)?)?;
    let (header, ones, zeros) = match text.starts_with("type ") {
        true => (4, ".GS", "@OTW"),
        false => (0, "1", "0"),
    };
    let (mut rows, mut cols, mut cells) = (0, 0, Vec::new());
    for (line, number) in text.lines().zip(1..).skip(header) {
        for cell in line.chars().filter(|cell| !cell.is_whitespace()) {
            if !ones.contains(cell) && !zeros.contains(cell) {
                fail!("line {number}: `{cell}` is none of `{zeros}{ones}`");
            }
            cells.push(u8::from(ones.contains(cell) != options.invert));
        }
        rows += usize::from(!line.trim().is_empty());
        if rows == 1 {
            cols = cells.len();
        }
        if cells.len() != rows * cols {
            fail!("line {number}: every row must have {cols} cells");
        }
    }
    Ok(Loaded {
        matrix: Matrix::Flat(Grid::new(rows, cols, cells)),
        rule: format!("cells in `{ones}`"),
        notes: Vec::new(),
    })
}
