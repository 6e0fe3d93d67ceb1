//! The solver for rows that arrive one at a time.

use maxsq_grid::{MAX_SIDE, Square};

use crate::cells::Bits;
use crate::lists::{Listed, LongRuns, SpanLists};
use crate::row::{Convert, Row};
use crate::search::Search;
use crate::simd::Cpu;
use crate::stages::{Advance, Scratch};
use crate::teeth::Spacing;
use crate::{Error, Path};

/// Up to this side rows wait as bits. Past it only their long runs are kept.
const MAX_BITS_SIDE: usize = 256;

/// Narrow rows are searched this many words at a time, to spread the cost of starting.
const MIN_WORDS: usize = 1024;

/// Takes rows one at a time, in memory proportional to the width.
///
/// ```
/// let mut stream = maxsq_bitscan::Stream::new(3, None)?;
/// stream.push_bytes(&[0, 1, 1]);
/// stream.push_bits(&[0b111]);
/// stream.push_pbm(&[0b1100_0000], false);
/// let square = stream.finish().unwrap();
/// assert_eq!((square.side, square.top, square.left), (2, 0, 1));
/// # Ok::<(), maxsq_bitscan::Error>(())
/// ```
#[derive(Debug)]
pub struct Stream {
    cpu: Cpu,
    cols: usize,
    /// The rows that are dealt with and dropped.
    dropped: usize,
    /// The rows after those. They wait in `words` or in `runs`, as the side decides.
    waiting: usize,
    words: Vec<u64>,
    runs: SpanLists,
    best: Option<Square>,
    spacing: Spacing,
    scratch: Scratch,
}

impl Stream {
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
            cols,
            dropped: 0,
            waiting: 0,
            words: Vec::new(),
            runs: SpanLists::default(),
            best: None,
            spacing: Spacing::default(),
            scratch: Scratch::default(),
        })
    }

    /// Adds a row of one byte a cell; any non-zero byte is a one.
    ///
    /// # Panics
    /// If there are not `cols` bytes.
    pub fn push_bytes(&mut self, row: &[u8]) {
        self.push(Row::Bytes(row));
    }

    /// Adds a row in the form of [`BitGrid::row`](maxsq_grid::BitGrid::row). Bits past the last
    /// column are ignored.
    ///
    /// # Panics
    /// If there are not `cols.div_ceil(64)` words.
    pub fn push_bits(&mut self, row: &[u64]) {
        self.push(Row::Bits(row));
    }

    /// Adds a row of a raw PBM, where a byte's highest bit comes first. Stored 1 is a one, or
    /// with `invert` stored 0. Bits past the last column are ignored.
    ///
    /// # Panics
    /// If there are not `cols.div_ceil(8)` bytes.
    pub fn push_pbm(&mut self, row: &[u8], invert: bool) {
        self.push(Row::Pbm(row, invert));
    }

    /// The largest square; of equals the topmost, then the leftmost. `None` if no cell is a one.
    pub fn finish(mut self) -> Option<Square> {
        self.search();
        self.best
    }

    /// The side of a better square.
    fn side(&self) -> usize {
        self.best.map_or(0, |square| square.side) + 1
    }

    fn push(&mut self, row: Row<'_>) {
        row.assert_width(self.cols);
        let side = self.side();
        let pitch = self.cols.div_ceil(64);
        if side > self.cols {
            return;
        }
        let start = if side > MAX_BITS_SIDE {
            0
        } else {
            self.waiting * pitch
        };
        if self.words.len() < start + pitch {
            self.words.resize(start + pitch, 0);
        }
        self.cpu
            .run(Convert(row, self.cols, &mut self.words[start..][..pitch]));
        self.waiting += 1;
        // A search reads again the rows that the last one left, fewer than `side`.
        let is_due = if side > MAX_BITS_SIDE {
            self.keep_runs(1);
            self.waiting >= 2 * side
        } else {
            self.waiting >= (4 * side).min(2 * side + 64) && start >= MIN_WORDS
        };
        if is_due {
            self.search();
        }
    }

    /// Adds the long runs of the first `rows` rows of `words` to `runs`.
    fn keep_runs(&mut self, rows: usize) {
        let side = self.side();
        for words in self.words.chunks(self.cols.div_ceil(64)).take(rows) {
            self.cpu.run(LongRuns(words, side, &mut self.runs.spans));
            self.runs.close_list();
        }
    }

    /// Searches the waiting rows, and drops those on which no better square can start.
    fn search(&mut self) {
        let mut search = Search::new(0..self.waiting, self.best);
        search.spacing = self.spacing;
        let as_bits = search.side <= MAX_BITS_SIDE;
        if as_bits {
            let bits = Bits::new(&self.words, self.waiting, self.cols);
            search = self.cpu.run(Advance(bits, search, &mut self.scratch));
            let pitch = self.cols.div_ceil(64);
            self.words
                .copy_within(search.top * pitch..self.waiting * pitch, 0);
        } else {
            self.scratch
                .pivot
                .advance(&Listed(&self.runs, self.cols), &mut search);
            self.runs.prune(search.top, search.side);
        }
        if let Some(square) = search.best {
            let top = self.dropped + square.top;
            self.best = Some(Square { top, ..square });
        }
        self.spacing = search.spacing;
        self.dropped += search.top;
        self.waiting -= search.top;
        if as_bits && search.side > MAX_BITS_SIDE {
            self.keep_runs(self.waiting);
        }
    }

    /// The bytes that waiting rows have taken up at most.
    #[cfg(test)]
    pub(crate) fn held_bytes(&self) -> usize {
        8 * self.words.capacity() + 16 * self.runs.spans.capacity() + 8 * self.runs.len()
    }
}
