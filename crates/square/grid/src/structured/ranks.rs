//! Turns a ranking of cells into a matrix with an exact number of ones.

use std::ops::Range;

use rand_mt::Mt;

use crate::Grid;

/// A draw from `0..bound`.
pub(super) fn below(bound: usize, twister: &mut Mt) -> usize {
    ((u64::from(twister.next_u32()) * bound as u64) >> 32) as usize
}

/// A rank for each cell of a matrix.
pub(super) struct Ranks {
    rows: usize,
    cols: usize,
    ranks: Vec<u16>,
}

impl Ranks {
    pub(super) fn new(rows: usize, cols: usize) -> Self {
        let ranks = vec![0; rows * cols];
        Self { rows, cols, ranks }
    }

    /// Ranks the part of a block that lies inside the matrix. `rank` takes a row and a column
    /// counted from the block's corner.
    pub(super) fn set(
        &mut self,
        rows: Range<usize>,
        cols: Range<usize>,
        mut rank: impl FnMut(usize, usize) -> u16,
    ) {
        for row in rows.start..rows.end.min(self.rows) {
            for col in cols.start..cols.end.min(self.cols) {
                self.ranks[row * self.cols + col] = rank(row - rows.start, col - cols.start);
            }
        }
    }

    /// The matrix whose ones are the `count` cells of highest rank, the earlier of equals first.
    pub(super) fn highest(self, count: usize) -> Grid {
        let mut histogram = vec![0_usize; 1 << u16::BITS];
        for &rank in &self.ranks {
            histogram[usize::from(rank)] += 1;
        }
        let mut cut = u16::MAX;
        let mut wanted_at_cut = count;
        while wanted_at_cut > histogram[usize::from(cut)] {
            wanted_at_cut -= histogram[usize::from(cut)];
            cut -= 1;
        }
        let cells = self.ranks.iter().map(|&rank| {
            let taken_at_cut = rank == cut && wanted_at_cut > 0;
            wanted_at_cut -= usize::from(taken_at_cut);
            u8::from(rank > cut || taken_at_cut)
        });
        Grid::new(self.rows, self.cols, cells.collect())
    }
}
