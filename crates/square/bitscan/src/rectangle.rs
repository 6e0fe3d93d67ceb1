//! The largest rectangle, row by row.
//!
//! A largest rectangle cannot grow downwards, so it is looked for only above a zero. Its height
//! lies in one of the ranges 1, 2 to 3, 4 to 7 and so on. For each range the best area so far gives
//! a least width, and one test of the whole row finds the runs of columns that are tall and wide
//! enough. The few that it finds are split by the remaining bits of their heights.
//!
//! A range that finds none is next tested with columns that are some rows too short. If that finds
//! none either, the range is left out for that many rows. Where a row has many runs, the range is
//! halved for the whole row instead.

mod best;
mod floor;
mod heights;
mod narrow;
mod split;
pub(crate) mod stream;

use maxsq_grid::Grid;
use maxsq_shapes::Rectangle;

use crate::packing::{PackBlock, RowChoice, STREAMS};
use crate::runs::{mark_long_runs, next_one, padded, run_around};
use crate::simd::{Simd, Task};
use crate::work;
use best::Best;
use floor::Floor;
use heights::{HeightRange, Heights};
use narrow::LargestNarrow;
use split::{Split, Splitter};

/// Ranges are halved for the whole row only below this height, which bounds the tests of a row.
const MAX_HALVED_HEIGHT: usize = 256;

/// A matrix in memory is packed about this many words at a time.
const BLOCK_WORDS: usize = 2048;

/// Spares a range of heights its test on rows where it is known to fail.
#[derive(Debug, Default, Clone, Copy)]
struct Rest {
    /// The number of rows at which the next test is due.
    until: usize,
    /// How many rows that test looks ahead.
    lead: usize,
}

impl Rest {
    #[inline(always)]
    fn after_miss(self, rows: usize, range: HeightRange) -> Self {
        let lead = (2 * self.lead).max(range.low / 8).min(range.low / 2);
        Self {
            until: rows + self.lead + 1,
            lead,
        }
    }
}

/// A search that has taken some rows.
#[derive(Debug)]
struct Sweep {
    cols: usize,
    heights: Heights,
    floor: Floor,
    best: Best,
    /// For each power of two, the rest of the range that starts there.
    rests: [Rest; usize::BITS as usize],
    /// The columns that reach the range of heights under test.
    tall: Vec<u64>,
    /// Where the runs of `tall` start that are wide enough.
    marks: Vec<u64>,
    splitter: Splitter,
}

impl Sweep {
    fn new(cols: usize) -> Self {
        let words = cols.div_ceil(64);
        Self {
            cols,
            heights: Heights::new(words),
            floor: Floor::new(words),
            best: Best::default(),
            rests: [Rest::default(); _],
            tall: vec![0; padded(words)],
            marks: vec![0; padded(words)],
            splitter: Splitter::default(),
        }
    }

    /// Offers every rectangle that stands on the floor and may be the best. No run of the last row
    /// is longer than `longest`.
    #[inline(always)]
    fn search<V: Simd>(&mut self, simd: V, mut longest: usize) {
        let words = self.cols.div_ceil(64);
        let limit = self.heights.limit();
        let mut range = HeightRange::FIRST;
        let mut selected = 0;
        while range.low <= limit {
            // A test that lets in columns `lead` rows too short holds for that many more rows.
            let is_whole = range.low == 1 << range.bits;
            let rest = if is_whole {
                self.rests[range.bits]
            } else {
                Rest::default()
            };
            let high = range.high().min(limit + rest.lead);
            if rest.until > self.best.rows() || !self.best.may_lose_to(high, longest) {
                range = range.following();
                continue;
            }
            if selected != range.low - rest.lead {
                selected = range.low - rest.lead;
                self.heights.select(simd, selected, &mut self.tall);
            }
            let width = self.best.least_width(high);
            // Ranges rise, so no later run is longer than the longest of an earlier range.
            longest = longest.min(mark_long_runs(
                simd,
                &self.tall,
                words,
                width,
                &mut self.marks,
            ));
            if longest < width {
                if is_whole {
                    self.rests[range.bits] = rest.after_miss(self.best.rows(), range);
                }
            } else if rest.lead > 0 {
                self.rests[range.bits].lead = rest.lead / 2;
                continue;
            } else if range.bits > 0 && range.low < MAX_HALVED_HEIGHT && self.is_crowded(words) {
                range = range.halves()[0];
                continue;
            } else {
                simd.call(SplitMarked(self, range));
            }
            range = range.following();
        }
    }

