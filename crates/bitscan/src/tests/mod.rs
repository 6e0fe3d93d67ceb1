//! All tests are in this one binary, so that it alone has to run under an emulator.

mod exact;
mod interface;
mod linear;

use maxsq_grid::{Grid, Square, locate};

/// The answer by dynamic programming, which shares no code with this crate.
fn reference(grid: &Grid) -> Option<Square> {
    locate(grid, maxsq_dp_rolling::largest_side(grid))
}
