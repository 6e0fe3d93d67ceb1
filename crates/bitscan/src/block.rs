//! A block of combs, and how the AND of each one's teeth is got from bytes or from bits.

use crate::cells::{Cells, Storage};
use crate::intersect::Intersect;
use crate::lookahead::Lookahead;
use crate::packing::{PackBlock, RowChoice};
use crate::passes::STREAMS;
use crate::sieve::OVERRUN;
use crate::simd::{MAX_LANES, Simd};
use crate::teeth::Teeth;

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
    /// Writes the AND of each comb's teeth to `common`, by way of `spare` if need be. Returns how
    /// many words apart they lie, and what is left to prefetch of the next block.
    #[inline(always)]
    pub(crate) fn intersect<'a, V: Simd, C: Cells>(
        self,
        simd: V,
        cells: &'a C,
        spare: &mut Vec<u64>,
        common: &mut Vec<u64>,
    ) -> (usize, Lookahead<'a>) {
        let (outputs, step, merged) = (self.combs, self.teeth.step, self.teeth.count());
        let layout = RowChoice {
            outputs,
            step,
            merged,
        };
        let (cols, pitch) = (cells.cols(), cells.cols().div_ceil(64));
        let (height, lines) = (
            (outputs - 1) * step + merged,
            (outputs * pitch).div_ceil(MAX_LANES),
        );
        let mut lookahead = Lookahead::default();
        let rows = match cells.storage() {
            // Where no row serves two combs, packing can do the AND as well.
            Storage::Bytes(bytes) if merged <= step => {
                let (bytes, words) = (&bytes[self.first * cols..], common);
                simd.call_placed(PackBlock {
                    bytes,
                    cols,
                    layout,
                    pitch,
                    words,
                });
                let later = bytes.get(outputs * step * cols..).unwrap_or_default();
                let gap = outputs / STREAMS * step * cols;
                lookahead = Lookahead::new(later, gap, merged * cols, BYTES_AHEAD_PER_LINE);
                return (pitch, lookahead);
            }
            Storage::Bytes(bytes) => {
                let (bytes, layout) = (&bytes[self.first * cols..], RowChoice::every_row(height));
                simd.call_placed(PackBlock {
                    bytes,
                    cols,
                    layout,
                    pitch,
                    words: spare,
                });
                spare
            }
            Storage::Bits(words) => {
                let words = &words[self.first * pitch..];
                let (inside, later) = words.split_at(height * pitch);
                if later.len() >= OVERRUN {
                    // The AND asks for one half of the next block, and the sieve for the other.
                    let gap = size_of::<u64>() * outputs * step * pitch / STREAMS;
                    let later = bytemuck::cast_slice(later);
                    lookahead = Lookahead::new(later, gap, gap, gap.div_ceil(2 * lines));
                    words
                } else {
                    spare.clear();
                    spare.extend(inside.iter().chain(&[0; OVERRUN]));
                    spare
                }
            }
        };
        let stride = simd.call_placed(Intersect {
            rows,
            pitch,
            layout,
            common,
            lookahead,
        });
        (stride, lookahead.after(lines))
    }
}
