//! Every solver against a search of all positions and sizes.

use maxsq_grid::structured::Pattern;
use maxsq_grid::{Grid, Volume, random, suite};
use maxsq_shapes::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Visits rectangles topmost, leftmost and widest first, and keeps the first of the largest.
fn any_rectangle(grid: &Grid) -> Option<Rectangle> {
    let mut best: Option<Rectangle> = None;
    for top in 0..grid.rows() {
        for left in 0..grid.cols() {
            let mut width = grid.cols() - left;
            for height in 1..=grid.rows() - top {
                let cells = &grid.row(top + height - 1)[left..][..width];
                width = cells.iter().take_while(|&&cell| cell == 1).count();
                if width == 0 {
                    break;
                }
                if height * width > best.map_or(0, |best| best.area()) {
                    best = Some(Rectangle {
                        height,
                        width,
                        top,
                        left,
                    });
                }
            }
        }
    }
    best
}

fn cells_of([depth, rows, cols]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..depth * rows * cols).map(move |at| [at / cols / rows, at / cols % rows, at % cols])
}

fn any_cube(volume: &Volume) -> Option<Cube> {
    let sides = [volume.depth(), volume.rows(), volume.cols()];
    (1..=*sides.iter().min().unwrap()).rev().find_map(|side| {
        let origin = cells_of(sides.map(|len| len + 1 - side)).find(|[slice, top, left]| {
            cells_of([side; 3])
                .all(|[z, y, x]| volume.slice(slice + z)[(top + y) * sides[2] + left + x] == 1)
        })?;
        Some(Cube { side, origin })
    })
}

fn check_rectangles(grid: &Grid, scratch: &mut Scratch) {
    let expected = any_rectangle(grid);
    assert_eq!(rectangle_stack_with(grid, scratch), expected, "{grid:?}");
    assert_eq!(
        rectangle_frequency_with(grid, scratch),
        expected,
        "{grid:?}"
    );
}

fn check_cubes(volume: &Volume, scratch: &mut Scratch) {
    let expected = any_cube(volume);
    assert_eq!(cube_dp_with(volume, scratch), expected, "{volume:?}");
    assert_eq!(cube_frequency_with(volume, scratch), expected, "{volume:?}");
}

fn bits(mask: u32, count: usize) -> Vec<u8> {
    (0..count).map(|bit| (mask >> bit & 1) as u8).collect()
}

#[test]
fn every_small_input_with_one_scratch() {
    let scratch = &mut Scratch::default();
    for mask in 0..1 << 16 {
        check_rectangles(&Grid::new(4, 4, bits(mask, 16)), scratch);
    }
    for mask in 0..1 << 12 {
        for [depth, rows, cols] in [[3, 2, 2], [2, 3, 2], [2, 2, 3]] {
            check_cubes(&Volume::new(depth, rows, cols, bits(mask, 12)), scratch);
        }
    }
}

#[test]
fn rectangles_in_structured_input() {
    let scratch = &mut Scratch::default();
    let small = |grid: &Grid| grid.cells().len() <= 10_000;
    for grid in suite::cases().filter(small) {
        check_rectangles(&grid, scratch);
    }
    for pattern in Pattern::ALL {
        for density in [0.1, 0.5, 0.9] {
            check_rectangles(&pattern.generate(70, 90, density, 1), scratch);
        }
    }
    // Staircases outlast the rounds of thresholds.
    check_rectangles(&Grid::from_fn(90, 90, |row, col| row + col >= 89), scratch);
    check_rectangles(&Grid::from_fn(90, 90, |row, col| row >= col), scratch);
    let disc = Grid::from_fn(81, 81, |row, col| {
        row.abs_diff(40).pow(2) + col.abs_diff(40).pow(2) <= 1600
    });
    check_rectangles(&disc, scratch);
}

#[test]
fn ties_go_to_the_topmost_then_leftmost_then_widest() {
    for (rows, expected) in [
        (["0001", "1101", "1101", "0001"], (4, 1, 0, 3)),
        (["1011", "1011", "1000", "1000"], (4, 1, 0, 0)),
        (["1111", "1100", "1000", "1000"], (1, 4, 0, 0)),
    ] {
        let grid = Grid::from_fn(4, 4, |row, col| rows[row].as_bytes()[col] == b'1');
        for solver in [rectangle_stack, rectangle_frequency] {
            let found = solver(&grid).unwrap();
            assert_eq!((found.height, found.width, found.top, found.left), expected);
        }
    }
}

#[test]
fn input_without_cells_has_no_answer_and_takes_no_memory() {
    let long = maxsq_grid::MAX_SIDE;
    for solver in [rectangle_stack, rectangle_frequency] {
        assert_eq!(solver(&Grid::new(0, long, vec![])), None);
        assert_eq!(solver(&Grid::new(long, 0, vec![])), None);
    }
    for solver in [cube_dp, cube_frequency] {
        assert_eq!(solver(&Volume::new(0, long, long, vec![])), None);
    }
}

#[test]
fn runs_longer_than_sixteen_bits_do_not_wrap() {
    // The only cube of side 2 ends where a 16-bit count of the first line of ones would wrap.
    for end in [1 << 15, 1 << 16] {
        for axis in 0..3 {
            let mut sides = [2; 3];
            sides[axis] = end;
            let is_one = |at: [usize; 3]| at[(axis + 1) % 3] == 0 || at[axis] >= end - 2;
            let cells = cells_of(sides).map(|at| u8::from(is_one(at))).collect();
            let volume = Volume::new(sides[0], sides[1], sides[2], cells);
            let origin = sides.map(|len| len - 2);
            for solver in [cube_dp, cube_frequency] {
                assert_eq!(solver(&volume), Some(Cube { side: 2, origin }));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn random_rectangles(rows in 1..40_usize, cols in 1..40_usize, gaps in 0.0..1.0_f64, seed: u32) {
        let grid = random(rows, cols, 1.0 - gaps.powi(3), seed);
        check_rectangles(&grid, &mut Scratch::default());
    }

    #[test]
    fn random_cubes(
        [depth, rows, cols] in [1..10_usize, 1..10_usize, 1..24_usize],
        gaps in 0.0..1.0_f64,
        seed: u32,
    ) {
        let cells = random(depth * rows, cols, 1.0 - gaps.powi(4), seed).cells().to_vec();
        check_cubes(&Volume::new(depth, rows, cols, cells), &mut Scratch::default());
    }
}
