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

/// How the sieve reads a block.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a> {
    pub(crate) stack: Stack<'a>,
    /// The words from one comb to the next.
    pub(crate) stride: usize,
    pub(crate) pieces: Pieces,
    pub(crate) lookahead: Lookahead<'a>,
}

impl Block {
    /// Finds the teeth as bits, or packs them into `spare`.
    #[inline(always)]
    pub(crate) fn lay_out<'a, V: Simd, C: Cells>(
        self,
        simd: V,
        cells: &'a C,
        spare: &'a mut Vec<u64>,
    ) -> Layout<'a> {
        match cells.storage() {
            Storage::Bytes(bytes) => self.pack(simd, bytes, cells.cols(), spare),
            Storage::Bits(words) => self.borrow(words, cells.cols().div_ceil(64)),
        }
    }

    /// Packs the teeth of a matrix of bytes. Their sieve prefetches the start of the next block.
    #[inline(always)]
    fn pack<'a, V: Simd>(
        self,
        simd: V,
        bytes: &'a [u8],
        cols: usize,
        words: &'a mut Vec<u64>,
    ) -> Layout<'a> {
        let step = self.teeth.step;
        let count = self.teeth.count();
        let pitch = cols.div_ceil(64);
        // Where no row serves two combs, packing can do the AND as well.
        let is_merged = count <= step;
        let rows = if is_merged {
            RowChoice {
                outputs: self.combs,
                step,
                merged: count,
            }
        } else {
            RowChoice::every_row((self.combs - 1) * step + count)
        };
        simd.call_placed(PackBlock {
            bytes: &bytes[self.first * cols..],
            cols,
            layout: rows,
            pitch,
            words,
        });
        let stride = if is_merged { pitch } else { step * pitch };
        let pieces = self.pieces(pitch, stride);
        let next_block = self.first + self.combs * step;
        Layout {
            stack: Stack {
                words,
                pitch,
                count: if is_merged { 1 } else { count },
            },
            stride,
            pieces,
            lookahead: Lookahead {
                bytes: bytes.get(next_block * cols..).unwrap_or_default(),
                count: STREAMS,
                apart: self.combs.div_ceil(STREAMS) * step * cols,
                per_line: BYTES_AHEAD_PER_LINE,
                per_piece: BYTES_AHEAD_PER_LINE * pieces.lines,
            },
        }
    }

    /// Leaves the teeth in a matrix of bits. Their sieve prefetches the combs that follow.
    #[inline(always)]
    fn borrow(self, words: &[u64], pitch: usize) -> Layout<'_> {
        let step = self.teeth.step;
        let count = self.teeth.count();
        let stride = step * pitch;
        let pieces = self.pieces(pitch, stride);
        // Memory is so much faster when it is read straight on that a short gap is not worth
        // skipping.
        let rows = if pieces.count == 1 {
            1
        } else if step > 3 * count {
            count
        } else {
            step
        };
        let ahead = self.first + AHEAD.div_ceil(stride) * step + count.saturating_sub(step);
        Layout {
            stack: Stack {
                words: &words[self.first * pitch..],
                pitch,
                count,
            },
            stride,
            pieces,
            lookahead: Lookahead {
                bytes: bytemuck::cast_slice(words.get(ahead * pitch..).unwrap_or_default()),
                count: rows,
                apart: 64,
                per_line: 64 * rows,
                per_piece: size_of::<u64>() * pieces.gap,
            },
        }
    }

    /// The lines that cover combs of `pitch` words, which lie `stride` words apart.
    #[inline(always)]
    fn pieces(self, pitch: usize, stride: usize) -> Pieces {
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
}