    /// Whether so many runs are marked that two more tests of the row cost less than their splits.
    #[inline(always)]
    fn is_crowded(&self, words: usize) -> bool {
        let mut marked = 0;
        let mut on_floor = 0;
        let tall_and_floor = self.tall.iter().zip(self.floor.words());
        for (marks, (tall, floor)) in self.marks[..words].iter().zip(tall_and_floor) {
            marked += usize::from(*marks != 0);
            on_floor += usize::from(tall & floor != 0);
        }
        marked.min(on_floor) > words / 4 + 2
    }
}

/// Splits each marked run that touches the floor.
struct SplitMarked<'a>(&'a mut Sweep, HeightRange);

impl Task for SplitMarked<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, _: V) {
        let Self(sweep, range) = self;
        sweep.floor.count();
        let tall = &sweep.tall;
        let marks = &sweep.marks;
        let floor = sweep.floor.words();
        let words = sweep.cols.div_ceil(64);
        let mut split = Split {
            heights: &sweep.heights,
            floor: &sweep.floor,
            best: &mut sweep.best,
            buffers: &mut sweep.splitter,
        };
        let mut col = 0;
        // The two searches leap over each other, so the rarer kind of bit sets the pace.
        while let Some(marked) = next_one(col, words, |index| marks[index])
            && let Some(inside) = next_one(marked, words, |index| tall[index] & floor[index])
        {
            let span = run_around(tall, inside);
            split.search(span, range);
            col = span.end;
        }
    }
}

/// Takes the next row, which is [`padded`] with zeros. A row of zeros ends the matrix.
struct Push<'a>(&'a mut Sweep, &'a [u64]);

impl Task for Push<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        let Self(sweep, row) = self;
        work::count(sweep.cols.div_ceil(64));
        if let Some(longest) = sweep.floor.lay(row) {
            sweep.search(simd, longest.min(sweep.cols));
        }
        sweep.heights.add_row(simd, row);
        sweep.best.next_row();
    }
}

/// Searches a whole matrix.
pub(crate) struct Largest<'a>(pub(crate) &'a Grid);

impl Task for Largest<'_> {
    type Output = Option<Rectangle>;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> Option<Rectangle> {
        let cells = self.0.cells();
        let rows = self.0.rows();
        let cols = self.0.cols();
        if cells.is_empty() {
            return None;
        }
        if cols <= narrow::MAX_COLS {
            return simd.call_placed(LargestNarrow(cells, cols));
        }
        let mut sweep = Sweep::new(cols);
        let pitch = padded(cols.div_ceil(64));
        let block = (BLOCK_WORDS / pitch + 1).next_multiple_of(STREAMS);
        let mut packed = Vec::new();
        for first in (0..rows).step_by(block) {
            let outputs = block.min(rows - first);
            simd.call_placed(PackBlock {
                bytes: &cells[first * cols..],
                cols,
                layout: RowChoice::every_row(outputs),
                pitch,
                words: &mut packed,
            });
            for row in packed.chunks_exact(pitch).take(outputs) {
                simd.call_placed(Push(&mut sweep, row));
            }
        }
        packed.fill(0);
        simd.call_placed(Push(&mut sweep, &packed[..pitch]));
        sweep.best.found()
    }
}
