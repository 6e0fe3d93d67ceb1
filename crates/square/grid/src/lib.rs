//! Binary matrices, their generators and the memory-access probe.
//!
//! ```
//! let grid = maxsq_grid::Grid::from_fn(3, 4, |_, col| col > 0);
//! let square = maxsq_grid::locate(&grid, 3).unwrap();
//! assert_eq!((square.top, square.left), (0, 1));
//! ```

mod bits;
mod generate;
mod grid;
mod locate;
mod volume;

// Shared by the maxsq crates, and free to change between releases.
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod placement;
#[doc(hidden)]
pub mod plane;
#[doc(hidden)]
pub mod probe;
#[doc(hidden)]
pub mod structured;
#[doc(hidden)]
pub mod suite;

pub use bits::BitGrid;
pub use generate::{RandomCells, periodic, random};
pub use grid::{ColMajorGrid, Grid, MAX_CELLS, MAX_SIDE, SizeError, checked_cells};
pub use locate::{Square, locate};
pub use volume::Volume;
