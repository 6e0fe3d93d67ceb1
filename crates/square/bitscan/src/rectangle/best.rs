//! The best rectangle so far, and what a rival needs to beat it.

use std::cmp::Reverse;

use maxsq_shapes::Rectangle;

use crate::spans::Span;

/// Rivals end on the last row that was taken.
#[derive(Debug, Default)]
pub(super) struct Best {
    found: Option<Rectangle>,
    area: u64,
    rows: usize,
    /// The height at which a rival starts as high as `found` does.
    height_to_tie: usize,
}

impl Best {
    pub(super) fn found(&self) -> Option<Rectangle> {
        self.found
    }

    /// The rows that were taken.
    #[inline(always)]
    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(super) fn next_row(&mut self) {
        self.rows += 1;
        self.height_to_tie += 1;
    }

    /// An equal area is enough only for a rival that starts no lower.
    #[inline(always)]
    fn least_area(&self, height: usize) -> u64 {
        self.area + u64::from(height < self.height_to_tie)
    }

    /// Whether a rival of at most this size could win.
    #[inline(always)]
    pub(super) fn may_lose_to(&self, height: usize, width: usize) -> bool {
        height as u64 * width as u64 >= self.least_area(height)
    }

    /// The width that a rival of at most `height` needs.
    #[inline(always)]
    pub(super) fn least_width(&self, height: usize) -> usize {
        self.least_area(height).div_ceil(height as u64).max(1) as usize
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, height: usize, span: Span) {
        let rival = Rectangle {
            height,
            width: span.len(),
            top: self.rows - height,
            left: span.start,
        };
        let area = height as u64 * span.len() as u64;
        let rank = |area, of: Rectangle| (area, Reverse((of.top, of.left)), of.width);
        if self
            .found
            .is_none_or(|found| rank(area, rival) > rank(self.area, found))
        {
            self.found = Some(rival);
            self.area = area;
            self.height_to_tie = height;
        }
    }
}
