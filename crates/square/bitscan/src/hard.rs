//! Matrices that defeat skipping, or make the side grow on every row.

use maxsq_grid::{Grid, random};

/// Makes a matrix of `n` × `n` cells, or as many in another shape.
pub type Make = fn(n: usize) -> Grid;

/// Each kind by name.
pub const INPUTS: &[(&str, Make)] = &[
    ("all ones", |n| square(n, |_, _| true)),
    ("density 0.97", |n| random(n, n, 0.97, 1)),
    ("density 0.999", |n| random(n, n, 0.999, 1)),
    ("row stripes", |n| square(n, |row, _| row % 8 != 0)),
    ("column stripes", |n| square(n, |_, col| col % 8 != 0)),
    ("diagonal stripes", |n| {
        square(n, |row, col| (row + col) % 40 != 0)
    }),
    ("checkerboard", |n| {
        square(n, |row, col| (row + col) % 2 == 0)
    }),
    ("checkerboard of 50", |n| {
        square(n, |row, col| (row / 50 + col / 50) % 2 == 0)
    }),
    ("staircase", |n| square(n, |row, col| col <= row)),
    ("ellipse", ellipse),
    ("slanted band", |n| {
        square(n, |row, col| row.abs_diff(col) < n / 4)
    }),
    ("near misses of 4", |n| near_misses(n, 4)),
    ("near misses of 16", |n| near_misses(n, 16)),
    ("near misses of 17", |n| near_misses(n, 17)),
    ("near misses of 100", |n| near_misses(n, 100)),
    ("lattice of 16", |n| lattice(n, 16)),
    ("lattice of 40", |n| lattice(n, 40)),
    ("64 columns, 0.9", |n| random(n * n / 64, 64, 0.9, 1)),
    ("64 columns, 0.999", |n| random(n * n / 64, 64, 0.999, 1)),
    ("64 columns, stripes", |n| {
        Grid::from_fn(n * n / 64, 64, |row, _| row % 8 != 0)
    }),
    ("64 rows, 0.9", |n| random(64, n * n / 64, 0.9, 1)),
    ("64 rows, ones", |n| {
        Grid::from_fn(64, n * n / 64, |_, _| true)
    }),
];

fn square(n: usize, is_one: impl Fn(usize, usize) -> bool) -> Grid {
    Grid::from_fn(n, n, is_one)
}

/// As wide as the matrix, and four fifths as tall.
fn ellipse(n: usize) -> Grid {
    let from_middle = |at: usize| 2.0 * at as f64 / n as f64 - 1.0;
    square(n, |row, col| {
        (from_middle(row) / 0.8).powi(2) + from_middle(col).powi(2) < 1.0
    })
}

/// Squares of `side`, walled in, that each lack one corner cell.
fn near_misses(n: usize, side: usize) -> Grid {
    square(n, |row, col| {
        let row = row % (side + 1);
        let col = col % (side + 1);
        row < side && col < side && (row, col) != (side - 1, side - 1)
    })
}

/// Every square of `side`, wherever it lies, holds exactly one zero, and columns of zeros are
/// out of step with their neighbours.
fn lattice(n: usize, side: usize) -> Grid {
    square(n, |row, col| {
        col % side != 0 || !(row + 7 * (col / side)).is_multiple_of(side)
    })
}
