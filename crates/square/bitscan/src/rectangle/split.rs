//! The exact search of one run of columns, by one bit of their heights after another.
//!
//! The columns in the lower half of a range of heights are walls to the rectangles of the upper
//! half. Each column goes on into one half alone, so it is handled at most once for each bit.

use std::ops::Range;

use super::best::Best;
use super::floor::Floor;
use super::heights::{HeightRange, Heights};
use crate::spans::Span;
use crate::work;

/// A run of columns that all reach `range`.
#[derive(Debug)]
struct Part {
    span: Span,
    range: HeightRange,
    /// Where [`Splitter::columns`] lists those of them that do not pass it.
    listed: Range<usize>,
}

/// The buffers of this stage. Both are stacks, in the same order.
#[derive(Debug, Default)]
pub(super) struct Splitter {
    parts: Vec<Part>,
    /// Sets of columns, as the index of a word and bits of it.
    columns: Vec<(usize, u64)>,
}

pub(super) struct Split<'a> {
    pub(super) heights: &'a Heights,
    pub(super) floor: &'a Floor,
    pub(super) best: &'a mut Best,
    pub(super) buffers: &'a mut Splitter,
}

impl Split<'_> {
    /// Offers the rectangles in `span` that may be the best, of those with a height in `range`.
    #[inline(always)]
    pub(super) fn search(&mut self, span: Span, range: HeightRange) {
        if !self.may_win(span, range) {
            return;
        }
        self.buffers.columns.clear();
        for index in span.start / 64..span.end.div_ceil(64) {
            let from_start = u64::MAX << span.start.saturating_sub(64 * index);
            let to_end = u64::MAX >> (64 * (index + 1)).saturating_sub(span.end);
            self.list(
                index,
                self.heights.within(range, index) & from_start & to_end,
            );
        }
        self.keep(span, range, 0);
        while let Some(part) = self.buffers.parts.pop() {
            self.buffers.columns.truncate(part.listed.end);
            if self.may_win(part.span, part.range) {
                self.halve(part);
            }
        }
    }

    #[inline(always)]
    fn halve(
        &mut self,
        Part {
            span,
            range,
            listed,
        }: Part,
    ) {
        let [lower, upper] = range.halves();
        let plane = self.heights.plane(lower.bits);
        if self.may_win(span, lower) {
            for at in listed.clone() {
                let (index, columns) = self.buffers.columns[at];
                self.list(index, columns & !plane[index]);
            }
            self.keep(span, lower, listed.end);
        }
        let fits_in_word = self.best.may_lose_to(upper.high(), 62);
        let mut start = span.start;
        let mut first = self.buffers.columns.len();
        for at in listed {
            let (index, mut columns) = self.buffers.columns[at];
            let mut walls = columns & !plane[index];
            if walls != 0 && !fits_in_word {
                walls = u64::MAX << walls.trailing_zeros() & u64::MAX >> walls.leading_zeros();
            }
            while walls != 0 {
                let before_wall = !walls & (walls - 1);
                self.list(index, columns & before_wall);
                let end = 64 * index + walls.trailing_zeros() as usize;
                self.keep(Span { start, end }, upper, first);
                let passed = (walls | before_wall).trailing_ones();
                let rest = u64::MAX.unbounded_shl(passed);
                walls &= rest;
                columns &= rest;
                start = 64 * index + passed as usize;
                first = self.buffers.columns.len();
            }
            self.list(index, columns);
        }
        self.keep(Span { start, ..span }, upper, first);
    }

    #[inline(always)]
    fn may_win(&self, span: Span, range: HeightRange) -> bool {
        self.best.may_lose_to(range.high(), span.len())
    }

    #[inline(always)]
    fn list(&mut self, index: usize, columns: u64) {
        work::count(1);
        if columns != 0 {
            self.buffers.columns.push((index, columns));
        }
    }

    /// Makes a part of the columns listed from `first` on, or drops them. With none, every column
    /// passes `range`, and a taller rectangle is as wide.
    #[inline(always)]
    fn keep(&mut self, span: Span, range: HeightRange, first: usize) {
        let listed = first..self.buffers.columns.len();
        if !listed.is_empty() && self.may_win(span, range) && self.floor.touches(span) {
            if range.bits > 0 {
                return self.buffers.parts.push(Part {
                    span,
                    range,
                    listed,
                });
            }
            self.best.offer(range.low, span);
        }
        self.buffers.columns.truncate(first);
    }
}
