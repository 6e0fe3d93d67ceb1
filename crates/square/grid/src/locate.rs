//! Finds where a square is, once its side is known.

use crate::Grid;

/// An all-ones square. Positions count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Square {
    /// Its height and width.
    pub side: usize,
    /// Its first row.
    pub top: usize,
    /// Its first column.
    pub left: usize,
}

/// The topmost, then leftmost, all-ones square of exactly `side`; `None` for side 0.
pub fn locate(grid: &Grid, side: usize) -> Option<Square> {
    if side == 0 || side > grid.rows().min(grid.cols()) {
        return None;
    }
    let mut heights = vec![0_u32; grid.cols()];
    for row in 0..grid.rows() {
        for (height, &cell) in heights.iter_mut().zip(grid.row(row)) {
            *height = (*height + 1) * u32::from(cell);
        }
        // A window that holds a short column fails, and so does every window up to that column.
        let mut left = 0;
        let mut checked = 0;
        while let Some(window) = heights.get(checked..left + side) {
            let Some(short) = window.iter().rposition(|&height| (height as usize) < side) else {
                let top = row + 1 - side;
                return Some(Square { side, top, left });
            };
            let window_end = left + side;
            left = checked + short + 1;
            checked = window_end;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suite;

    #[test]
    fn agrees_with_brute_force_and_finds_nothing_larger() {
        for grid in suite::cases() {
            let expected = suite::brute_force(&grid);
            let side = expected.map_or(0, |square| square.side);
            assert_eq!(locate(&grid, side), expected, "{grid:?}");
            assert_eq!(locate(&grid, side + 1), None, "{grid:?}");
        }
    }
}
