//! Largest all-ones square or rectangle with bit masks, vector instructions and threads.
//!
//! The search skips the rows and columns that cannot hold a better square, and takes linear time
//! at worst. The instruction set is chosen at run time.
//!
//! ```
//! let grid = maxsq_grid::Grid::from_fn(100, 200, |row, col| row >= 30 && col != 50);
//! let square = maxsq_bitscan::Bitscan::new(None, 1)?.solve(&grid).unwrap();
//! assert_eq!((square.side, square.top, square.left), (70, 30, 51));
//! # Ok::<(), maxsq_bitscan::Error>(())
//! ```

mod bands;
mod bisect;
mod block;
mod cells;
mod comb;
mod error;
mod helpers;
mod lists;
mod lookahead;
mod packing;
mod path;
mod pivot;
mod read_pass;
mod rectangle;
mod row;
mod runs;
mod search;
mod sieve;
mod simd;
mod solver;
mod spans;
mod stages;
mod stream;
mod teeth;
#[cfg(test)]
mod tests;
mod window;
mod work;

// Shared by this crate's tests and benchmarks, and free to change between releases.
#[doc(hidden)]
pub mod hard;

pub use error::{Error, MAX_THREADS};
pub use path::Path;
pub use rectangle::stream::RectangleStream;
pub use solver::Bitscan;
pub use stream::Stream;

macro_rules! sources {
    ($($file:literal,)*) => {
        &[$((concat!("bitscan/src/", $file), include_str!($file))),*]
    };
}

/// Each file of solver code, as the end of its path and its text, for reports to annotate.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = sources![
    "bands.rs",
    "bisect.rs",
    "block.rs",
    "cells.rs",
    "comb.rs",
    "helpers.rs",
    "lists.rs",
    "lookahead.rs",
    "packing.rs",
    "pivot.rs",
    "read_pass.rs",
    "rectangle.rs",
    "rectangle/best.rs",
    "rectangle/floor.rs",
    "rectangle/heights.rs",
    "rectangle/narrow.rs",
    "rectangle/split.rs",
    "rectangle/stream.rs",
    "row.rs",
    "runs.rs",
    "search.rs",
    "sieve.rs",
    "simd.rs",
    "simd/avx2.rs",
    "simd/avx512.rs",
    "simd/neon.rs",
    "simd/placement.rs",
    "simd/portable.rs",
    "solver.rs",
    "spans.rs",
    "stages.rs",
    "stream.rs",
    "teeth.rs",
    "window.rs",
    "work.rs",
];
