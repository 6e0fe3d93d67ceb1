//! Which rows a comb tests.

use crate::cells::Cells;

/// Bit `i` of `mask` stands for row `top + i`.
#[derive(Clone, Copy)]
pub(crate) struct Teeth {
    pub(crate) top: usize,
    mask: u32,
}

impl Teeth {
    /// Half of a square's rows. Side by side they rule out the most rows for one test, which is
    /// best for bits. Spread out, each serves many tests and the rest stay unread.
    #[inline(always)]
    pub(crate) fn new<C: Cells>(top: usize, side: usize) -> Self {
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
    pub(crate) fn following<C: Cells>(self, side: usize) -> Self {
        let top = self.first() + 1;
        let mask = match C::PACKED {
            true => self.mask,
            false => self.mask >> (top - self.top) | 1 << (side - 1),
        };
        Self { top, mask }
    }

    #[inline(always)]
    pub(crate) fn first(self) -> usize {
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

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.mask.count_ones() as usize;
        (count, Some(count))
    }
}

impl ExactSizeIterator for Teeth {}
