//! The state of a search, and the order of its two stages.

use std::cmp::Reverse;

use maxsq_grid::Square;

use crate::cells::Cells;
use crate::comb::Comb;
use crate::pivot::Pivot;
use crate::simd::{Simd, Task};
use crate::spans::Scanned;

/// How far a search has come. No square of `side` starts above `top`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Search {
    /// The first row on which a better square may start.
    pub(crate) top: usize,
    /// The row before which it must start.
    pub(crate) end: usize,
    /// Whether a pivot may go on past `end`, since no other thread has the rows there.
    pub(crate) may_overrun: bool,
    /// The side that it must have.
    pub(crate) side: usize,
    /// The last square found.
    pub(crate) best: Option<Square>,
}

impl Search {
    /// Looks for squares larger than `known` that start on a row in `tops`.
    pub(crate) fn new(tops: std::ops::Range<usize>, known: Option<Square>) -> Self {
        Self {
            top: tops.start,
            end: tops.end,
            may_overrun: false,
            side: known.map_or(0, |square| square.side) + 1,
            best: None,
        }
    }

    /// Whether a better square could still fit into a matrix of this size.
    #[inline(always)]
    pub(crate) fn is_open(&self, rows: usize, cols: usize) -> bool {
        self.top < self.end && self.top + self.side <= rows && self.side <= cols
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, square: Square) {
        (self.top, self.side, self.best) = (square.top, square.side + 1, Some(square));
    }
}

/// The larger square; of equals the topmost, then the leftmost.
#[inline(always)]
pub(crate) fn better(a: Option<Square>, b: Option<Square>) -> Option<Square> {
    let rank = |square: Option<Square>| square.map(|s| (s.side, Reverse((s.top, s.left))));
    if rank(b) > rank(a) { b } else { a }
}

/// Buffers that are kept between searches, so that a search touches no new page.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub(crate) comb: Comb,
    pub(crate) pivot: Pivot,
}

/// Carries a search on until it is no longer open.
pub(crate) struct Advance<'a, C>(pub(crate) C, pub(crate) Search, pub(crate) &'a mut Scratch);

impl<C: Cells> Task for Advance<'_, C> {
    type Output = Search;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> Search {
        let Self(cells, mut search, scratch) = self;
        scratch.comb.advance(simd, cells, &mut search);
        simd.call(AdvanceLarge(cells, search, &mut scratch.pivot))
    }
}

struct AdvanceLarge<'a, C>(C, Search, &'a mut Pivot);

impl<C: Cells> Task for AdvanceLarge<'_, C> {
    type Output = Search;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> Search {
        let Self(cells, mut search, pivot) = self;
        pivot.advance(&Scanned(simd, cells), &mut search);
        search
    }
}
