//! Work and memory stay within their bounds. Steps are counted, not timed.

use maxsq_grid::{BitGrid, Grid, random};

use crate::work::STEPS;
use crate::{Bitscan, Stream, hard};

/// The words and spans that `run` handles, for each 64 cells of the matrix.
fn steps_per_word<T>(grid: &Grid, run: impl FnOnce() -> T) -> f64 {
    STEPS.set(0);
    run();
    64.0 * STEPS.get() as f64 / grid.cells().len() as f64
}

fn streamed(bits: &BitGrid) -> Stream {
    let mut stream = Stream::new(bits.cols(), None).unwrap();
    (0..bits.rows()).for_each(|row| stream.push_bits(bits.row(row)));
    stream
}

/// The steps for bytes, bits and a stream.
fn steps_of_each_form(grid: &Grid) -> [f64; 3] {
    let solver = Bitscan::new(None, 1).unwrap();
    let bits = solver.pack(grid);
    [
        steps_per_word(grid, || solver.solve(grid)),
        steps_per_word(grid, || solver.solve_packed(&bits)),
        steps_per_word(grid, || streamed(&bits).finish()),
    ]
}

#[test]
fn no_hard_input_takes_more_than_a_fixed_number_of_steps_a_word() {
    for (name, make) in hard::INPUTS {
        for n in [400, 1600] {
            let steps = steps_of_each_form(&make(n));
            assert!(
                steps.iter().all(|&steps| steps > 0.0 && steps < 48.0),
                "{name} at {n}: {steps:?}"
            );
        }
    }
}

// A search that read `side` rows again for each row would take hundreds of steps a word here.
#[test]
fn work_does_not_grow_with_the_side() {
    let n = 1600;
    for side in [150, 300, 600] {
        let inputs = [
            Grid::from_fn(n, n, |row, col| row % side != 0 || col % side != 0),
            Grid::from_fn(n, n, |row, col| (row + col) % (2 * side) != 0),
            Grid::from_fn(n, n, |row, col| col * n < row * side),
        ];
        for grid in inputs {
            let steps = steps_of_each_form(&grid);
            assert!(steps.iter().all(|&steps| steps < 5.0), "{side}: {steps:?}");
        }
    }
}

#[test]
fn rectangles_take_a_few_steps_a_word_for_each_bit_of_the_height() {
    let solver = Bitscan::new(None, 1).unwrap();
    for (name, make) in hard::INPUTS {
        for n in [400, 1600] {
            let grid = make(n);
            let steps = steps_per_word(&grid, || solver.solve_rectangle(&grid));
            let bits = f64::from(grid.rows().ilog2());
            assert!(steps > 0.0 && steps < 32.0 * bits, "{name} at {n}: {steps}");
        }
    }
}

#[test]
fn a_large_square_lets_most_of_the_noise_below_it_go_unread() {
    let noise = random(2000, 2000, 0.5, 1);
    let grid = Grid::from_fn(2000, 2000, |row, col| {
        row.max(col) < 100 || noise.get(row, col)
    });
    let [bytes, bits, _] = steps_of_each_form(&grid);
    assert!(bytes < 0.1 && bits < 0.1, "{bytes} {bits}");
}

#[test]
fn a_stream_holds_memory_in_proportion_to_its_width() {
    let rows = 6000;
    let cols = 1000;
    for side in [2, 30, 64, 200, 256, 257, 258, 500, 1000] {
        let walls = Grid::from_fn(rows, cols, |_, col| col % side != 0);
        let held = streamed(&BitGrid::from(&walls)).held_bytes();
        assert!(held < 160 * cols, "{side}: {held}");
    }
}
