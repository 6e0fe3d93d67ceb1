//! The state of a search.

use std::cmp::Reverse;

use maxsq_grid::Square;

use crate::teeth::Spacing;

/// How far a search has come. No square of `side` starts above `top`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Search {
    /// The first row on which a better square may start.
    pub(crate) top: usize,
    /// The row before which it must start.
    pub(crate) end: usize,
    /// Whether a block or a pivot may go on past `end`, since no other thread has the rows there.
    pub(crate) may_overrun: bool,
    /// The side that it must have.
    pub(crate) side: usize,
    /// The last square found.
    pub(crate) best: Option<Square>,
    /// What the rows so far have taught about the step of the combs.
    pub(crate) spacing: Spacing,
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
            spacing: Spacing::default(),
        }
    }

    /// Whether a better square could still fit into a matrix of this size.
    #[inline(always)]
    pub(crate) fn is_open(&self, rows: usize, cols: usize) -> bool {
        self.top < self.end && self.top + self.side <= rows && self.side <= cols
    }

    /// The row before which a block or a pivot must stop.
    #[inline(always)]
    pub(crate) fn limit(&self, rows: usize) -> usize {
        if self.may_overrun { rows } else { self.end }
    }

    #[inline(always)]
    pub(crate) fn record(&mut self, square: Square) {
        self.top = square.top;
        self.side = square.side + 1;
        self.best = Some(square);
    }
}

/// The larger square; of equals the topmost, then the leftmost.
#[inline(always)]
pub(crate) fn better(a: Option<Square>, b: Option<Square>) -> Option<Square> {
    let rank = |square: Option<Square>| square.map(|s| (s.side, Reverse((s.top, s.left))));
    if rank(b) > rank(a) { b } else { a }
}
