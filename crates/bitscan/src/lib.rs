//! Largest all-ones square with bit masks, vector instructions and threads.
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
mod cells;
mod comb;
mod error;
mod lists;
mod passes;
mod path;
mod pivot;
mod search;
mod sieve;
mod simd;
mod solver;
mod spans;
mod stream;
mod teeth;
#[cfg(test)]
mod tests;
mod window;
mod work;

// Shared by this crate's tests and benchmarks, and free to change between releases.
#[doc(hidden)]
pub mod hard;

pub use error::Error;
pub use path::Path;
pub use solver::{Bitscan, MAX_THREADS};
pub use stream::Stream;
