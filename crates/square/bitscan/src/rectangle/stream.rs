//! The rectangle solver for rows that arrive one at a time.

use maxsq_grid::MAX_SIDE;
use maxsq_shapes::Rectangle;

use super::narrow::{self, Narrow, PushNarrow};
use super::{Push, Sweep};
use crate::row::{Convert, Row};
use crate::runs::padded;
use crate::simd::{Cpu, Placed};
use crate::{Error, Path};

#[cfg(doc)]
use crate::Stream;

/// A [`Stream`] that finds the largest rectangle, also in memory proportional to the width.
///
/// ```
/// let mut stream = maxsq_bitscan::RectangleStream::new(3, None)?;
/// stream.push_bytes(&[0, 1, 1]);
/// stream.push_bits(&[0b111]);
/// stream.push_pbm(&[0b1110_0000], false);
/// let found = stream.finish().unwrap();
/// assert_eq!((found.height, found.width, found.top, found.left), (3, 2, 0, 1));
/// # Ok::<(), maxsq_bitscan::Error>(())
/// ```
#[derive(Debug)]
pub struct RectangleStream {
    cpu: Cpu,
    cols: usize,
    row: Vec<u64>,
    search: Search,
}

#[derive(Debug)]
enum Search {
    Narrow(Box<Narrow>),
    Wide(Box<Sweep>),
}

impl RectangleStream {
    /// Starts a matrix of `cols` columns, on `path` or else the best one.
    ///
    /// # Errors
    /// If the CPU lacks `path`, or `cols` is past [`MAX_SIDE`].
    pub fn new(cols: usize, path: Option<Path>) -> Result<Self, Error> {
        if cols > MAX_SIDE {
            return Err(Error::TooWide(cols));
        }
        Ok(Self {
            cpu: Cpu::new(path)?,
            row: vec![0; padded(cols.div_ceil(64))],
            cols,
            search: match cols {
                ..=narrow::MAX_COLS => Search::Narrow(Box::new(Narrow::new())),
                _ => Search::Wide(Box::new(Sweep::new(cols))),
            },
        })
    }

    /// Adds a row as [`Stream::push_bytes`] does, and panics when that does.
    pub fn push_bytes(&mut self, row: &[u8]) {
        self.push(Row::Bytes(row));
    }

    /// Adds a row as [`Stream::push_bits`] does, and panics when that does.
    pub fn push_bits(&mut self, row: &[u64]) {
        self.push(Row::Bits(row));
    }

    /// Adds a row as [`Stream::push_pbm`] does, and panics when that does.
    pub fn push_pbm(&mut self, row: &[u8], invert: bool) {
        self.push(Row::Pbm(row, invert));
    }

    /// The largest rectangle; of equal areas the topmost, then the leftmost, then the widest.
    /// `None` if no cell is a one.
    pub fn finish(mut self) -> Option<Rectangle> {
        match self.search {
            Search::Narrow(narrow) => narrow.finish(),
            Search::Wide(mut sweep) => {
                // A row of zeros ends the rectangles that are still growing.
                if sweep.heights.limit() > 0 {
                    self.row.fill(0);
                    self.cpu.run(Placed(Push(&mut sweep, &self.row)));
                }
                sweep.best.found()
            }
        }
    }

    fn push(&mut self, row: Row<'_>) {
        let cols = self.cols;
        row.assert_width(cols);
        self.cpu
            .run(Convert(row, cols, &mut self.row[..cols.div_ceil(64)]));
        match &mut self.search {
            Search::Narrow(narrow) => self.cpu.run(PushNarrow(narrow, self.row[0])),
            Search::Wide(sweep) => self.cpu.run(Placed(Push(sweep, &self.row))),
        }
    }
}
