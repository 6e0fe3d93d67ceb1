//! Matrices of one byte a cell.

/// The most rows or columns in a matrix. Run lengths then fit in 32 bits.
pub const MAX_SIDE: usize = i32::MAX as usize;

/// The most cells in a matrix that is held in memory.
pub const MAX_CELLS: u64 = 1 << 33;

/// A matrix is larger than [`MAX_SIDE`] or [`MAX_CELLS`] allow.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "a matrix of {size} cells is past the limit of {MAX_CELLS} cells and {MAX_SIDE} a side; \
     use a smaller one"
)]
pub struct SizeError {
    size: String,
}

/// The number of cells in a matrix or volume with these sides, if it is within the limits.
pub fn checked_cells(sides: &[usize]) -> Result<usize, SizeError> {
    sides
        .iter()
        .try_fold(1_usize, |cells, &side| {
            cells.checked_mul(side).filter(|_| side <= MAX_SIDE)
        })
        .filter(|&cells| cells as u64 <= MAX_CELLS)
        .ok_or_else(|| {
            let sides: Vec<String> = sides.iter().map(usize::to_string).collect();
            SizeError {
                size: sides.join("×"),
            }
        })
}

/// Checks that `cells` fills `sides`, and turns every non-zero byte into 1.
pub(crate) fn normalised(sides: &[usize], mut cells: Vec<u8>) -> Vec<u8> {
    assert_eq!(
        Ok(cells.len()),
        checked_cells(sides),
        "the cells must fill {sides:?}"
    );
    for cell in &mut cells {
        *cell = u8::from(*cell != 0);
    }
    cells
}

/// A row-major binary matrix. Every byte is 0 or 1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    rows: usize,
    cols: usize,
    cells: Vec<u8>,
}

impl Grid {
    /// Takes row-major cells; any non-zero byte is a one.
    ///
    /// # Panics
    /// If the length of `cells` is not what [`checked_cells`] gives for `rows` and `cols`.
    pub fn new(rows: usize, cols: usize, cells: Vec<u8>) -> Self {
        let cells = normalised(&[rows, cols], cells);
        Self { rows, cols, cells }
    }

    /// Calls `is_one(row, col)` for each cell in row-major order.
    ///
    /// # Panics
    /// If [`checked_cells`] refuses the size.
    pub fn from_fn(rows: usize, cols: usize, mut is_one: impl FnMut(usize, usize) -> bool) -> Self {
        let count = checked_cells(&[rows, cols]).expect("the size must be within the limits");
        let mut cells = Vec::with_capacity(count);
        for row in 0..rows {
            cells.extend((0..cols).map(|col| u8::from(is_one(row, col))));
        }
        Self { rows, cols, cells }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// All cells, row after row.
    pub fn cells(&self) -> &[u8] {
        &self.cells
    }

    /// One row's cells. Panics if there is no such row.
    #[inline]
    pub fn row(&self, row: usize) -> &[u8] {
        &self.cells[row * self.cols..][..self.cols]
    }

    /// Whether a cell is a one. Panics if there is no such cell.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> bool {
        self.row(row)[col] != 0
    }

    /// The share of cells that are ones; 0 for an empty matrix.
    pub fn density(&self) -> f64 {
        let ones: usize = self.cells.iter().map(|&cell| usize::from(cell)).sum();
        ones as f64 / self.cells.len().max(1) as f64
    }

    /// Swaps ones and zeros.
    pub fn invert(&mut self) {
        for cell in &mut self.cells {
            *cell ^= 1;
        }
    }
}

/// A column-major binary matrix. Every byte is 0 or 1.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ColMajorGrid {
    transposed: Grid,
}

impl ColMajorGrid {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.transposed.cols()
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.transposed.rows()
    }

    /// All cells, column after column.
    pub fn cells(&self) -> &[u8] {
        &self.transposed.cells
    }
}

impl From<&Grid> for ColMajorGrid {
    fn from(grid: &Grid) -> Self {
        Self {
            transposed: Grid::from_fn(grid.cols, grid.rows, |col, row| grid.get(row, col)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_past_the_limits_are_refused() {
        assert_eq!(checked_cells(&[50_000, 50_000]), Ok(2_500_000_000));
        assert!(checked_cells(&[usize::MAX, 2]).is_err());
        assert!(checked_cells(&[0, MAX_SIDE + 1]).is_err());
        let message = checked_cells(&[100_000, 100_000]).unwrap_err().to_string();
        assert!(message.contains("100000×100000"), "{message}");
    }

    #[test]
    fn column_major_storage_holds_columns() {
        let grid = Grid::new(2, 3, vec![1, 0, 7, 0, 0, 1]);
        let columns = ColMajorGrid::from(&grid);
        assert_eq!((columns.rows(), columns.cols()), (2, 3));
        assert_eq!(columns.cells(), [1, 0, 0, 0, 1, 1]);
    }
}
