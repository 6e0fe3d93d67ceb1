//! Prefetches a little at a time, so that memory stays busy while a loop computes.

use crate::passes::STREAMS;
use crate::simd::prefetch;

/// Walks the first `length` bytes of [`STREAMS`] places that lie `gap` bytes apart.
#[derive(Default, Clone, Copy)]
pub(crate) struct Lookahead<'a> {
    bytes: &'a [u8],
    gap: usize,
    length: usize,
    /// The bytes of each stream that a call adds, that are due, and that were asked for.
    pace: usize,
    due: usize,
    asked: usize,
}

impl<'a> Lookahead<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], gap: usize, length: usize, pace: usize) -> Self {
        // A prefetch past the end could walk the page tables in vain, again and again.
        let length = length.min(bytes.len().saturating_sub((STREAMS - 1) * gap));
        Self {
            bytes,
            gap,
            length,
            pace,
            due: 0,
            asked: 0,
        }
    }

    /// What is left after that many `calls`.
    #[inline(always)]
    pub(crate) fn after(self, calls: usize) -> Self {
        let due = self.due + calls * self.pace;
        Self {
            due,
            asked: due.next_multiple_of(64),
            ..self
        }
    }

    #[inline(always)]
    pub(crate) fn ask(&mut self) {
        self.due = self.length.min(self.due + self.pace);
        while self.asked < self.due {
            for stream in 0..STREAMS {
                prefetch(self.bytes, self.asked + stream * self.gap);
            }
            self.asked += 64;
        }
    }
}
