//! Reads a matrix of bytes or of bits, 64 cells at a time.

use std::hint::cold_path;

use maxsq_grid::{BitGrid, Grid};

use crate::packing::{pack_first, padded};
use crate::simd::{MAX_LANES, Simd, prefetch};
use crate::work;

/// The cells that a scan of a long run takes at once.
pub(crate) const BLOCK: usize = 512;

/// How many bytes ahead the copy of a row prefetches.
const AHEAD: usize = 1024;

/// A matrix whose cells can be read in any order. Bits past the end of a row may hold anything.
pub(crate) trait Cells: Copy + Sync {
    /// Whether a row is so cheap to read that skipping it gains nothing.
    const PACKED: bool;

    fn rows(self) -> usize;
    fn cols(self) -> usize;
    /// The 64 cells from `col`, the first in the lowest bit.
    fn window<V: Simd>(self, simd: V, row: usize, col: usize) -> u64;
    /// A window from `first` that is right only up to `last`, for less traffic with memory.
    #[inline(always)]
    fn between<V: Simd>(self, simd: V, row: usize, [first, _last]: [usize; 2]) -> u64 {
        self.window(simd, row, first)
    }
    /// The window at column `64 * index`.
    fn word<V: Simd>(self, simd: V, row: usize, index: usize) -> u64;
    /// Whether the [`BLOCK`] cells from column `64 * index` are known, cheaply, to be all ones.
    #[inline(always)]
    fn is_full_block(self, _row: usize, _index: usize) -> bool {
        false
    }
    /// ANDs a row into `words`.
    #[inline(always)]
    fn and_row<V: Simd>(self, simd: V, row: usize, words: &mut [u64]) {
        for (index, word) in words.iter_mut().enumerate() {
            *word &= self.word(simd, row, index);
        }
    }
    /// Writes a row that fits into `line`. The bits after it may be anything.
    fn copy_line<V: Simd>(self, simd: V, row: usize, line: &mut [u64; MAX_LANES]);
    /// Asks for the cache line of a cell, which need not exist.
    fn prefetch(self, row: usize, col: usize);
    fn storage(&self) -> Storage<'_>;
}

/// All rows of a matrix, as they lie in memory.
pub(crate) enum Storage<'a> {
    Bytes(&'a [u8]),
    Bits(&'a [u64]),
}

/// One byte a cell.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    cells: &'a [u8],
    rows: usize,
    cols: usize,
}

impl<'a> From<&'a Grid> for Bytes<'a> {
    fn from(grid: &'a Grid) -> Self {
        Self {
            cells: grid.cells(),
            rows: grid.rows(),
            cols: grid.cols(),
        }
    }
}

impl Cells for Bytes<'_> {
    const PACKED: bool = false;

    #[inline(always)]
    fn rows(self) -> usize {
        self.rows
    }

    #[inline(always)]
    fn cols(self) -> usize {
        self.cols
    }

    #[inline(always)]
    fn window<V: Simd>(self, simd: V, row: usize, col: usize) -> u64 {
        work::count(1);
        pack_first(simd, &self.cells[row * self.cols + col..])
    }

    #[inline(always)]
    fn word<V: Simd>(self, simd: V, row: usize, index: usize) -> u64 {
        self.window(simd, row, 64 * index)
    }

    #[inline(always)]
    fn copy_line<V: Simd>(self, simd: V, row: usize, line: &mut [u64; MAX_LANES]) {
        let at = row * self.cols;
        let Some(cells) = self.cells.get(at..at + 64 * MAX_LANES) else {
            cold_path();
            for (index, word) in line[..self.cols.div_ceil(64)].iter_mut().enumerate() {
                *word = self.word(simd, row, index);
            }
            return;
        };
        for (index, (word, cells)) in line.iter_mut().zip(cells.as_chunks().0).enumerate() {
            // A look at the width for every word would cost more than it saves.
            if index.is_power_of_two() && 64 * index >= self.cols {
                break;
            }
            work::count(1);
            prefetch(cells, AHEAD);
            *word = simd.pack(cells);
        }
    }

    #[inline(always)]
    fn prefetch(self, row: usize, col: usize) {
        prefetch(self.cells, row.wrapping_mul(self.cols).wrapping_add(col));
    }

    #[inline(always)]
    fn between<V: Simd>(self, simd: V, row: usize, [first, last]: [usize; 2]) -> u64 {
        work::count(1);
        let at = row * self.cols + first;
        // Reading from the start of the cache line keeps out of the next, if the cells allow it.
        let into_line = self.cells.as_ptr().addr().wrapping_add(at) % 64;
        let back = into_line.min(63 - (last - first)).min(at);
        pack_first(simd, &self.cells[at - back..]) >> back
    }

    #[inline(always)]
    fn storage(&self) -> Storage<'_> {
        Storage::Bytes(self.cells)
    }
}

/// One bit a cell.
#[derive(Clone, Copy)]
pub(crate) struct Bits<'a> {
    words: &'a [u64],
    rows: usize,
    cols: usize,
    pitch: usize,
}

impl<'a> Bits<'a> {
    #[inline(always)]
    pub(crate) fn new(words: &'a [u64], rows: usize, cols: usize) -> Self {
        let pitch = cols.div_ceil(64);
        Self {
            words,
            rows,
            cols,
            pitch,
        }
    }
}

impl<'a> From<&'a BitGrid> for Bits<'a> {
    fn from(grid: &'a BitGrid) -> Self {
        Self::new(grid.words(), grid.rows(), grid.cols())
    }
}

impl Cells for Bits<'_> {
    const PACKED: bool = true;

    #[inline(always)]
    fn rows(self) -> usize {
        self.rows
    }

    #[inline(always)]
    fn cols(self) -> usize {
        self.cols
    }

    #[inline(always)]
    fn window<V: Simd>(self, _: V, row: usize, col: usize) -> u64 {
        work::count(1);
        let index = row * self.pitch + col / 64;
        let high = self.words.get(index + 1).copied().unwrap_or(0);
        self.words[index] >> (col % 64) | high << 1 << (63 - col % 64)
    }

    #[inline(always)]
    fn word<V: Simd>(self, _: V, row: usize, index: usize) -> u64 {
        work::count(1);
        self.words[row * self.pitch + index]
    }

    #[inline(always)]
    fn and_row<V: Simd>(self, _: V, row: usize, words: &mut [u64]) {
        work::count(words.len());
        for (word, cells) in words.iter_mut().zip(&self.words[row * self.pitch..]) {
            *word &= cells;
        }
    }

    #[inline(always)]
    fn copy_line<V: Simd>(self, _: V, row: usize, line: &mut [u64; MAX_LANES]) {
        work::count(MAX_LANES);
        let words = &self.words[row * self.pitch..];
        match words.first_chunk() {
            Some(words) => *line = *words,
            None => *line = padded(words),
        }
    }

    #[inline(always)]
    fn is_full_block(self, row: usize, index: usize) -> bool {
        work::count(BLOCK / 64);
        let words = &self.words[row * self.pitch + index..][..BLOCK / 64];
        words.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX
    }

    #[inline(always)]
    fn prefetch(self, row: usize, col: usize) {
        prefetch(
            self.words,
            row.wrapping_mul(self.pitch).wrapping_add(col / 64),
        );
    }

    #[inline(always)]
    fn storage(&self) -> Storage<'_> {
        Storage::Bits(self.words)
    }
}
