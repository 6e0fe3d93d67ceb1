//! The search for small sides, on bit masks.
//!
//! A comb is a set of rows, its teeth, that every square starting on the next few rows contains.
//! Where the AND of the teeth has no run of `side` ones, none of those squares exists.

use maxsq_grid::Square;

use crate::cells::{Cells, RowCache};
use crate::passes::STREAMS;
use crate::search::{Search, better};
use crate::sieve::Sieve;
use crate::simd::{MAX_LANES, Simd};
use crate::teeth::Teeth;
use crate::window::{Batch, MAX_SIDE, Window};
use crate::work;

/// The buffers of this stage.
#[derive(Debug, Default)]
pub(crate) struct Comb {
    cache: RowCache,
    /// The AND of the teeth, and zeros after it for a vector to run into.
    common: Vec<u64>,
    /// The windows in which `common` has, or had, a run.
    live: Vec<Window>,
    /// The combs whose windows wait in `live`, each with the end of its own.
    waiting: Vec<(Batch, usize)>,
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
            if !self.cache.holds(row) {
                cells.prepare(simd, [row], &mut self.cache);
            }
        }
        while teeth.top < end {
            self.live.clear();
            self.waiting.clear();
            loop {
                self.sieve(simd, cells, teeth, side, end);
                teeth = teeth.following::<C>(side);
                if C::PACKED || teeth.top >= end {
                    break;
                }
                if !self.cache.holds(teeth.top + side - 1) {
                    // The lines that the waiting windows need arrive meanwhile.
                    self.prepare_teeth(simd, cells, teeth, side);
                    break;
                }
            }
            let mut start = 0;
            for &(batch, end) in &self.waiting {
                let mut best = None;
                for &window in &self.live[start..end] {
                    if let found @ Some(_) = batch.check(simd, cells, window, best) {
                        best = better(best, found);
                    }
                }
                if best.is_some() {
                    return best;
                }
                start = end;
            }
        }
        search.top = end;
        None
    }

    /// Adds the windows that one comb cannot rule out to those waiting.
    #[inline(always)]
    fn sieve<V: Simd, C: Cells>(
        &mut self,
        simd: V,
        cells: C,
        teeth: Teeth,
        side: usize,
        end: usize,
    ) {
        self.intersect(simd, cells, teeth);
        let before = self.live.len();
        let later = cells.packed_from(teeth.following::<C>(side).following::<C>(side).first());
        let pace = if C::PACKED { side.div_ceil(2) } else { 0 };
        simd.call_placed(Sieve {
            common: &self.common,
            side,
            live: &mut self.live,
            later,
            pace,
        });
        if self.live.len() > before {
            let batch = Batch {
                top: teeth.top,
                last_top: teeth.first().min(end - 1),
                side,
            };
            self.waiting.push((batch, self.live.len()));
            if !C::PACKED {
                for &window in &self.live[before..] {
                    batch.prefetch(cells, window);
                }
            }
        }
    }

    /// Packs the last of `teeth`, and with it the teeth that the next combs add.
    #[inline(always)]
    fn prepare_teeth<V: Simd, C: Cells>(
        &mut self,
        simd: V,
        cells: C,
        mut teeth: Teeth,
        side: usize,
    ) {
        let mut rows = [0; STREAMS];
        for row in &mut rows {
            *row = teeth.top + side - 1;
            teeth = teeth.following::<C>(side);
        }
        if rows[STREAMS - 1] < cells.rows() {
            cells.prepare(simd, rows, &mut self.cache);
        } else {
            cells.prepare(simd, [rows[0]], &mut self.cache);
        }
    }

    /// Sets `common` to the AND of the teeth.
    #[inline(always)]
    fn intersect<V: Simd, C: Cells>(&mut self, simd: V, cells: C, mut teeth: Teeth) {
        let common = &mut self.common[..cells.cols().div_ceil(64)];
        let mut is_first = true;
        while teeth.len() > 0 {
            let count = teeth.len().min(4);
            work::count(count * common.len());
            let mut rows: [&[u64]; 4] = [&[]; 4];
            for (words, row) in rows[..count].iter_mut().zip(&mut teeth) {
                *words = cells.packed(row, &self.cache);
            }
            let [a, b, c, _] = rows;
            match count {
                1 => and_rows(simd, [a], is_first, common),
                2 => and_rows(simd, [a, b], is_first, common),
                3 => and_rows(simd, [a, b, c], is_first, common),
                _ => and_rows(simd, rows, is_first, common),
            }
            is_first = false;
        }
    }
}

/// ANDs `rows` into `common`, whose own bits count unless these rows are the first.
#[inline(always)]
fn and_rows<V: Simd, const N: usize>(
    simd: V,
    mut rows: [&[u64]; N],
    is_first: bool,
    common: &mut [u64],
) {
    let Some(last) = common.len().checked_sub(V::LANES) else {
        for (index, word) in common.iter_mut().enumerate() {
            let own = if is_first { u64::MAX } else { *word };
            *word = rows.iter().fold(own, |all, row| all & row[index]);
        }
        return;
    };
    // The last vector may overlap the one before: an AND can be repeated.
    let mut tail = simd.load(if is_first {
        &[u64::MAX; MAX_LANES]
    } else {
        &common[last..]
    });
    for row in &mut rows {
        *row = &row[..common.len()];
        tail = simd.and(tail, simd.load(&row[last..]));
    }
    let mut rest = &mut *common;
    while rest.len() >= V::LANES {
        let mut all = simd.load(rows[0]);
        for row in &mut rows {
            all = simd.and(all, simd.load(row));
            *row = &row[V::LANES..];
        }
        if !is_first {
            all = simd.and(all, simd.load(rest));
        }
        simd.store(all, rest);
        rest = &mut rest[V::LANES..];
    }
    simd.store(tail, &mut common[last..]);
}
