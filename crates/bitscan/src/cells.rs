//! Reads a matrix of bytes or of bits, 64 cells at a time.

use maxsq_grid::{BitGrid, Grid};

use crate::simd::{Simd, prefetch};
use crate::{passes, work};

/// The cells that a scan of a long run takes at once.
pub(crate) const BLOCK: usize = 512;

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
    /// Asks for the cache line of a cell, which need not exist.
    fn prefetch(self, row: usize, col: usize);
    /// Packs `rows` into `cache`, if they need that.
    fn prepare<V: Simd, const N: usize>(self, simd: V, rows: [usize; N], cache: &mut RowCache);
    /// The words of the rows from `row` on, if the matrix is stored so.
    #[inline(always)]
    fn packed_from(&self, _row: usize) -> &[u64] {
        &[]
    }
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

    #[inline(always)]
    pub(crate) fn holds(&self, row: usize) -> bool {
        self.held[row % Self::SLOTS] == Some(row)
    }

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
    fn prepare<V: Simd, const N: usize>(self, simd: V, rows: [usize; N], cache: &mut RowCache) {
        let slots = rows.map(|row| row % RowCache::SLOTS);
        for (row, slot) in rows.into_iter().zip(slots) {
            cache.held[slot] = Some(row);
            cache.slots[slot].resize(self.cols.div_ceil(64), 0);
        }
        let words = cache
            .slots
            .get_disjoint_mut(slots)
            .expect("near rows never collide");
        simd.call_placed(passes::PackRows {
            rows: rows.map(|row| &self.cells[row * self.cols..]),
            cols: self.cols,
            words: words.map(Vec::as_mut_slice),
        });
    }

    #[inline(always)]
    fn packed<'a>(&'a self, row: usize, cache: &'a RowCache) -> &'a [u64] {
        debug_assert!(cache.holds(row));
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
    fn and_row<V: Simd>(self, _: V, row: usize, words: &mut [u64]) {
        work::count(words.len());
        for (word, cells) in words.iter_mut().zip(&self.words[row * self.pitch..]) {
            *word &= cells;
        }
    }

    #[inline(always)]
    fn packed_from(&self, row: usize) -> &[u64] {
        &self.words[self.words.len().min(row * self.pitch)..]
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
    fn prepare<V: Simd, const N: usize>(self, _: V, _: [usize; N], _: &mut RowCache) {}

    #[inline(always)]
    fn packed<'a>(&'a self, row: usize, _: &'a RowCache) -> &'a [u64] {
        &self.words[row * self.pitch..][..self.pitch]
    }
}
