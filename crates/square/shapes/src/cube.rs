//! The largest cube. Both methods keep what depends on the cell to the left in a pass of its own, so
//! that the compiler vectorises the rest. Neither branches on a cell.

use maxsq_grid::{MAX_CELLS, Volume};

use crate::scratch::{Scratch, cleared};

/// Signed, because baseline x86-64 has vector minima and comparisons for `i16` but not for `u16`.
pub(crate) type Side = i16;

const _: () = assert!((Side::MAX as u64 - 1).pow(3) > MAX_CELLS);

/// An all-ones cube.
///
/// Among cubes of equal side the solvers return the one in the earliest slice, then the topmost,
/// then the leftmost.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cube {
    /// Its depth, height and width.
    pub side: usize,
    /// Its first slice, row and column, counted from 0.
    pub origin: [usize; 3],
}

impl Cube {
    /// Its number of cells.
    pub fn volume(&self) -> usize {
        self.side.pow(3)
    }

    fn ending_at(side: Side, last_cell: [usize; 3]) -> Self {
        let side = side as usize;
        let origin = last_cell.map(|index| index + 1 - side);
        Self { side, origin }
    }
}

/// The largest all-ones cube, by dynamic programming; `None` if no cell is a one.
///
/// Takes time linear in the cells, and two bytes for each cell of one slice and two rows.
pub fn cube_dp(volume: &Volume) -> Option<Cube> {
    cube_dp_with(volume, &mut Scratch::default())
}

/// The largest all-ones cube, by the frequency algorithm; `None` if no cell is a one.
///
/// Takes time linear in the cells, and two bytes for each cell of one slice and one row.
pub fn cube_frequency(volume: &Volume) -> Option<Cube> {
    cube_frequency_with(volume, &mut Scratch::default())
}

/// [`cube_dp`] in the caller's working memory.
///
/// The cube that ends at a one is one larger than the least of those that end at its seven earlier
/// neighbours. Three of them share its column, and three more the column to its left.
#[doc(hidden)]
#[inline(never)]
pub fn cube_dp_with(volume: &Volume, scratch: &mut Scratch) -> Option<Cube> {
    if volume.cells().is_empty() {
        return None;
    }
    let cols = volume.cols();
    let table = cleared(&mut scratch.sides, (volume.rows() + 2) * cols + 1);
    // `least` leads with a 0 for the column before the first. `above` is the lesser of the row
    // above in this slice and in the last.
    let (least, table) = table.split_at_mut(cols + 1);
    let (above, slice_sides) = table.split_at_mut(cols);
    let mut best_side = 0;
    let mut best = None;
    for slice in 0..volume.depth() {
        above.fill(0);
        let rows = volume.slice(slice).chunks_exact(cols);
        for (row, (cells, sides)) in rows.zip(slice_sides.chunks_exact_mut(cols)).enumerate() {
            for ((least, above), &behind) in least[1..].iter_mut().zip(&mut *above).zip(&*sides) {
                *least = behind.min(*above);
                *above = behind;
            }
            let columns = least[1..].iter().zip(&*least);
            for ((side, &cell), (&here, &before)) in sides.iter_mut().zip(cells).zip(columns) {
                *side = (here.min(before) + 1) & -Side::from(cell);
            }
            let mut left = 0;
            for side in &mut *sides {
                left = (left + 1).min(*side);
                *side = left;
            }
            let mut largest = 0;
            for (above, &side) in above.iter_mut().zip(&*sides) {
                *above = side.min(*above);
                largest = side.max(largest);
            }
            if largest > best_side {
                best_side = largest;
                let col = sides.iter().position(|&side| side == largest);
                best = col.map(|col| Cube::ending_at(largest, [slice, row, col]));
            }
        }
    }
    best
}

/// [`cube_frequency`] in the caller's working memory.
///
/// A cube of side `target` ends in a slice where a square of that side has runs of ones at least
/// that deep. The best side grows by at most one a slice, so `target` holds for a whole slice.
#[doc(hidden)]
#[inline(never)]
pub fn cube_frequency_with(volume: &Volume, scratch: &mut Scratch) -> Option<Cube> {
    if volume.cells().is_empty() {
        return None;
    }
    let cols = volume.cols();
    let table = cleared(&mut scratch.sides, (volume.rows() + 1) * cols);
    let (heights, slice_depths) = table.split_at_mut(cols);
    let mut target = 1;
    let mut best = None;
    for slice in 0..volume.depth() {
        heights.fill(0);
        let mut found = None;
        let rows = volume.slice(slice).chunks_exact(cols);
        for (row, (cells, depths)) in rows.zip(slice_depths.chunks_exact_mut(cols)).enumerate() {
            let mut tallest = 0;
            for ((depth, height), &cell) in depths.iter_mut().zip(&mut *heights).zip(cells) {
                *depth = depth.saturating_add(1) & -Side::from(cell);
                *height = height.saturating_add(1) & -Side::from(*depth >= target);
                tallest = tallest.max(*height);
            }
            if found.is_none() && tallest >= target {
                found = end_of_run(heights, target)
                    .map(|col| Cube::ending_at(target, [slice, row, col]));
            }
        }
        if found.is_some() {
            target += 1;
            best = found;
        }
    }
    best
}

/// The first column to end a run of `target` heights of at least `target`.
fn end_of_run(heights: &[Side], target: Side) -> Option<usize> {
    let mut counter = 0;
    heights.iter().position(|&height| {
        counter = (counter + 1) & -Side::from(height >= target);
        counter == target
    })
}
