//! The two stages that carry any search on: combs for small sides, then pivots.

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
