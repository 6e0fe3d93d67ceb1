//! Every answer that ties with a largest one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use maxsq_grid::{Grid, Square, Volume};

use crate::{Cube, Rectangle};

/// How many answers are largest, and the first of them in the order that breaks ties.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ties<T> {
    /// Their full number. Answers that overlap count separately.
    pub count: u64,
    /// As many as were asked for.
    pub first: Vec<T>,
}

/// Counts the all-ones squares with the side of `largest`, and lists up to `limit` of them.
///
/// ```
/// let grid = maxsq_grid::Grid::from_fn(2, 4, |_, _| true);
/// let largest = maxsq_grid::locate(&grid, 2).unwrap();
/// let ties = maxsq_shapes::all_squares(&grid, largest, 2);
/// assert_eq!((ties.count, ties.first[1].left), (3, 1));
/// ```
pub fn all_squares(grid: &Grid, largest: Square, limit: usize) -> Ties<Square> {
    let mut ties = Ties::new();
    let side = largest.side;
    each_place(grid.cells(), grid.cols(), side, side, |top, left| {
        ties.add(Square { side, top, left }, limit);
    });
    ties
}

/// Counts the all-ones rectangles with the height and width of `found`, and lists up to `limit` of
/// them.
pub fn all_placements(grid: &Grid, found: Rectangle, limit: usize) -> Ties<Rectangle> {
    let mut ties = Ties::new();
    let Rectangle { height, width, .. } = found;
    each_place(grid.cells(), grid.cols(), height, width, |top, left| {
        ties.add(Rectangle { top, left, ..found }, limit);
    });
    ties
}

/// Counts the all-ones cubes with the side of `largest`, and lists up to `limit` of them.
pub fn all_cubes(volume: &Volume, largest: Cube, limit: usize) -> Ties<Cube> {
    let mut ties = Ties::new();
    let side = largest.side;
    let area = volume.cells().len() / volume.depth().max(1);
    let mut depths = vec![0_u32; area];
    let mut is_deep = vec![0; area];
    for slice in 0..volume.depth() {
        extend_runs(&mut depths, volume.slice(slice));
        for (is_deep, &depth) in is_deep.iter_mut().zip(&depths) {
            *is_deep = u8::from(depth as usize >= side);
        }
        each_place(&is_deep, volume.cols(), side, side, |top, left| {
            let origin = [slice + 1 - side, top, left];
            ties.add(Cube { side, origin }, limit);
        });
    }
    ties
}

/// Counts the all-ones rectangles with the area of `largest`, and lists up to `limit` of them.
///
/// `largest` must be a largest rectangle of `grid`, as only those that cannot grow are tried.
pub fn all_rectangles(grid: &Grid, largest: Rectangle, limit: usize) -> Ties<Rectangle> {
    // They are met by their last rows and listed by their first, so a heap keeps the earliest.
    let mut count = 0;
    let mut earliest = BinaryHeap::new();
    let mut heights = vec![0_u32; grid.cols()];
    let mut growing: Vec<(usize, usize)> = Vec::new();
    for row in 0..grid.rows() {
        extend_runs(&mut heights, grid.row(row));
        for (col, &next) in heights.iter().chain(&[0]).enumerate() {
            let next = next as usize;
            let mut start = col;
            while let Some((height, left)) = growing.pop_if(|(height, _)| *height > next) {
                start = left;
                if height * (col - left) == largest.area() {
                    count += 1;
                    earliest.push((row + 1 - height, left, Reverse(col - left), height));
                    if earliest.len() > limit {
                        earliest.pop();
                    }
                }
            }
            if growing.last().map_or(0, |&(height, _)| height) < next {
                growing.push((next, start));
            }
        }
    }
    let rectangle = |(top, left, Reverse(width), height)| Rectangle {
        height,
        width,
        top,
        left,
    };
    let first = earliest
        .into_sorted_vec()
        .into_iter()
        .map(rectangle)
        .collect();
    Ties { count, first }
}

