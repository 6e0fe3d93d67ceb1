//! Reads a matrix of bytes or of bits, 64 cells at a time.

use maxsq_grid::{BitGrid, Grid};

use crate::simd::{Simd, prefetch};
use crate::{passes, work};

/// A matrix whose cells can be read in any order. Bits past the end of a row may hold anything.
pub(crate) trait Cells: Copy + Sync {
    /// Whether a row is so cheap to read that skipping it gains nothing.
    const PACKED: bool;

    fn rows(self) -> usize;
    fn cols(self) -> usize;
    /// The 64 cells from `col`, the first in the lowest bit.
    fn window<V: Simd>(self, simd: V, row: usize, col: usize) -> u64;
    /// The window at column `64 * index`.
    fn word<V: Simd>(self, simd: V, row: usize, index: usize) -> u64;
    /// Asks for the cache line of a cell, which need not exist.
    fn prefetch(self, row: usize, col: usize);
    /// Packs `row` into `cache` if it needs that, and meanwhile asks for row `next`.
    fn prepare<V: Simd>(self, simd: V, row: usize, next: usize, cache: &mut RowCache);
    /// A row that is prepared, in the form of [`BitGrid::row`].
    fn packed<'a>(&'a self, row: usize, cache: &'a RowCache) -> &'a [u64];
}

/// The packed form of recent rows. Rows fewer than [`RowCache::SLOTS`] apart never collide.
#[derive(Debug, Default)]
pub(crate) struct RowCache {
    held: [Option<usize>; Self::SLOTS],
    slots: [Vec<u64>; Self::SLOTS],
}

impl RowCache {
    pub(crate) const SLOTS: usize = 32;

    pub(crate) fn clear(&mut self) {
        self.held = Default::default();
    }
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
        passes::pack_first(simd, &self.cells[row * self.cols + col..])
    }

    #[inline(always)]
    fn word<V: Simd>(self, simd: V, row: usize, index: usize) -> u64 {
        self.window(simd, row, 64 * index)
    }

    #[inline(always)]
    fn prefetch(self, row: usize, col: usize) {
        prefetch(self.cells, row.wrapping_mul(self.cols).wrapping_add(col));
    }

    #[inline(always)]
    fn prepare<V: Simd>(self, simd: V, row: usize, next: usize, cache: &mut RowCache) {
        let slot = row % RowCache::SLOTS;
        if cache.held[slot].replace(row) != Some(row) {
            let words = &mut cache.slots[slot];
            words.resize(self.cols.div_ceil(64), 0);
            let ahead = ((next - row) * self.cols).max(passes::AHEAD);
            passes::pack_row(
                simd,
                &self.cells[row * self.cols..],
                self.cols,
                ahead,
                words,
            );
        }
    }

    #[inline(always)]
    fn packed<'a>(&'a self, row: usize, cache: &'a RowCache) -> &'a [u64] {
        debug_assert_eq!(cache.held[row % RowCache::SLOTS], Some(row));
        &cache.slots[row % RowCache::SLOTS]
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
    fn prefetch(self, row: usize, col: usize) {
        prefetch(
            self.words,
            row.wrapping_mul(self.pitch).wrapping_add(col / 64),
        );
    }

    #[inline(always)]
    fn prepare<V: Simd>(self, _: V, _: usize, _: usize, _: &mut RowCache) {}

    #[inline(always)]
    fn packed<'a>(&'a self, row: usize, _: &'a RowCache) -> &'a [u64] {
        &self.words[row * self.pitch..][..self.pitch]
    }
}
