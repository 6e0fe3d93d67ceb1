//! The search for small sides, on bit masks.
//!
//! A comb is a set of rows, its teeth, that every square starting on the next few rows contains.
//! Where the AND of the teeth has no run of `side` ones, none of those squares exists.

use maxsq_grid::Square;

use crate::cells::{Cells, RowCache};
use crate::passes::AHEAD;
use crate::search::{Search, better};
use crate::simd::{MAX_LANES, Simd, prefetch};
use crate::window::{Batch, MAX_SIDE, STEP};
use crate::work;

/// Bit `i` of `mask` stands for row `top + i`.
#[derive(Clone, Copy)]
struct Teeth {
    top: usize,
    mask: u32,
}

impl Teeth {
    /// Half of a square's rows. Side by side they rule out the most rows for one test, which is
    /// best for bits. Spread out, each serves many tests and the rest stay unread.
    #[inline(always)]
    fn new<C: Cells>(top: usize, side: usize) -> Self {
        let mask = match C::PACKED {
            true => u32::MAX << (32 - side.div_ceil(2)),
            false => 0xaaaa_aaaa & u32::MAX << (32 - side.max(2) / 2 * 2),
        };
        Self {
            top,
            mask: mask >> (32 - side),
        }
    }

    /// The comb for the squares that start below this one's first tooth.
    #[inline(always)]
    fn following<C: Cells>(self, side: usize) -> Self {
        let top = self.first() + 1;
        let mask = match C::PACKED {
            true => self.mask,
            false => self.mask >> (top - self.top) | 1 << (side - 1),
        };
        Self { top, mask }
    }

    #[inline(always)]
    fn first(self) -> usize {
        self.top + self.mask.trailing_zeros() as usize
    }
}

impl Iterator for Teeth {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let row = (self.mask != 0).then_some(self.first());
        self.mask &= self.mask.wrapping_sub(1);
        row
    }
}

/// The buffers of this stage.
#[derive(Debug, Default)]
pub(crate) struct Comb {
    cache: RowCache,
    /// The AND of the teeth, and zeros after it for a vector to run into.
    common: Vec<u64>,
    /// The first columns of the windows in which `common` has a run.
    live: Vec<usize>,
}

impl Comb {
    /// Searches until the side is too large for this stage, or the search is no longer open.
    #[inline(always)]
    pub(crate) fn advance<V: Simd, C: Cells>(&mut self, simd: V, cells: C, search: &mut Search) {
        let limit = if C::PACKED {
            MAX_SIDE
        } else {
            RowCache::SLOTS / 2
        };
        self.cache.clear();
        while search.side <= limit && search.is_open(cells.rows(), cells.cols()) {
            if let Some(square) = self.next_square(simd, cells, search) {
                search.record(square);
            }
        }
    }

    #[inline(always)]
    fn next_square<V: Simd, C: Cells>(
        &mut self,
        simd: V,
        cells: C,
        search: &mut Search,
    ) -> Option<Square> {
        let (side, words) = (search.side, cells.cols().div_ceil(64));
        let end = search.end.min(cells.rows() + 1 - side);
        self.common.resize(words + MAX_LANES, 0);
        self.common[words..].fill(0);
        let mut teeth = Teeth::new::<C>(search.top, side);
        for row in teeth {
            cells.prepare(simd, row, row + 2, &mut self.cache);
        }
        while teeth.top < end {
            self.intersect(simd, cells, teeth);
            self.find_live(simd, side);
            let batch = Batch {
                top: teeth.top,
                last_top: teeth.first().min(end - 1),
                side,
            };
            let next = teeth.following::<C>(side);
            if !C::PACKED {
                // The lines that `check` needs arrive while the next tooth is packed.
                for &col in &self.live {
                    batch.prefetch(cells, col);
                }
                if next.top < end {
                    cells.prepare(
                        simd,
                        next.top + side - 1,
                        next.first() + side,
                        &mut self.cache,
                    );
                }
            }
            let mut best = None;
            for &col in &self.live {
                if let found @ Some(_) = batch.check(simd, cells, col, best) {
                    best = better(best, found);
                }
            }
            if best.is_some() {
                return best;
            }
            teeth = next;
        }
        search.top = end;
        None
    }

