//! The two stages that carry any search on: combs for small sides, then pivots.
//!
//! A search holds a row `top` and a `side`, one more than the best so far. No square of that side
//! starts above `top`. Each step either proves that none starts on the next few rows and moves
//! `top` past them, or finds the first one and raises `side`.
//!
//! It is exact:
//!
//! - A square has a run of `side` ones in the AND of any of its rows, so a comb, a pivot or a sift
//!   rules out only squares that do not exist. What is left is tested against every row.
//! - The corner of a larger square is also the corner of a smaller one, so `top` never moves back.
//!   Tops are tried in order and columns from the left, which gives the rule for ties.
//!
//! It is linear:
//!
//! - A comb reads a bounded number of rows for each row that it settles, since its side is bounded.
//! - A pivot climbs at most `side` rows, descends only over new rows, and settles at least half as
//!   many tops. Each row is thus read a bounded number of times, and holds at most `cols / side`
//!   spans.

use crate::cells::Cells;
use crate::comb::Comb;
use crate::pivot::Pivot;
use crate::search::Search;
use crate::simd::{Simd, Task};
use crate::spans::Scanned;

/// Buffers that are kept between searches, so that a search touches no new page.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    comb: Comb,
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
