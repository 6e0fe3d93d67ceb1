//! The three solver families on column-major storage.
//!
//! The largest square of a matrix is that of its transpose, so each recurrence may walk either way.

use maxsq_dp_full::DpFull;
use maxsq_dp_rolling::DpRolling;
use maxsq_frequency::Frequency;
use maxsq_grid::ColMajorGrid;
use maxsq_grid::kernel::{Kernel, contiguous, solve};
use maxsq_grid::plane::{Adjacent, Plane, Step, Strides};

/// The order in which cells are visited.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Walk {
    /// With the storage order: the `-colmajor` solvers.
    DownColumns,
    /// Against the storage order: the `-strided` solvers.
    AlongRows,
}

/// The largest square's side by full-table dynamic programming. The table is column-major too.
pub fn dp_full(grid: &ColMajorGrid, walk: Walk) -> usize {
    run::<DpFull, _>(grid, walk, Strides::interleaved)
}

/// The largest square's side by one-row dynamic programming.
pub fn dp_rolling(grid: &ColMajorGrid, walk: Walk) -> usize {
    run::<DpRolling, _>(grid, walk, contiguous)
}

/// The largest square's side by the frequency algorithm.
pub fn frequency(grid: &ColMajorGrid, walk: Walk) -> usize {
    run::<Frequency, _>(grid, walk, contiguous)
}

/// The column-major `cells` of a `rows` × `cols` matrix, with each column as a line.
#[doc(hidden)]
pub fn down_columns(cells: &[u8], rows: usize, cols: usize) -> Plane<'_, u8, Adjacent> {
    Plane::new(cells, contiguous(cols, rows))
}

/// The column-major `cells` of a `rows` × `cols` matrix, with each row as a line.
#[doc(hidden)]
pub fn along_rows(cells: &[u8], rows: usize, cols: usize) -> Plane<'_, u8, usize> {
    Plane::new(cells, Strides::interleaved(rows, cols))
}

fn run<K: Kernel, T: Step>(
    grid: &ColMajorGrid,
    walk: Walk,
    strided_table: fn(usize, usize) -> Strides<T>,
) -> usize {
    let cells = grid.cells();
    let rows = grid.rows();
    let cols = grid.cols();
    match walk {
        Walk::DownColumns => solve::<K, _, _>(&down_columns(cells, rows, cols), contiguous),
        Walk::AlongRows => solve::<K, _, _>(&along_rows(cells, rows, cols), strided_table),
    }
}
