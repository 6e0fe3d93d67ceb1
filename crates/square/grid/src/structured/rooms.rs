//! A floor plan, made by cutting the matrix in two until the pieces are plots for one room. A cell
//! ranks by how deep it lies in its plot, so fewer ones are thicker walls.

use std::ops::Range;

use rand_mt::Mt;

use super::ranks::{Ranks, below};

const LONGEST_PLOT: usize = 64;

/// The rank of the middle of a plot.
const MIDDLE: usize = 60_000;

pub(super) fn ranks(rows: usize, cols: usize, twister: &mut Mt) -> Ranks {
    let mut ranks = Ranks::new(rows, cols);
    divide(&mut ranks, [0..rows, 0..cols], twister);
    ranks
}

/// Fills an area with rooms that are all joined, and returns the middles of the first and last.
fn divide(ranks: &mut Ranks, area: [Range<usize>; 2], twister: &mut Mt) -> [[usize; 2]; 2] {
    let axis = usize::from(area[1].len() > area[0].len());
    let length = area[axis].len();
    if length <= LONGEST_PLOT {
        return [room(ranks, area, twister); 2];
    }
    let cut = area[axis].start + length / 3 + below(length / 3, twister);
    let mut near = area.clone();
    let mut far = area;
    near[axis].end = cut;
    far[axis].start = cut;
    let [first, from] = divide(ranks, near, twister);
    let [to, last] = divide(ranks, far, twister);
    let between = |axis: usize| from[axis].min(to[axis])..from[axis].max(to[axis]) + 1;
    ranks.set(from[0]..from[0] + 1, between(1), |_, _| u16::MAX);
    ranks.set(between(0), to[1]..to[1] + 1, |_, _| u16::MAX);
    [first, last]
}

/// Ranks one plot, and returns its middle.
fn room(ranks: &mut Ranks, [rows, cols]: [Range<usize>; 2], twister: &mut Mt) -> [usize; 2] {
    let height = rows.len();
    let width = cols.len();
    let middle = [rows.start + height / 2, cols.start + width / 2];
    let depth = |at: usize, length: usize| (2 * at.min(length - 1 - at) + 1) * MIDDLE / length;
    // Without it, all rooms of one size would grow at the same density.
    let head_start = below(500, twister);
    ranks.set(rows, cols, |row, col| {
        (depth(row, height).min(depth(col, width)) + head_start) as u16
    });
    middle
}
