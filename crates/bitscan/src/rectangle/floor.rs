//! The columns in which a one lies above a zero of the next row.

use crate::spans::Span;

/// A rectangle that touches none of these columns can grow downwards.
#[derive(Debug)]
pub(super) struct Floor {
    last_row: Vec<u64>,
    words: Vec<u64>,
    /// The number of floor columns before each word, and one more entry for the end.
    before: Vec<u32>,
}

impl Floor {
    pub(super) fn new(words: usize) -> Self {
        Self {
            last_row: vec![0; words + 1],
            words: vec![0; words + 1],
            before: vec![0; words + 1],
        }
    }

    /// Finds the floor between the last row and `row`, and says whether there is any.
    #[inline(always)]
    pub(super) fn lay(&mut self, row: &[u64]) -> bool {
        let mut count = 0;
        let outputs = self.words.iter_mut().zip(&mut self.before);
        for ((above, &below), (floor, before)) in self.last_row.iter_mut().zip(row).zip(outputs) {
            (*floor, *above, *before) = (*above & !below, below, count);
            count += floor.count_ones();
        }
        count > 0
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
