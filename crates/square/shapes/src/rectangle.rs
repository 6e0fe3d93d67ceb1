//! The largest rectangle. Both methods keep, for each column, the run of ones that ends on the
//! current row, and differ in how they search those heights.

use std::cmp::Reverse;

use maxsq_grid::Grid;

use crate::scratch::{Scratch, cleared};

/// An all-ones rectangle. Positions count from 0.
///
/// Among rectangles of equal area the solvers return the topmost, then the leftmost, then the
/// widest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rectangle {
    /// Its number of rows.
    pub height: usize,
    /// Its number of columns.
    pub width: usize,
    /// Its first row.
    pub top: usize,
    /// Its first column.
    pub left: usize,
}

impl Rectangle {
    /// Its number of cells.
    pub fn area(&self) -> usize {
        self.height * self.width
    }

    fn precedence(&self) -> impl Ord + use<> {
        (self.area(), Reverse((self.top, self.left)), self.width)
    }
}

/// The largest all-ones rectangle, by the histogram-and-stack method; `None` if no cell is a one.
///
/// Takes time linear in the cells, and at most 12 bytes for each column.
pub fn rectangle_stack(grid: &Grid) -> Option<Rectangle> {
    rectangle_stack_with(grid, &mut Scratch::default())
}

/// The largest all-ones rectangle, by height thresholds; `None` if no cell is a one.
///
/// As in the frequency algorithm for squares, the best answer so far sets a height that every
/// column of a rival must reach, and only runs of such columns are looked into. Takes time linear
/// in the cells, and at most 12 bytes for each column.
pub fn rectangle_frequency(grid: &Grid) -> Option<Rectangle> {
    rectangle_frequency_with(grid, &mut Scratch::default())
}

/// [`rectangle_stack`] in the caller's working memory.
#[doc(hidden)]
#[inline(never)]
pub fn rectangle_stack_with(grid: &Grid, scratch: &mut Scratch) -> Option<Rectangle> {
    sweep(grid, scratch, |search, heights| search.by_stack(heights, 0))
}

/// [`rectangle_frequency`] in the caller's working memory.
#[doc(hidden)]
#[inline(never)]
pub fn rectangle_frequency_with(grid: &Grid, scratch: &mut Scratch) -> Option<Rectangle> {
    sweep(grid, scratch, |search, heights| {
        search.by_thresholds(heights, 0, THRESHOLD_ROUNDS);
    })
}

/// A staircase can survive any number of rounds, a little narrower each time. Handing what is left
/// to the stack keeps the time linear.
const THRESHOLD_ROUNDS: u32 = 4;

/// Calls `search_row` with the heights of each row in turn.
fn sweep(
    grid: &Grid,
    scratch: &mut Scratch,
    search_row: impl Fn(&mut Search<'_>, &[u32]),
) -> Option<Rectangle> {
    if grid.cells().is_empty() {
        return None;
    }
    let heights = cleared(&mut scratch.heights, grid.cols());
    let mut search = Search {
        // Heights on the stack are distinct, and lie above one entry of height 0.
        stack: cleared(&mut scratch.stack, grid.rows().min(grid.cols()) + 1),
        rows_seen: 0,
        area_to_match: 1,
        best: None,
    };
    for cells in grid.cells().chunks_exact(grid.cols()) {
        for (height, &cell) in heights.iter_mut().zip(cells) {
            *height = (*height + 1) & u32::from(cell).wrapping_neg();
        }
        search.rows_seen += 1;
        search_row(&mut search, heights);
    }
    search.best
}

/// A rectangle that is still growing to the right.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Step {
    height: u32,
    start: u32,
}

struct Search<'a> {
    stack: &'a mut [Step],
    rows_seen: usize,
    /// Equal areas count too: a tall rectangle that ends later may start higher.
    area_to_match: usize,
    best: Option<Rectangle>,
}

impl Search<'_> {
    /// Tries every rectangle under `heights` that cannot grow up or sideways. `heights` starts at
    /// column `offset`.
    fn by_stack(&mut self, heights: &[u32], offset: usize) {
        let mut top = Step::default();
        let mut below_top = 0;
        let mut visit = |col: usize, height: u32| {
            let mut start = col as u32;
            while top.height > height {
                start = top.start;
                let width = col - start as usize;
                if top.height as usize * width >= self.area_to_match {
                    self.offer(top.height as usize, width, offset + start as usize);
                }
                below_top -= 1;
                top = self.stack[below_top];
            }
            if top.height < height {
                self.stack[below_top] = top;
                below_top += 1;
                top = Step { height, start };
            }
        };
        for (col, &height) in heights.iter().chain(&[0]).enumerate() {
            visit(col, height);
        }
    }

    /// A rival within these columns is no wider than they are and no taller than the tallest, which
    /// gives it a least height and a least width. Each run of columns that has both is narrower
    /// than the whole, so its own least height is greater.
    fn by_thresholds(&mut self, heights: &[u32], offset: usize, rounds: u32) {
        let tallest = heights.iter().copied().max().unwrap_or(0) as usize;
        if tallest * heights.len() < self.area_to_match {
            return;
        }
        if rounds == 0 {
            return self.by_stack(heights, offset);
        }
        let least_height = self.area_to_match.div_ceil(heights.len());
        let least_width = self.area_to_match.div_ceil(tallest);
        let is_short = |&height: &u32| (height as usize) < least_height;
        let mut start = 0;
        let mut checked = 0;
        // Reading a window from its far end lets one short column rule out all before it.
        while let Some(window) = heights.get(checked..start + least_width) {
            let window_end = start + least_width;
            if let Some(short) = window.iter().rposition(is_short) {
                start = checked + short + 1;
                checked = window_end;
                continue;
            }
            let rest = &heights[window_end..];
            let end = window_end + rest.iter().position(is_short).unwrap_or(rest.len());
            if end - start == heights.len() {
                return self.by_stack(heights, offset);
            }
            self.by_thresholds(&heights[start..end], offset + start, rounds - 1);
            start = end + 1;
            checked = start;
        }
    }

    #[cold]
    fn offer(&mut self, height: usize, width: usize, left: usize) {
        let rival = Rectangle {
            height,
            width,
            top: self.rows_seen - height,
            left,
        };
        let wins = |best: Rectangle| rival.precedence() > best.precedence();
        if self.best.is_none_or(wins) {
            self.area_to_match = rival.area();
            self.best = Some(rival);
        }
    }
}
