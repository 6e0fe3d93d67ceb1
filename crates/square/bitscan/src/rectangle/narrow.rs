//! The largest rectangle among rows that fit one word, where a test of the whole row would cost
//! more than the row.

use maxsq_shapes::Rectangle;

use super::best::Best;
use crate::packing::pack_first;
use crate::simd::{Simd, Task};
use crate::spans::Span;
use crate::work;

pub(crate) const MAX_COLS: usize = 64;

/// The columns that are ones from row `top` down to the last row taken.
#[derive(Debug, Default, Clone, Copy)]
struct Layer {
    ones: u64,
    top: usize,
}

#[derive(Debug)]
pub(super) struct Narrow {
    /// An empty layer, then `depth` more from the tallest. Each has more columns than the one
    /// before.
    layers: [Layer; MAX_COLS + 2],
    depth: usize,
    best: Best,
}

impl Narrow {
    pub(super) fn new() -> Self {
        Self {
            layers: [Layer::default(); _],
            depth: 0,
            best: Best::default(),
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, row: u64) {
        let mut kept = self.depth;
        while self.layers[kept].ones & !row != 0 {
            kept -= 1;
        }
        work::count(self.depth - kept + 1);
        let mut last = self.layers[kept].ones;
        for index in kept + 1..=self.depth {
            let Layer { ones, top } = self.layers[index];
            let height = self.best.rows() - top;
            if self.best.may_lose_to(height, ones.count_ones() as usize) {
                self.offer(height, ones, ones & !row);
            }
            self.layers[kept + 1] = Layer {
                ones: ones & row,
                top,
            };
            kept += usize::from(ones & row != last);
            last = ones & row;
        }
        self.layers[kept + 1] = Layer {
            ones: row,
            top: self.best.rows(),
        };
        self.depth = kept + usize::from(row != last);
        self.best.next_row();
    }

    /// Offers the runs of `ones` that cannot grow downwards, since they hold an `ending` column.
    #[inline(always)]
    fn offer(&mut self, height: usize, ones: u64, mut ending: u64) {
        while ending != 0 {
            let col = ending.trailing_zeros();
            let end = col + (ones >> col).trailing_ones();
            let width = (ones << (64 - end)).leading_ones();
            if self.best.may_lose_to(height, width as usize) {
                self.best.offer(
                    height,
                    Span {
                        start: (end - width) as usize,
                        end: end as usize,
                    },
                );
            }
            ending &= u64::MAX.unbounded_shl(end);
        }
    }

    #[inline(always)]
    pub(super) fn finish(mut self) -> Option<Rectangle> {
        self.push(0);
        self.best.found()
    }
}

/// Takes the next row.
pub(super) struct PushNarrow<'a>(pub(super) &'a mut Narrow, pub(super) u64);

impl Task for PushNarrow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, _: V) {
        self.0.push(self.1);
    }
}

/// Searches all the cells of a matrix with this many columns.
pub(super) struct LargestNarrow<'a>(pub(super) &'a [u8], pub(super) usize);

impl Task for LargestNarrow<'_> {
    type Output = Option<Rectangle>;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> Option<Rectangle> {
        let (Self(cells, cols), mut narrow) = (self, Narrow::new());
        for start in (0..cells.len()).step_by(cols) {
            narrow.push(pack_first(simd, &cells[start..]) & u64::MAX >> (MAX_COLS - cols));
        }
        narrow.finish()
    }
}