    /// Sets `common` to the AND of the teeth.
    #[inline(always)]
    fn intersect<V: Simd, C: Cells>(&mut self, simd: V, cells: C, mut teeth: Teeth) {
        let common = &mut self.common[..cells.cols().div_ceil(64)];
        let mut fresh = true;
        while let Some(row) = teeth.next() {
            work::count(2 * common.len());
            let a = cells.packed(row, &self.cache);
            let b = cells.packed(teeth.next().unwrap_or(row), &self.cache);
            match std::mem::take(&mut fresh) {
                true => and_rows::<V, C, true>(simd, a, b, common),
                false => and_rows::<V, C, false>(simd, a, b, common),
            }
        }
    }

    #[inline(always)]
    fn find_live<V: Simd>(&mut self, simd: V, side: usize) {
        work::count(self.common.len() - MAX_LANES);
        self.live.clear();
        match side {
            ..=2 => self.find_live_after::<V, 0>(simd, side),
            3..=4 => self.find_live_after::<V, 1>(simd, side),
            5..=8 => self.find_live_after::<V, 2>(simd, side),
            9..=16 => self.find_live_after::<V, 3>(simd, side),
            _ => self.find_live_after::<V, 4>(simd, side),
        }
    }

    /// A run of up to 33 ones lies inside a word, or inside one that starts halfway through it.
    #[inline(always)]
    fn find_live_after<V: Simd, const DOUBLINGS: u32>(&mut self, simd: V, side: usize) {
        let words = self.common.len() - MAX_LANES;
        let mut rest = &self.common[..words.next_multiple_of(V::LANES) + 1];
        let mut first_word = 0;
        while rest.len() > V::LANES {
            let (mut whole, mut halfway) = (simd.load(rest), simd.load_halfway(rest));
            for step in 0..=DOUBLINGS {
                let bits = if step < DOUBLINGS {
                    1 << step
                } else {
                    side as u32 - (1 << step)
                };
                whole = simd.and(whole, simd.shift(whole, bits));
                halfway = simd.and(halfway, simd.shift(halfway, bits));
            }
            if !simd.is_zero(simd.or(whole, halfway)) {
                let mut starts = [[0; MAX_LANES]; 2];
                simd.store(whole, &mut starts[0]);
                simd.store(halfway, &mut starts[1]);
                let mut windows = 0_u32;
                for window in 0..2 * V::LANES {
                    windows |= u32::from(starts[window % 2][window / 2] as u32 != 0) << window;
                }
                while windows != 0 {
                    self.live
                        .push(64 * first_word + STEP * windows.trailing_zeros() as usize);
                    windows &= windows - 1;
                }
            }
            (rest, first_word) = (&rest[V::LANES..], first_word + V::LANES);
        }
    }
}

/// ANDs two rows into `common`, whose own bits count unless it is `FRESH`.
#[inline(always)]
fn and_rows<V: Simd, C: Cells, const FRESH: bool>(
    simd: V,
    a: &[u64],
    b: &[u64],
    common: &mut [u64],
) {
    let (a, b) = (&a[..common.len()], &b[..common.len()]);
    let whole = common.len() / V::LANES * V::LANES;
    let vectors = a.chunks_exact(V::LANES).zip(b.chunks_exact(V::LANES));
    for (common, (a, b)) in common.chunks_exact_mut(V::LANES).zip(vectors) {
        if C::PACKED {
            prefetch(a, 2 * AHEAD / 8);
            prefetch(b, 2 * AHEAD / 8);
        }
        let both = simd.and(simd.load(a), simd.load(b));
        simd.store(
            if FRESH {
                both
            } else {
                simd.and(both, simd.load(common))
            },
            common,
        );
    }
    for index in whole..common.len() {
        common[index] = a[index] & b[index] & if FRESH { u64::MAX } else { common[index] };
    }
}
