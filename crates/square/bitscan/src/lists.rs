//! Rows that are kept as their long runs alone.

use crate::simd::{Simd, Task};
use crate::spans::{Runs, Span, overlaps};
use crate::work;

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

/// Appends a packed row's runs of at least this many ones, which must be 127 or more.
pub(crate) struct LongRuns<'a>(
    pub(crate) &'a [u64],
    pub(crate) usize,
    pub(crate) &'a mut Vec<Span>,
);

impl Task for LongRuns<'_> {
    type Output = ();

    // Such a run holds a full word, so only the ends of each series of full words need a look.
    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        let Self(words, side, out) = self;
        debug_assert!(side >= 127);
        work::count(words.len());
        let word = |index: usize| words.get(index).copied().unwrap_or(0);
        let mut start = 0;
        let mut carry = 0;
        for first in (0..=words.len()).step_by(64) {
            let full = full_words(simd, &words[first..]);
            let mut changes = full ^ (full << 1 | carry);
            carry = full >> 63;
            while changes != 0 {
                let index = first + changes.trailing_zeros() as usize;
                changes &= changes - 1;
                if word(index) == u64::MAX {
                    start = 64 * index - word(index.wrapping_sub(1)).leading_ones() as usize;
                } else {
                    let end = 64 * index + word(index).trailing_ones() as usize;
                    out.extend((end - start >= side).then_some(Span { start, end }));
                }
            }
        }
    }
}

/// A bit for each of the first 64 words, set if the word is all ones.
#[inline(always)]
fn full_words<V: Simd>(simd: V, words: &[u64]) -> u64 {
    // Inside a long run, one AND is much cheaper than 64 comparisons.
    if let Some(next) = words.first_chunk::<64>()
        && next[0] == u64::MAX
        && next.iter().fold(u64::MAX, |all, word| all & word) == u64::MAX
    {
        return u64::MAX;
    }
    let mut is_full = [0; 64];
    for (is_full, &word) in is_full.iter_mut().zip(words) {
        *is_full = u8::from(word == u64::MAX);
    }
    simd.pack(&is_full)
}
