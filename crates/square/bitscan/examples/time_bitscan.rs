//! Times `bitscan` on request, so that scripts/opencv.py can take turns with it.
//!
//! Each line of input is `N DENSITY SEED`; the reply is the side and the seconds of one call.

use std::error::Error;
use std::io::{Write, stdin, stdout};
use std::time::Instant;

use maxsq_bitscan::Bitscan;
use maxsq_grid::{Grid, checked_cells, random};

fn generate(request: &str) -> Result<Grid, Box<dyn Error>> {
    let [n, density, seed] = request.split_whitespace().collect::<Vec<_>>()[..] else {
        return Err("a request is N DENSITY SEED".into());
    };
    let n = n.parse()?;
    let density = density.parse()?;
    checked_cells(&[n, n])?;
    Ok(random(n, n, density, seed.parse()?))
}

fn main() -> Result<(), Box<dyn Error>> {
    let solver = Bitscan::new(None, 1)?;
    let mut last_request = None;
    let mut grid = Grid::new(0, 0, Vec::new());
    for request in stdin().lines() {
        let request = request?;
        if last_request.as_ref() != Some(&request) {
            grid = generate(&request)?;
            last_request = Some(request);
        }
        let start = Instant::now();
        let side = solver.solve(&grid).map_or(0, |square| square.side);
        let seconds = start.elapsed().as_secs_f64();
        writeln!(stdout(), "{side} {seconds}")?;
    }
    Ok(())
}
