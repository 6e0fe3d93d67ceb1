//! A block of combs, and where its teeth lie as bits.

use crate::cells::{Cells, Storage};
use crate::lookahead::Lookahead;
use crate::packing::{PackBlock, RowChoice, STREAMS};
use crate::sieve::{Pieces, Stack};
use crate::simd::{MAX_LANES, Simd};
use crate::teeth::Teeth;

/// How many words ahead of a comb the next ones are prefetched, at least.
const AHEAD: usize = 600;

/// What the sieve of a line prefetches for each stream of the next block of bytes.
const BYTES_AHEAD_PER_LINE: usize = 32;

/// Some combs that follow each other.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub(crate) teeth: Teeth,
    /// The first tooth of the first comb.
    pub(crate) first: usize,
    pub(crate) combs: usize,
}

impl Block {
    /// The teeth as bits, packed into `spare` if need be, and the words from one comb to the next.
    #[inline(always)]
    pub(crate) fn stack<'a, V: Simd, C: Cells>(
        self,
        simd: V,
        cells: &'a C,
        spare: &'a mut Vec<u64>,
    ) -> (Stack<'a>, usize) {
        let (mut step, mut count) = (self.teeth.step, self.teeth.count());
        let (cols, pitch) = (cells.cols(), cells.cols().div_ceil(64));
        let words = match cells.storage() {
            Storage::Bits(words) => &words[self.first * pitch..],
            Storage::Bytes(bytes) => {
                let mut layout = RowChoice::every_row((self.combs - 1) * step + count);
                // Where no row serves two combs, packing can do the AND as well.
                if count <= step {
                    layout = RowChoice {
                        outputs: self.combs,
                        step,
                        merged: count,
                    };
                    (step, count) = (1, 1);
                }
                let bytes = &bytes[self.first * cols..];
                simd.call_placed(PackBlock {
                    bytes,
                    cols,
                    layout,
                    pitch,
                    words: spare,
                });
                spare
            }
        };
        (
            Stack {
                words,
                pitch,
                count,
            },
            step * pitch,
        )
    }

    /// The lines that cover combs of `pitch` words, which lie `stride` words apart.
    #[inline(always)]
    pub(crate) fn pieces(self, pitch: usize, stride: usize) -> Pieces {
        let lines = pitch.div_ceil(MAX_LANES);
        if stride > lines * MAX_LANES {
            return Pieces {
                count: self.combs,
                lines,
                gap: stride,
            };
        }
        // Combs that lie closer make one long row, so that short rows fill the vectors.
        let lines = ((self.combs - 1) * stride + pitch).div_ceil(MAX_LANES);
        Pieces {
            count: 1,
            lines,
            gap: lines * MAX_LANES,
        }
    }

    /// What the sieve of `pieces` should prefetch meanwhile.
    #[inline(always)]
    pub(crate) fn lookahead<C: Cells>(self, cells: &C, pieces: Pieces) -> Lookahead<'_> {
        let (step, count) = (self.teeth.step, self.teeth.count());
        let (cols, pitch) = (cells.cols(), cells.cols().div_ceil(64));
        match cells.storage() {
            Storage::Bytes(bytes) => Lookahead {
                bytes: bytes
                    .get((self.first + self.combs * step) * cols..)
                    .unwrap_or_default(),
                count: STREAMS,
                apart: self.combs.div_ceil(STREAMS) * step * cols,
                per_line: BYTES_AHEAD_PER_LINE,
                per_piece: BYTES_AHEAD_PER_LINE * pieces.lines,
            },
            Storage::Bits(words) => {
                // Memory is so much faster when it is read straight on that a short gap is not
                // worth skipping.
                let rows = if pieces.count == 1 {
                    1
                } else if step > 3 * count {
                    count
                } else {
                    step
                };
                let first =
                    self.first + AHEAD.div_ceil(step * pitch) * step + count.saturating_sub(step);
                Lookahead {
                    bytes: bytemuck::cast_slice(words.get(first * pitch..).unwrap_or_default()),
                    count: rows,
                    apart: 64,
                    per_line: 64 * rows,
                    per_piece: size_of::<u64>() * pieces.gap,
                }
            }
        }
    }
}
