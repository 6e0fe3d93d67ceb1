//! Ranges of columns that are all ones, and how a row narrows them.

use crate::cells::Cells;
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
            let (x, y) = (a.first()?, b.first()?);
            let shared = Span {
                start: x.start.max(y.start),
                end: x.end.min(y.end),
            };
            (a, b) = (
                &a[usize::from(x.end <= y.end)..],
                &b[usize::from(y.end <= x.end)..],
            );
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
        while zeros == 0 {
            if col <= start {
                return None;
            }
            col = (col - 1) / 64 * 64;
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
        while zeros == 0 {
            col = col / 64 * 64 + 64;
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

/// One list of spans after another.
#[derive(Debug, Default)]
pub(crate) struct SpanLists {
    pub(crate) spans: Vec<Span>,
    ends: Vec<usize>,
}

impl SpanLists {
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline(always)]
    pub(crate) fn list(&self, index: usize) -> &[Span] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.spans[start..self.ends[index]]
    }

    /// Makes a list of the spans that were appended since the last one.
    #[inline(always)]
    pub(crate) fn close_list(&mut self) {
        self.ends.push(self.spans.len());
    }

    pub(crate) fn clear(&mut self) {
        self.spans.clear();
        self.ends.clear();
    }

    /// Drops the lists before `first`, and the spans shorter than `side`.
    pub(crate) fn prune(&mut self, first: usize, side: usize) {
        work::count(self.spans.len() + self.ends.len());
        let mut from = self.ends.drain(..first).next_back().unwrap_or(0);
        let mut kept = 0;
        for end in &mut self.ends {
            for index in from..*end {
                self.spans[kept] = self.spans[index];
                kept += usize::from(self.spans[index].len() >= side);
            }
            from = std::mem::replace(end, kept);
        }
        self.spans.truncate(kept);
    }
}

/// Rows of this many columns, of which only the long runs were kept.
pub(crate) struct Listed<'a>(pub(crate) &'a SpanLists, pub(crate) usize);

impl Runs for Listed<'_> {
    fn rows(&self) -> usize {
        self.0.len()
    }

    fn cols(&self) -> usize {
        self.1
    }

    fn narrow(&self, row: usize, _: usize, live: &[Span], side: usize, out: &mut Vec<Span>) {
        out.extend(overlaps(self.0.list(row), live, side));
    }
}
