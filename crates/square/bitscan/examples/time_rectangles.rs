//! The Rust half of scripts/lir.py: `time_rectangles COLS CALLS`, with one byte a cell on standard
//! input. Prints a line for each call: solver, area and seconds.

use std::error::Error;
use std::hint::black_box;
use std::io::{Read, stdin};
use std::time::Instant;

use maxsq_bitscan::Bitscan;
use maxsq_grid::Grid;
use maxsq_shapes::{Rectangle, rectangle_frequency, rectangle_stack};

type Solver<'a> = &'a dyn Fn(&Grid) -> Option<Rectangle>;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Result<Vec<usize>, _> = std::env::args().skip(1).map(|n| n.parse()).collect();
    let Ok(&[cols @ (1..), calls]) = arguments.as_deref() else {
        return Err("usage: time_rectangles COLS CALLS < CELLS".into());
    };
    let mut cells = Vec::new();
    stdin().read_to_end(&mut cells)?;
    if cells.len() % cols != 0 {
        return Err(format!("{} cells do not fill rows of {cols}", cells.len()).into());
    }
    let grid = Grid::new(cells.len() / cols, cols, cells);
    let bitscan = Bitscan::new(None, 1)?;
    let solvers: [(&str, Solver); 3] = [
        ("rectangle-stack", &rectangle_stack),
        ("rectangle-frequency", &rectangle_frequency),
        ("rectangle-bitscan", &|grid| bitscan.solve_rectangle(grid)),
    ];
    for _ in 0..calls {
        for (name, solver) in solvers {
            let start = Instant::now();
            let found = black_box(solver(black_box(&grid)));
            let seconds = start.elapsed().as_secs_f64();
            println!("{name} {} {seconds}", found.map_or(0, |found| found.area()));
        }
    }
    Ok(())
}