impl<T> Ties<T> {
    fn new() -> Self {
        Self {
            count: 0,
            first: Vec::new(),
        }
    }

    fn add(&mut self, answer: T, limit: usize) {
        self.count += 1;
        if self.first.len() < limit {
            self.first.push(answer);
        }
    }
}

fn extend_runs(runs: &mut [u32], cells: &[u8]) {
    for (run, &cell) in runs.iter_mut().zip(cells) {
        *run = (*run + 1) * u32::from(cell);
    }
}

/// Calls `found(top, left)` for each all-ones rectangle of this size, in reading order.
fn each_place(
    cells: &[u8],
    cols: usize,
    height: usize,
    width: usize,
    mut found: impl FnMut(usize, usize),
) {
    if cells.is_empty() || height == 0 || width == 0 {
        return;
    }
    let mut heights = vec![0; cols];
    for (row, cells) in cells.chunks_exact(cols).enumerate() {
        extend_runs(&mut heights, cells);
        let mut tall_columns = 0;
        for (col, &reached) in heights.iter().enumerate() {
            tall_columns = (tall_columns + 1) * usize::from(reached as usize >= height);
            if tall_columns >= width {
                found(row + 1 - height, col + 1 - width);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every all-ones box in `cells`, as its origin and sides, in the order that breaks ties.
    fn boxes(cells: &[u8], sides: [usize; 3]) -> Vec<([usize; 3], [usize; 3])> {
        let points = |[depth, rows, cols]: [usize; 3]| {
            (0..depth * rows * cols).map(move |at| [at / cols / rows, at / cols % rows, at % cols])
        };
        let mut found = Vec::new();
        for origin in points(sides) {
            for last in points([0, 1, 2].map(|axis| sides[axis] - origin[axis])) {
                let size = last.map(|index| index + 1);
                let is_one = |[slice, row, col]: [usize; 3]| {
                    let row = (origin[0] + slice) * sides[1] + origin[1] + row;
                    cells[row * sides[2] + origin[2] + col] == 1
                };
                found.extend(points(size).all(is_one).then_some((origin, size)));
            }
        }
        found
    }

    fn first_three<T>(all: impl Iterator<Item = T>) -> Ties<T> {
        let mut ties = Ties::new();
        all.for_each(|answer| ties.add(answer, 3));
        ties
    }

    #[test]
    fn agrees_with_brute_force() {
        for seed in 0..200 {
            let grid = maxsq_grid::random(12, 5, 0.5 + f64::from(seed % 6) / 10.0, seed);
            let flat = boxes(grid.cells(), [1, 12, 5]).into_iter();
            let flat = flat.map(|([_, top, left], [_, height, width])| Rectangle {
                height,
                width,
                top,
                left,
            });
            let largest = crate::rectangle_stack(&grid).unwrap();
            let expected = first_three(flat.clone().filter(|found| found.area() == largest.area()));
            assert_eq!(all_rectangles(&grid, largest, 3), expected);

            let largest = maxsq_grid::suite::brute_force(&grid).unwrap();
            let side = largest.side;
            let squares = flat.filter(|found| [found.height, found.width] == [side; 2]);
            let squares = squares.map(|Rectangle { top, left, .. }| Square { side, top, left });
            assert_eq!(all_squares(&grid, largest, 3), first_three(squares));

            let volume = Volume::new(3, 4, 5, grid.cells().to_vec());
            let largest = crate::cube_dp(&volume).unwrap();
            let side = largest.side;
            let cubes = boxes(volume.cells(), [3, 4, 5]).into_iter();
            let cubes = cubes.filter(|&(_, size)| size == [side; 3]);
            let cubes = cubes.map(|(origin, _)| Cube { side, origin });
            assert_eq!(all_cubes(&volume, largest, 3), first_three(cubes));
        }
    }
}
