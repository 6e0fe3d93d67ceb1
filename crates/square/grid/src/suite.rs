//! The brute-force reference, and the matrices that every solver is held against.

use rand_mt::Mt;

use crate::{Grid, Square, periodic, random};

/// The largest square by trying every position and side; topmost, then leftmost, among equals.
pub fn brute_force(grid: &Grid) -> Option<Square> {
    let all_ones = |top: usize, left: usize, side: usize| {
        top + side <= grid.rows()
            && left + side <= grid.cols()
            && (top..top + side).all(|row| (left..left + side).all(|col| grid.get(row, col)))
    };
    let mut best: Option<Square> = None;
    for top in 0..grid.rows() {
        for left in 0..grid.cols() {
            let mut side = best.map_or(0, |square| square.side) + 1;
            while all_ones(top, left, side) {
                best = Some(Square { side, top, left });
                side += 1;
            }
        }
    }
    best
}

/// Every matrix of up to `side` × `side` cells, the empty ones included.
pub fn every_matrix(side: usize) -> impl Iterator<Item = Grid> {
    let sizes = (0..=side).flat_map(move |rows| (0..=side).map(move |cols| (rows, cols)));
    sizes.flat_map(|(rows, cols)| {
        (0..1_u32 << (rows * cols)).map(move |bits| {
            Grid::from_fn(rows, cols, |row, col| bits >> (row * cols + col) & 1 == 1)
        })
    })
}

/// One-row, one-column and larger matrices: all zero, all one, random and striped.
pub fn edge_cases() -> impl Iterator<Item = Grid> {
    let sizes = [
        (1, 1),
        (1, 300),
        (300, 1),
        (2, 129),
        (65, 64),
        (100, 100),
        (260, 270),
    ];
    sizes.into_iter().flat_map(|(rows, cols)| {
        [0.0, 0.5, 0.9, 1.0]
            .into_iter()
            .flat_map(move |density| [random, periodic].map(|make| make(rows, cols, density, 1)))
    })
}

/// `count` seeded matrices of assorted sizes, most of them dense enough to hold large squares.
pub fn assorted(count: u32) -> impl Iterator<Item = Grid> {
    const DENSITIES: [f64; 6] = [0.1, 0.5, 0.8, 0.95, 0.99, 0.999];
    let mut sizes = Mt::new(1);
    (0..count).map(move |seed| {
        let rows = 1 + sizes.next_u32() as usize % 80;
        let cols = 1 + sizes.next_u32() as usize % 150;
        random(rows, cols, DENSITIES[seed as usize % DENSITIES.len()], seed)
    })
}

/// The whole suite.
pub fn cases() -> impl Iterator<Item = Grid> {
    every_matrix(4).chain(edge_cases()).chain(assorted(300))
}

/// Panics, showing the matrix, unless `largest_side` agrees with brute force on the whole suite.
pub fn assert_solves(name: &str, mut largest_side: impl FnMut(&Grid) -> usize) {
    for grid in cases() {
        let expected = brute_force(&grid).map_or(0, |square| square.side);
        assert_eq!(largest_side(&grid), expected, "{name} on {grid:?}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brute_force_prefers_the_topmost_then_the_leftmost() {
        let cells = [[0, 0, 0, 1, 1], [1, 1, 0, 1, 1], [1, 1, 0, 0, 0]];
        let square = brute_force(&Grid::new(3, 5, cells.concat())).unwrap();
        assert_eq!((square.side, square.top, square.left), (2, 0, 3));
    }

    #[test]
    #[should_panic(expected = "one-too-few")]
    fn a_wrong_solver_fails_the_suite() {
        assert_solves("one-too-few", |grid| {
            brute_force(grid).map_or(0, |square| square.side.min(3))
        });
    }
}
