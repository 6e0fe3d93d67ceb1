//! ANDs the teeth of combs that are already bits.

use crate::lookahead::Lookahead;
use crate::packing::RowChoice;
use crate::sieve::OVERRUN;
use crate::simd::{MAX_LANES, Simd, Task};
use crate::work;

/// Writes each output of `layout` to `common`, with room after them for a sieve to run into.
pub(crate) struct Intersect<'a> {
    /// Rows of `pitch` words, and [`OVERRUN`] more words.
    pub(crate) rows: &'a [u64],
    pub(crate) pitch: usize,
    pub(crate) layout: RowChoice,
    pub(crate) common: &'a mut Vec<u64>,
    pub(crate) lookahead: Lookahead<'a>,
}

impl Task for Intersect<'_> {
    /// The words from one output to the next. What lies between them may hold anything.
    type Output = usize;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> usize {
        let Self {
            rows,
            pitch,
            layout,
            common,
            mut lookahead,
        } = self;
        work::count(layout.outputs * layout.merged * pitch);
        // Combs that touch make one long row, so that short rows fill the vectors. Other rows start
        // on even words if they are long, since aligned stores are faster.
        let (pieces, length, stride) = match layout.step {
            1 => (1, layout.outputs * pitch, pitch),
            _ if pitch < MAX_LANES => (layout.outputs, pitch, pitch),
            _ => (layout.outputs, pitch, pitch.next_multiple_of(2)),
        };
        common.resize(common.len().max(layout.outputs * stride + OVERRUN), 0);
        let reach = (layout.merged - 1) * pitch + MAX_LANES;
        for piece in 0..pieces {
            let lines = common[piece * stride..].as_chunks_mut::<MAX_LANES>().0;
            let mut at = piece * layout.step * pitch;
            for line in &mut lines[..length.div_ceil(MAX_LANES)] {
                lookahead.ask();
                let mut teeth = &rows[at..at + reach];
                let mut all = simd.load_line(teeth);
                while let Some(later) = teeth.get(pitch..).filter(|later| later.len() >= MAX_LANES)
                {
                    teeth = later;
                    for (all, words) in all
                        .iter_mut()
                        .zip(teeth[..MAX_LANES].chunks_exact(V::LANES))
                    {
                        *all = simd.and(*all, simd.load(words));
                    }
                }
                simd.store_line(&all, line);
                at += MAX_LANES;
            }
        }
        stride
    }
}
