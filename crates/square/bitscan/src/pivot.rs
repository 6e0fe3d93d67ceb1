//! The search for large sides, on spans of columns.
//!
//! Every square that starts on one of the next `side` rows contains the last of them, the pivot.
//! Its long runs are narrowed row by row upwards, then downwards, until none is left. A square
//! exists where a span from above and one from below share `side` columns. Where many spans die
//! slowly, one AND of `side / 2` whole rows sifts them first.

use maxsq_grid::Square;

use crate::lists::SpanLists;
use crate::search::Search;
use crate::spans::{Runs, Span, overlaps};

/// How many rows ahead the climb and the descent prefetch.
const LEAD: usize = 2;

/// A sift settles only half of the rows, so it must leave this many times fewer spans.
const SIFT_GAIN: usize = 3;

/// The buffers of this stage.
#[derive(Debug, Default)]
pub(crate) struct Pivot {
    /// List `i` holds the spans that are all ones from the pivot up to `i` rows above it.
    above: SpanLists,
    /// The spans that are all ones from the pivot to the row last read.
    live: Vec<Span>,
    spare: Vec<Span>,
    common: Vec<u64>,
}

impl Pivot {
    /// Searches until the search is no longer open.
    #[inline(always)]
    pub(crate) fn advance(&mut self, runs: &impl Runs, search: &mut Search) {
        while search.is_open(runs.rows(), runs.cols()) {
            let pivot = search.top + search.side - 1;
            let last_top = self.climb(runs, pivot, search.side);
            search.top = (pivot + 1 - self.above.len()).min(last_top + 1);
            if search.top <= last_top {
                let end = search.end;
                search.end = search.limit(runs.rows());
                self.descend(runs, pivot, last_top, search);
                search.end = end;
            }
        }
    }

    /// Fills `above`, which holds for the squares that start no lower than the row returned.
    #[inline(always)]
    fn climb(&mut self, runs: &impl Runs, pivot: usize, side: usize) -> usize {
        self.above.clear();
        self.live.clear();
        self.live.push(Span {
            start: 0,
            end: runs.cols(),
        });
        let mut last_top = pivot;
        let middle = pivot - side / 2;
        let mut budget = runs.sift_cost(side);
        for row in (pivot + 1 - side..pivot + 1).rev() {
            // Many spans that die slowly are ruled out faster by an AND of whole rows.
            if row > middle && self.above.spans.len() > budget && self.live.len() >= SIFT_GAIN {
                budget = usize::MAX;
                self.spare.clear();
                runs.sift(middle..pivot + 1, side, &mut self.common, &mut self.spare);
                if self.spare.len() * SIFT_GAIN <= self.live.len() {
                    std::mem::swap(&mut self.live, &mut self.spare);
                    last_top = middle;
                }
            }
            let soon = if row == pivot {
                pivot + side
            } else {
                row.wrapping_sub(LEAD)
            };
            if !self.narrow(runs, row, soon, side) {
                break;
            }
            self.above.spans.extend_from_slice(&self.live);
            self.above.close_list();
        }
        last_top
    }

    /// Slides the square down until its top has passed `last_top`.
    #[inline(always)]
    fn descend(&mut self, runs: &impl Runs, pivot: usize, last_top: usize, search: &mut Search) {
        self.live.clear();
        self.live
            .extend_from_slice(self.above.list(pivot - last_top));
        let mut next = pivot + 1;
        while search.top <= last_top && search.is_open(runs.rows(), runs.cols()) {
            let Search { top, side, .. } = *search;
            while next < top + side {
                if !self.narrow(runs, next, next + LEAD, side) {
                    search.top = last_top + 1;
                    return;
                }
                next += 1;
            }
            match overlaps(self.above.list(pivot - top), &self.live, side).next() {
                Some(span) => search.record(Square {
                    side,
                    top,
                    left: span.start,
                }),
                None => search.top += 1,
            }
        }
    }

    /// Narrows `live` by a row, and says whether any of it is left.
    #[inline(always)]
    fn narrow(&mut self, runs: &impl Runs, row: usize, soon: usize, side: usize) -> bool {
        self.spare.clear();
        runs.narrow(row, soon, &self.live, side, &mut self.spare);
        std::mem::swap(&mut self.live, &mut self.spare);
        !self.live.is_empty()
    }
}
