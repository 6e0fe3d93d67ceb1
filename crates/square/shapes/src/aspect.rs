//! The largest rectangle of a given shape.
//!
//! The sizes that an [`Aspect`] allows form a chain, in which each is taller and wider than the
//! last. So only the next size is ever looked for, in a window of as many rows as it is tall. If
//! the AND of those rows has a long enough run of ones, the window grows downwards to the next
//! size, and otherwise it slides down by one row. Neither of its ends ever moves up.

mod runs;
mod window;

use std::num::NonZeroU64;

use maxsq_grid::Grid;

use self::window::{STRIP_WORDS, Strip};
use crate::Rectangle;

/// A ratio of width to height.
///
/// A rectangle has it when its longer side is its shorter side times the ratio, rounded to the
/// nearest cell, with a half rounded up. No rectangle of the same height or of the same width is
/// then nearer to the ratio. 16:9 allows 2 by 1, 4 by 2, 5 by 3, 7 by 4 and so on.
#[derive(Debug, Clone, Copy)]
pub struct Aspect {
    /// The part for the number of columns.
    pub width: NonZeroU64,
    /// The part for the number of rows.
    pub height: NonZeroU64,
}

impl Aspect {
    /// The height and width of the rectangle whose shorter side has this many cells.
    pub fn sides(self, shorter: usize) -> (usize, usize) {
        let greater = u128::from(self.width.max(self.height).get());
        let lesser = u128::from(self.width.min(self.height).get());
        let longer = (shorter as u128 * greater + lesser / 2) / lesser;
        let longer = usize::try_from(longer).unwrap_or(usize::MAX);
        if self.width >= self.height {
            (shorter, longer)
        } else {
            (longer, shorter)
        }
    }
}

/// The largest all-ones rectangle of this aspect; of equals the topmost, then the leftmost.
/// `None` if not even the smallest fits.
///
/// Takes time linear in the cells, and memory proportional to the width.
///
/// ```
/// use maxsq_shapes::{Aspect, rectangle_of_aspect};
///
/// let grid = maxsq_grid::Grid::from_fn(20, 30, |_, col| col > 4);
/// let aspect = Aspect { width: 16.try_into()?, height: 9.try_into()? };
/// let found = rectangle_of_aspect(&grid, aspect).unwrap();
/// assert_eq!((found.height, found.width, found.top, found.left), (14, 25, 0, 5));
/// # Ok::<(), std::num::TryFromIntError>(())
/// ```
pub fn rectangle_of_aspect(grid: &Grid, aspect: Aspect) -> Option<Rectangle> {
    if grid.cells().is_empty() {
        return None;
    }
    let mut stream = AspectStream::new(grid.cols(), aspect);
    for row in grid.cells().chunks_exact(grid.cols()) {
        stream.push_bytes(row);
    }
    stream.finish()
}

/// [`rectangle_of_aspect`] for rows that arrive one at a time.
#[doc(hidden)]
#[derive(Debug)]
pub struct AspectStream {
    aspect: Aspect,
    cols: usize,
    /// One row as bits, the highest first: the newest row, and then the AND of the window.
    words: Vec<u64>,
    strips: Vec<Strip>,
    rows_seen: usize,
    /// The size that is looked for, and the window's first row.
    sought: Rectangle,
    best: Option<Rectangle>,
}

impl AspectStream {
    /// Starts a matrix of `cols` columns.
    pub fn new(cols: usize, aspect: Aspect) -> Self {
        let strips = cols.div_ceil(64 * STRIP_WORDS);
        let (height, width) = aspect.sides(1);
        Self {
            aspect,
            cols,
            words: vec![0; strips * STRIP_WORDS],
            strips: vec![Strip::new(); strips],
            rows_seen: 0,
            sought: Rectangle {
                height,
                width,
                top: 0,
                left: 0,
            },
            best: None,
        }
    }

    /// Adds a row of one byte a cell, each 0 or 1.
    pub fn push_bytes(&mut self, row: &[u8]) {
        assert_eq!(row.len(), self.cols, "a row has one byte for each column");
        // The product gathers the lowest bit of each of eight bytes in its highest byte.
        let gather = |cells: [u8; 8]| u64::from_le_bytes(cells).wrapping_mul(0x8040_2010_0804_0201);
        let (whole, rest) = row.as_chunks::<64>();
        for (word, cells) in self.words.iter_mut().zip(whole) {
            let eights = cells.as_chunks().0.iter();
            *word = eights.fold(0, |bits, &cells| bits << 8 | gather(cells) >> 56);
        }
        self.set_last_word(rest, 1);
        self.search();
    }

    /// Adds a row of a raw PBM; `invert` makes stored 0 the one-cell.
    pub fn push_pbm(&mut self, row: &[u8], invert: bool) {
        let bytes = self.cols.div_ceil(8);
        assert_eq!(row.len(), bytes, "a row has one byte for 8 columns");
        let (whole, rest) = row.as_chunks();
        for (word, &bytes) in self.words.iter_mut().zip(whole) {
            *word = u64::from_be_bytes(bytes);
        }
        self.set_last_word(rest, 8);
        let words = &mut self.words[..self.cols.div_ceil(64)];
        if invert {
            words.iter_mut().for_each(|word| *word = !*word);
        }
        if let Some(padded) = words.get_mut(self.cols / 64) {
            *padded &= !(u64::MAX >> (self.cols % 64));
        }
        self.search();
    }

    /// The largest rectangle in the rows so far.
    pub fn finish(self) -> Option<Rectangle> {
        self.best
    }

    /// Packs the end of a row that fills no whole word, where each part holds `bits` cells.
    fn set_last_word(&mut self, parts: &[u8], bits: usize) {
        if !parts.is_empty() {
            let append = |word: u64, &part: &u8| word << bits | u64::from(part);
            let word = parts.iter().fold(0, append);
            self.words[(self.cols - 1) / 64] = word << (64 - parts.len() * bits);
        }
    }

    fn search(&mut self) {
        if self.sought.width > self.cols {
            return;
        }
        let row = self.rows_seen;
        self.rows_seen += 1;
        let is_full = self.rows_seen - self.sought.top == self.sought.height;
        for (strip, bits) in self.strips.iter_mut().zip(self.words.as_chunks_mut().0) {
            strip.push(row, *bits);
            if is_full {
                *bits = strip.ones_from(self.sought.top);
            }
        }
        if !is_full {
            return;
        }
        let words = &self.words[..self.cols.div_ceil(64)];
        match runs::first_run(words, self.sought.width) {
            Some(left) => {
                let found = Rectangle {
                    left,
                    ..self.sought
                };
                let shorter = found.height.min(found.width);
                (self.sought.height, self.sought.width) = self.aspect.sides(shorter + 1);
                self.best = Some(found);
            }
            None => self.sought.top += 1,
        }
    }
}
