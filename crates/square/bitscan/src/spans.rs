//! Ranges of columns that are all ones, and how a row narrows them.

use std::ops::Range;

use crate::cells::{BLOCK, Bits, Cells};
use crate::simd::Simd;
use crate::work;

/// The columns from `start` up to `end`. Lists of spans are sorted and disjoint.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.end.saturating_sub(self.start)
    }
}

/// The parts of at least `side` columns that two lists share, from the left.
#[inline(always)]
pub(crate) fn overlaps(mut a: &[Span], mut b: &[Span], side: usize) -> impl Iterator<Item = Span> {
    std::iter::from_fn(move || {
        loop {
            work::count(1);
            let x = a.first()?;
            let y = b.first()?;
            let shared = Span {
                start: x.start.max(y.start),
                end: x.end.min(y.end),
            };
            a = &a[usize::from(x.end <= y.end)..];
            b = &b[usize::from(y.end <= x.end)..];
            if shared.len() >= side {
                return Some(shared);
            }
        }
    })
}

/// A matrix that can list its long runs of ones.
pub(crate) trait Runs {
    fn rows(&self) -> usize;
    fn cols(&self) -> usize;
    /// Appends the runs of at least `side` ones that `row` has within `live`. The same columns of
    /// row `soon`, which need not exist, are likely to be wanted.
    fn narrow(&self, row: usize, soon: usize, live: &[Span], side: usize, out: &mut Vec<Span>);

    /// The spans that a climb may handle before a [`Runs::sift`] of `side` rows is the cheaper.
    fn sift_cost(&self, _side: usize) -> usize {
        usize::MAX
    }

    /// Appends spans that cover every run of at least `side` ones in the AND of `rows`.
    fn sift(&self, _rows: Range<usize>, _side: usize, _: &mut Vec<u64>, out: &mut Vec<Span>) {
        out.push(Span {
            start: 0,
            end: self.cols(),
        });
    }
}

/// Finds runs by reading cells.
pub(crate) struct Scanned<V, C>(pub(crate) V, pub(crate) C);

impl<V: Simd, C: Cells> Scanned<V, C> {
    /// The last zero in `start..end`, which is not empty.
    #[inline(always)]
    fn last_zero(&self, row: usize, soon: usize, start: usize, end: usize) -> Option<usize> {
        let Self(simd, cells) = *self;
        let mut col = start.max(end.saturating_sub(64));
        cells.prefetch(soon, col);
        let mut zeros = !cells.window(simd, row, col) & u64::MAX >> (64 - (end - col));
        let mut blocks = C::PACKED;
        while zeros == 0 {
            if col <= start {
                return None;
            }
            col = (col - 1) / 64 * 64;
            while blocks && col >= start + BLOCK {
                cells.prefetch(soon, col);
                blocks = cells.is_full_block(row, (col + 64 - BLOCK) / 64);
                col -= if blocks { BLOCK } else { 0 };
            }
            cells.prefetch(soon, col);
            zeros = !cells.word(simd, row, col / 64);
        }
        Some(col + zeros.ilog2() as usize).filter(|&zero| zero >= start)
    }

    /// The first zero in `start..end`, or else `end`.
    #[inline(always)]
    fn first_zero(&self, row: usize, soon: usize, start: usize, end: usize) -> usize {
        let Self(simd, cells) = *self;
        let mut col = start;
        if col == end {
            return end;
        }
        cells.prefetch(soon, col);
        let mut zeros = !cells.window(simd, row, col);
        let mut blocks = C::PACKED;
        while zeros == 0 {
            col = col / 64 * 64 + 64;
            while blocks && col + BLOCK <= end {
                cells.prefetch(soon, col);
                blocks = cells.is_full_block(row, col / 64);
                col += if blocks { BLOCK } else { 0 };
            }
            if col >= end {
                return end;
            }
            cells.prefetch(soon, col);
            zeros = !cells.word(simd, row, col / 64);
        }
        end.min(col + zeros.trailing_zeros() as usize)
    }
}

impl<V: Simd, C: Cells> Runs for Scanned<V, C> {
    #[inline(always)]
    fn rows(&self) -> usize {
        self.1.rows()
    }

    #[inline(always)]
    fn cols(&self) -> usize {
        self.1.cols()
    }

    #[inline(always)]
    fn sift_cost(&self, side: usize) -> usize {
        side * self.cols() / if C::PACKED { 1 << 15 } else { 1 << 11 }
    }

    #[inline(always)]
    fn sift(&self, rows: Range<usize>, side: usize, common: &mut Vec<u64>, out: &mut Vec<Span>) {
        let Self(simd, cells) = *self;
        common.clear();
        common.resize(cells.cols().div_ceil(64), u64::MAX);
        for row in rows {
            cells.and_row(simd, row, common);
        }
        let common = Scanned(simd, Bits::new(common, 1, cells.cols()));
        common.narrow(
            0,
            0,
            &[Span {
                start: 0,
                end: cells.cols(),
            }],
            side,
            out,
        );
    }

    // As in Boyer-Moore, a try is read from its far end, so that one zero skips all before it.
    #[inline(always)]
    fn narrow(&self, row: usize, soon: usize, live: &[Span], side: usize, out: &mut Vec<Span>) {
        for span in live {
            work::count(1);
            let mut start = span.start;
            while start + side <= span.end {
                let zero = match self.last_zero(row, soon, start, start + side) {
                    Some(zero) => zero,
                    None => {
                        let end = self.first_zero(row, soon, start + side, span.end);
                        out.push(Span { start, end });
                        end
                    }
                };
                start = zero + 1;
            }
        }
    }
}
