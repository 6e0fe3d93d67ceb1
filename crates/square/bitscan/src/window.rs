//! The exact test of one window of 64 columns, for the few that a comb leaves.

use maxsq_grid::Square;

use crate::cells::Cells;
use crate::simd::Simd;
use crate::teeth::Teeth;

/// Windows start this far apart, and each answers for the squares that start before the next.
pub(crate) const STEP: usize = 32;

/// The largest side that a window is asked for. It can hold one more.
pub(crate) const MAX_SIDE: usize = 64 - STEP;

/// The columns, of a window's first [`STEP`], at which a run of `side` ones starts.
#[inline(always)]
fn run_starts(mut cells: u64, side: usize) -> u32 {
    let mut length = 1;
    while 2 * length < side {
        cells &= cells >> length;
        length *= 2;
    }
    (cells & cells >> (side - length)) as u32
}

/// The first column of the leftmost square of `side` that starts on `top`. There must be one.
#[inline(always)]
pub(crate) fn leftmost<V: Simd, C: Cells>(simd: V, cells: C, top: usize, side: usize) -> usize {
    // What lies past the end of the row cannot mislead, since a true square comes before it.
    let mut col = 0;
    loop {
        let mut all = u64::MAX;
        for row in top..top + side {
            all &= cells.window(simd, row, col);
        }
        match run_starts(all, side) {
            0 => col += STEP,
            starts => return col + starts.trailing_zeros() as usize,
        }
    }
}

/// The 64 columns from `col` of one comb, and those of the first [`STEP`] at which a
/// square may still start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub(crate) first_tooth: usize,
    pub(crate) col: usize,
    pub(crate) starts: u32,
}

impl Window {
    /// The first and the last column of the squares that may start here.
    #[inline(always)]
    fn reach(self, side: usize) -> [usize; 2] {
        [
            self.starts.trailing_zeros() as usize,
            self.starts.ilog2() as usize + side - 1,
        ]
        .map(|offset| self.col + offset)
    }

    /// Asks for the lines that [`Window::passes_probes`] reads.
    #[inline(always)]
    pub(crate) fn prefetch<C: Cells>(self, cells: C, teeth: Teeth) {
        if let Some([over, under]) = teeth.probes(self.first_tooth, cells.rows()) {
            for col in self.reach(teeth.side) {
                cells.prefetch(over, col);
                cells.prefetch(under, col);
            }
        }
    }

    /// False if the two rows beside the teeth rule out every square.
    #[inline(always)]
    pub(crate) fn passes_probes<V: Simd, C: Cells>(self, simd: V, cells: C, teeth: Teeth) -> bool {
        let Some([over, under]) = teeth.probes(self.first_tooth, cells.rows()) else {
            return true;
        };
        let reach = self.reach(teeth.side);
        let starts = run_starts(cells.between(simd, over, reach), teeth.side)
            | run_starts(cells.between(simd, under, reach), teeth.side);
        starts & self.starts >> self.starts.trailing_zeros() != 0
    }
}

/// The squares of `side` that start on a row from `top` to `last_top`. All contain `last_top`, and
/// all fit above the end of the matrix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Batch {
    pub(crate) top: usize,
    pub(crate) last_top: usize,
    pub(crate) side: usize,
}

impl Batch {
    /// The best square in the window at `col`, up to the side that a window holds. `rival` was
    /// found further left, and squares that cannot beat it may be passed over.
    #[inline(always)]
    pub(crate) fn check<V: Simd, C: Cells>(
        mut self,
        simd: V,
        cells: C,
        col: usize,
        rival: Option<Square>,
    ) -> Option<Square> {
        if let Some(rival) = rival {
            if rival.top == self.top && rival.side > MAX_SIDE {
                return None;
            }
            self.side = rival.side;
            self.last_top = self.last_top.min(cells.rows() - self.side);
        }
        let Self {
            top,
            last_top,
            side,
        } = self;
        let mut below = u64::MAX >> 64_usize.saturating_sub(cells.cols() - col);
        let mut next = last_top;
        while next < top + side {
            below &= cells.window(simd, next, col);
            next += 1;
        }
        // `above[i]` is the AND of the shared rows and the `i` rows over them.
        let mut above = [0; MAX_SIDE];
        let mut tops = 0;
        let mut mask = below;
        while run_starts(mask, side) != 0 {
            above[tops] = mask;
            tops += 1;
            if last_top < top + tops {
                break;
            }
            mask &= cells.window(simd, last_top - tops, col);
        }
        let mut best = None;
        let mut side = side;
        while tops > 0 && side <= MAX_SIDE + 1 {
            let top = last_top + 1 - tops;
            while next < top + side {
                if next == cells.rows() {
                    return best;
                }
                below &= cells.window(simd, next, col);
                next += 1;
                if run_starts(below, side) == 0 {
                    return best;
                }
            }
            match run_starts(above[tops - 1] & below, side) {
                0 => tops -= 1,
                starts => {
                    let left = col + starts.trailing_zeros() as usize;
                    best = Some(Square { side, top, left });
                    side += 1;
                }
            }
        }
        best
    }
}
