//! The search for small sides in a small matrix.
//!
//! Such a matrix is read in a few microseconds, less than blocks and windows take to set up and to
//! mispredict. So here a comb is tested across the whole width, and one that has a run is tried
//! again with half the step, until it is ruled out or is a square. Rows are packed between these
//! tests, so that the CPU computes while it waits for them.

use std::ops::Range;

use maxsq_grid::Square;

use crate::cells::Cells;
use crate::search::Search;
use crate::sieve::{keep_run_starts, views};
use crate::simd::{Line, MAX_LANES, Simd, Task};
use crate::window::{self, MAX_SIDE};
use crate::work;

/// Rows are packed this far ahead of a comb, since a vector cannot be loaded from words that are
/// still on their way to the cache.
const LEAD: usize = 8;

/// The packed rows that are kept.
const RING_ROWS: usize = (MAX_SIDE + LEAD).next_power_of_two();

/// A row must fit into one cache line of bits.
const MAX_COLS: usize = 64 * MAX_LANES;

/// In a taller matrix, combs that leave rows unread repay their setting up.
const MAX_ROWS: usize = 512;

/// Searches a matrix from its first row, until the side is past [`MAX_SIDE`] or no square fits.
pub(crate) struct Bisect<C>(C);

impl<C: Cells> Bisect<C> {
    /// `None` if the matrix is too large for this stage.
    pub(crate) fn if_small(cells: C) -> Option<Self> {
        (cells.rows() <= MAX_ROWS && cells.cols() <= MAX_COLS).then_some(Self(cells))
    }
}

impl<C: Cells> Task for Bisect<C> {
    type Output = Search;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> Search {
        let Self(cells) = self;
        let mut ring = Ring([[0; MAX_LANES]; RING_ROWS]);
        let mut state = State {
            ring: &mut ring,
            packed: 0,
            top: 0,
            side: 1,
        };
        let columns = simd.load_line(&first_ones(cells.cols()));
        let mut best_top = None;
        while state.side <= cells.cols().min(MAX_SIDE) && state.find(simd, cells, columns) {
            best_top = Some(state.top);
            state.side += 1;
        }
        let mut search = Search::new(0..cells.rows(), None);
        if let Some(top) = best_top {
            let side = state.side - 1;
            let left = window::leftmost(simd, cells, top, side);
            search.record(Square { side, top, left });
        }
        search.top = state.top;
        search
    }
}

/// No square of `side` starts above `top`.
struct State<'a> {
    ring: &'a mut Ring,
    /// The rows that have been put into `ring`.
    packed: usize,
    top: usize,
    side: usize,
}

impl State<'_> {
    /// Moves `top` to the first square of `side`, if there is one.
    #[inline(always)]
    fn find<V: Simd, C: Cells>(&mut self, simd: V, cells: C, columns: Line<V>) -> bool {
        let side = self.side;
        let longest = side / 2 + 1;
        let mut step = 1;
        while self.top + side <= cells.rows() {
            let end = self.top + side;
            while self.packed < cells.rows().min(end + LEAD) {
                let line = &mut self.ring.0[self.packed % RING_ROWS];
                cells.copy_line(simd, self.packed, line);
                self.packed += 1;
            }
            let teeth = self.ring.and(simd, columns, self.top + step - 1..end);
            if !has_run(simd, teeth, side) {
                self.top += step;
                step = longest.min(2 * step);
            } else if step > 1 {
                step = step.div_ceil(2);
            } else {
                return true;
            }
        }
        false
    }
}

/// The rows that were packed last, each in a cache line of its own.
#[repr(align(64))]
struct Ring([[u64; MAX_LANES]; RING_ROWS]);

impl Ring {
    /// The AND of `all` and `rows`, which are not empty.
    #[inline(always)]
    fn and<V: Simd>(&self, simd: V, mut all: Line<V>, rows: Range<usize>) -> Line<V> {
        work::count(rows.len() * MAX_LANES);
        // The compiler would unroll a counted loop, which is slower for so few rows.
        let mut slot = rows.start % RING_ROWS;
        loop {
            simd.and_line(&mut all, &self.0[slot]);
            slot = (slot + 1) % RING_ROWS;
            if slot == rows.end % RING_ROWS {
                break;
            }
        }
        all
    }
}

/// A line that has ones in its first `cols` columns.
#[inline(always)]
fn first_ones(cols: usize) -> [u64; MAX_LANES] {
    std::array::from_fn(|index| !u64::MAX.unbounded_shl(cols.saturating_sub(64 * index) as u32))
}

#[inline(always)]
fn has_run<V: Simd>(simd: V, line: Line<V>, side: usize) -> bool {
    let mut views = views(simd, line, 0);
    keep_run_starts(simd, &mut views, side);
    let mut any = simd.splat(0);
    for &starts in views[..MAX_LANES / V::LANES].as_flattened() {
        any = simd.or(any, starts);
    }
    !simd.is_zero(any)
}
