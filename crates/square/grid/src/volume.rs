//! A stack of matrices.

use crate::grid::normalised;

/// A binary volume of `depth` row-major slices. Every byte is 0 or 1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Volume {
    sides: [usize; 3],
    cells: Vec<u8>,
}

impl Volume {
    /// Takes cells slice after slice; any non-zero byte is a one.
    ///
    /// # Panics
    /// If the length of `cells` is not what [`checked_cells`](crate::checked_cells) gives.
    pub fn new(depth: usize, rows: usize, cols: usize, cells: Vec<u8>) -> Self {
        let sides = [depth, rows, cols];
        let cells = normalised(&sides, cells);
        Self { sides, cells }
    }

    /// The number of slices.
    pub fn depth(&self) -> usize {
        self.sides[0]
    }

    /// The number of rows in a slice.
    pub fn rows(&self) -> usize {
        self.sides[1]
    }

    /// The number of columns in a slice.
    pub fn cols(&self) -> usize {
        self.sides[2]
    }

    /// All cells, slice after slice.
    pub fn cells(&self) -> &[u8] {
        &self.cells
    }

    /// One slice's cells, row after row. Panics if there is no such slice.
    #[inline]
    pub fn slice(&self, index: usize) -> &[u8] {
        let area = self.rows() * self.cols();
        &self.cells[index * area..][..area]
    }
}
