//! Largest all-ones rectangle and cube, each by two exact methods that give the same answer, and
//! the largest rectangle of a given aspect.
//!
//! ```
//! use maxsq_grid::{Grid, Volume};
//!
//! let grid = Grid::from_fn(3, 5, |row, col| row > 0 && col > 0);
//! let found = maxsq_shapes::rectangle_frequency(&grid).unwrap();
//! assert_eq!((found.height, found.width, found.top, found.left), (2, 4, 1, 1));
//!
//! let cube = maxsq_shapes::cube_frequency(&Volume::new(2, 3, 4, vec![1; 24])).unwrap();
//! assert_eq!((cube.side, cube.origin), (2, [0, 0, 0]));
//! ```

mod all;
mod aspect;
mod cube;
mod rectangle;
mod scratch;

pub use all::{Ties, all_cubes, all_placements, all_rectangles, all_squares};
pub use aspect::{Aspect, AspectStream, rectangle_of_aspect};
pub use cube::{Cube, cube_dp, cube_dp_with, cube_frequency, cube_frequency_with};
pub use rectangle::{
    Rectangle, rectangle_frequency, rectangle_frequency_with, rectangle_stack, rectangle_stack_with,
};
pub use scratch::Scratch;

/// Each file of solver code, as the end of its path and its text, for reports to annotate.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = &[
    ("shapes/src/cube.rs", include_str!("cube.rs")),
    ("shapes/src/rectangle.rs", include_str!("rectangle.rs")),
];
