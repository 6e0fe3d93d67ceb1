//! Rectangles of a given aspect, against a search of all positions and sizes.

use maxsq_grid::structured::Pattern;
use maxsq_grid::{Grid, random, suite};
use maxsq_shapes::{Aspect, AspectStream, Rectangle, all_placements, rectangle_of_aspect};

const RATIOS: [(u64, u64); 9] = [
    (1, 1),
    (2, 1),
    (3, 2),
    (16, 9),
    (9, 16),
    (100, 101),
    (1, 7),
    (40, 1),
    (300, 2),
];

fn aspect((width, height): (u64, u64)) -> Aspect {
    Aspect {
        width: width.try_into().unwrap(),
        height: height.try_into().unwrap(),
    }
}

/// Whether a cell more or less on either side would be farther from the ratio, as a length. Of
/// two lengths that are equally far, the longer counts.
fn is_nearest(height: usize, width: usize, ratio: (u64, u64)) -> bool {
    let miss =
        |height: usize, width: usize| (width as u64 * ratio.1).abs_diff(height as u64 * ratio.0);
    let own = miss(height, width);
    own <= miss(height - 1, width).min(miss(height, width - 1))
        && own < miss(height + 1, width).min(miss(height, width + 1))
}

/// Every largest rectangle of the ratio, in reading order.
fn brute_force(grid: &Grid, ratio: (u64, u64)) -> Vec<Rectangle> {
    let mut largest: Vec<Rectangle> = Vec::new();
    let sizes =
        (1..=grid.rows()).flat_map(|height| (1..=grid.cols()).map(move |width| (height, width)));
    for (height, width) in sizes.filter(|&(height, width)| is_nearest(height, width, ratio)) {
        let mut found = Vec::new();
        for top in 0..=grid.rows() - height {
            for left in 0..=grid.cols() - width {
                if (top..top + height).all(|row| !grid.row(row)[left..][..width].contains(&0)) {
                    found.push(Rectangle {
                        height,
                        width,
                        top,
                        left,
                    });
                }
            }
        }
        if found.first().map(Rectangle::area) > largest.first().map(Rectangle::area) {
            largest = found;
        }
    }
    largest
}

/// Solves the rows as those of an inverted PBM, whose padding then reads as ones.
fn from_pbm(grid: &Grid, aspect: Aspect) -> Option<Rectangle> {
    let mut stream = AspectStream::new(grid.cols(), aspect);
    for row in 0..grid.rows() {
        let mut bytes = vec![0; grid.cols().div_ceil(8)];
        for (col, cell) in grid.row(row).iter().enumerate() {
            bytes[col / 8] |= (cell ^ 1) << (7 - col % 8);
        }
        stream.push_pbm(&bytes, true);
    }
    stream.finish()
}

fn check(grid: &Grid) {
    for ratio in RATIOS {
        let expected = brute_force(grid, ratio);
        let found = rectangle_of_aspect(grid, aspect(ratio));
        assert_eq!(found.as_ref(), expected.first(), "{ratio:?} in {grid:?}");
        assert_eq!(from_pbm(grid, aspect(ratio)), found);
        if let Some(found) = found {
            let ties = all_placements(grid, found, usize::MAX);
            assert_eq!(ties.count, expected.len() as u64);
            assert_eq!(ties.first, expected);
        }
    }
}

#[test]
fn every_small_matrix() {
    for mask in 0..1 << 12 {
        check(&Grid::from_fn(3, 4, |row, col| {
            mask >> (row * 4 + col) & 1 == 1
        }));
    }
}

#[test]
fn noise_and_patterns_across_words_and_strips() {
    for (rows, cols) in [(40, 1), (30, 63), (20, 64), (90, 65), (8, 512), (9, 1100)] {
        for (seed, density) in (0..).zip([0.3, 0.8, 0.97, 0.997, 1.0]) {
            check(&random(rows, cols, density, seed));
        }
    }
    for pattern in Pattern::ALL {
        check(&pattern.generate(70, 140, 0.7, 1));
    }
}

#[test]
fn windows_tall_enough_to_be_thinned_out() {
    check(&Grid::from_fn(150, 150, |row, col| row + col >= 149));
    check(&Grid::from_fn(150, 150, |row, col| row <= col));
    for seed in 0..4 {
        check(&random(400, 40, 0.998, seed));
    }
}

#[test]
fn one_to_one_is_the_largest_square_and_transposing_swaps_the_sides() {
    for seed in 0..50 {
        let grid = random(23, 31, 0.9, seed);
        let square = suite::brute_force(&grid).unwrap();
        let found = rectangle_of_aspect(&grid, aspect((5, 5))).unwrap();
        assert_eq!((found.height, found.width), (square.side, square.side));
        assert_eq!((found.top, found.left), (square.top, square.left));

        let transposed = Grid::from_fn(31, 23, |row, col| grid.row(col)[row] == 1);
        for (width, height) in RATIOS {
            let found = rectangle_of_aspect(&grid, aspect((width, height)));
            let turned = rectangle_of_aspect(&transposed, aspect((height, width)));
            assert_eq!(
                found.map(|it| (it.height, it.width)),
                turned.map(|it| (it.width, it.height))
            );
        }
    }
}

#[test]
fn extreme_ratios_fit_nowhere() {
    let ones = Grid::from_fn(3, 3, |_, _| true);
    for ratio in [(u64::MAX, 1), (1, u64::MAX)] {
        assert_eq!(rectangle_of_aspect(&ones, aspect(ratio)), None);
    }
}
