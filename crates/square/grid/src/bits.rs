//! A matrix of one bit a cell.

use crate::Grid;

/// A row-major binary matrix. Column `c` is bit `c % 64` of word `c / 64` of its row; each row
/// starts on a new word, and the bits past the last column are 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BitGrid {
    rows: usize,
    cols: usize,
    words: Vec<u64>,
}

impl BitGrid {
    /// Takes packed rows, and clears the bits past the last column.
    ///
    /// # Panics
    /// If there are not `cols.div_ceil(64)` words for each row.
    pub fn new(rows: usize, cols: usize, mut words: Vec<u64>) -> Self {
        let words_per_row = cols.div_ceil(64);
        assert_eq!(Some(words.len()), rows.checked_mul(words_per_row));
        if !cols.is_multiple_of(64) {
            for row in words.chunks_exact_mut(words_per_row) {
                row[words_per_row - 1] &= (1 << (cols % 64)) - 1;
            }
        }
        Self { rows, cols, words }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// All words, row after row.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// One row's words. Panics if there is no such row.
    #[inline]
    pub fn row(&self, row: usize) -> &[u64] {
        let words_per_row = self.cols.div_ceil(64);
        &self.words[row * words_per_row..][..words_per_row]
    }
}

impl From<&Grid> for BitGrid {
    fn from(grid: &Grid) -> Self {
        let pack = |cells: &[u8]| {
            let last_first = cells.iter().rev();
            last_first.fold(0, |word: u64, &cell| word << 1 | u64::from(cell))
        };
        let words = (0..grid.rows()).flat_map(|row| grid.row(row).chunks(64).map(pack));
        Self::new(grid.rows(), grid.cols(), words.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_column_is_the_lowest_bit() {
        let bits = BitGrid::from(&Grid::from_fn(2, 66, |row, col| col == 65 * row));
        assert_eq!(bits.words(), [1, 0, 0, 2]);
    }

    #[test]
    fn bits_past_the_last_column_are_cleared() {
        assert_eq!(BitGrid::new(1, 3, vec![u64::MAX]).row(0), [0b111]);
    }
}
