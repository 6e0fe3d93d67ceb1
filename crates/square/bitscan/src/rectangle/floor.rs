//! The columns in which a one lies above a zero of the next row.

use crate::runs::padded;
use crate::spans::Span;

/// A rectangle that touches none of these columns can grow downwards.
#[derive(Debug)]
pub(super) struct Floor {
    last_row: Vec<u64>,
    words: Vec<u64>,
    /// The number of floor columns before each word.
    before: Vec<u32>,
    is_counted: bool,
}

impl Floor {
    pub(super) fn new(words: usize) -> Self {
        Self {
            last_row: vec![0; padded(words)],
            words: vec![0; padded(words)],
            before: vec![0; padded(words)],
            is_counted: false,
        }
    }

    /// Finds the floor between the last row and `row`. If there is any, returns a length that no
    /// run of the last row passes.
    #[inline(always)]
    pub(super) fn lay(&mut self, row: &[u64]) -> Option<usize> {
        let mut any = 0;
        let mut full = 0;
        for ((above, &below), floor) in self.last_row.iter_mut().zip(row).zip(&mut self.words) {
            full += usize::from(*above == u64::MAX);
            *floor = *above & !below;
            *above = below;
            any |= *floor;
        }
        self.is_counted = false;
        (any != 0).then_some(64 * full + 2 * 63)
    }

    /// Prepares [`Floor::touches`], which most rows never need.
    #[inline(always)]
    pub(super) fn count(&mut self) {
        if !std::mem::replace(&mut self.is_counted, true) {
            let mut count = 0;
            for (before, floor) in self.before.iter_mut().zip(&self.words) {
                *before = count;
                count += floor.count_ones();
            }
        }
    }

    #[inline(always)]
    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline(always)]
    pub(super) fn touches(&self, span: Span) -> bool {
        self.count_before(span.end) > self.count_before(span.start)
    }

    #[inline(always)]
    fn count_before(&self, col: usize) -> u32 {
        self.before[col / 64] + (self.words[col / 64] & ((1 << (col % 64)) - 1)).count_ones()
    }
}
