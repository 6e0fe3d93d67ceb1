//! The search for small sides, on bit masks.
//!
//! A comb is a set of rows, its teeth, that every square starting on the next few rows contains.
//! Where the AND of the teeth has no run of `side` ones, none of those squares exists.

use crate::block::{Block, Layout};
use crate::cells::Cells;
use crate::packing::STREAMS;
use crate::search::{Search, better};
use crate::sieve::Sieve;
use crate::simd::Simd;
use crate::window::{Batch, MAX_SIDE, STEP, Window};

/// Blocks grow between these numbers of words, since a find throws the rest of one away.
const FIRST_BLOCK_WORDS: usize = 64;
const BLOCK_WORDS: usize = 6144;

/// The exact test of a window costs about as much as this many probes.
const PROBES_PER_CHECK: usize = 4;

/// The buffers of this stage.
#[derive(Debug, Default)]
pub(crate) struct Comb {
    /// The teeth of a block, where the matrix cannot lend them.
    packed: Vec<u64>,
    /// For each line of a block, whether it may have a run.
    hits: Vec<u8>,
    /// The windows that the block has not ruled out.
    live: Vec<Window>,
}

impl Comb {
    /// Searches until the side is too large for this stage, or the search is no longer open.
    #[inline(always)]
    pub(crate) fn advance<V: Simd, C: Cells>(&mut self, simd: V, cells: C, search: &mut Search) {
        let pitch = cells.cols().div_ceil(64);
        while search.side <= MAX_SIDE && search.is_open(cells.rows(), cells.cols()) {
            let teeth = search.spacing.teeth(search.side);
            let end = search
                .limit(cells.rows())
                .min(cells.rows() + 1 - teeth.side);
            let first = search.top.div_ceil(teeth.step);
            let last = (end - 1).div_ceil(teeth.step);
            let words = BLOCK_WORDS.min(FIRST_BLOCK_WORDS << search.spacing.passed().min(10));
            // Combs that overlap share the packing of their teeth only within a block.
            let fewest = search.spacing.passed().min(4) * teeth.count() / teeth.step;
            let combs = fewest
                .max(words / pitch + 1)
                .next_multiple_of(STREAMS)
                .min(last + 1 - first);
            let block = Block {
                teeth,
                first: first * teeth.step,
                combs,
            };
            self.sieve(simd, cells, block);
            self.settle(simd, cells, block, end, search);
        }
    }

    /// Fills `live` with the windows in which the AND of a comb's teeth has a run.
    #[inline(always)]
    fn sieve<V: Simd, C: Cells>(&mut self, simd: V, cells: C, block: Block) {
        let mut packed = std::mem::take(&mut self.packed);
        let layout = block.lay_out(simd, &cells, &mut packed);
        let lines = layout.pieces.count * layout.pieces.lines;
        self.hits.clear();
        self.hits.resize(lines.next_multiple_of(64), 0);
        simd.call_placed(Sieve {
            stack: layout.stack,
            pieces: layout.pieces,
            side: block.teeth.side,
            hits: &mut self.hits[..lines],
            lookahead: layout.lookahead,
        });
        self.live.clear();
        let mut lister = Lister {
            cells,
            block,
            layout,
            first_tooth: block.first,
            comb_start: 0,
            live: &mut self.live,
        };
        for (group, hits) in self.hits.as_chunks().0.iter().enumerate() {
            for hit in ones(simd.pack(hits)) {
                lister.list_line(simd, layout.pieces.start_of(64 * group + hit));
            }
        }
        self.packed = packed;
    }

    /// Tests `live` comb by comb, and moves the search past the block. It stops early at a square,
    /// or where a shorter step has become the cheaper.
    #[inline(always)]
    fn settle<V: Simd, C: Cells>(
        &mut self,
        simd: V,
        cells: C,
        block: Block,
        end: usize,
        search: &mut Search,
    ) {
        let Block {
            teeth,
            first,
            combs,
        } = block;
        let words = combs * cells.cols().div_ceil(64);
        let mut start = 0;
        while let Some(&Window { first_tooth, .. }) = self.live.get(start) {
            let batch = Batch {
                top: search.top.max((first_tooth + 1).saturating_sub(teeth.step)),
                last_top: first_tooth.min(end - 1),
                side: teeth.side,
            };
            let mut best = None;
            let mut cost = 0;
            let is_of_comb = |window: &&Window| window.first_tooth == first_tooth;
            for window in self.live[start..].iter().take_while(is_of_comb) {
                start += 1;
                cost += 1;
                if window.passes_probes(simd, cells, teeth) {
                    cost += PROBES_PER_CHECK;
                    if let found @ Some(_) = batch.check(simd, cells, window.col, best) {
                        best = better(best, found);
                    }
                }
            }
            if let Some(square) = best {
                return search.record(square);
            }
            search.top = batch.last_top + 1;
            if !search.spacing.affords::<C>(cost, words) {
                return;
            }
        }
        search.spacing.pass_block(words);
        search.top = end.min(first + (combs - 1) * teeth.step + 1);
    }
}

/// Turns the lines that a sieve has hit into windows. They must come in their order.
struct Lister<'a, C> {
    cells: C,
    block: Block,
    layout: Layout<'a>,
    /// The comb that was reached last: its first tooth, and its first word in the layout.
    first_tooth: usize,
    comb_start: usize,
    live: &'a mut Vec<Window>,
}

impl<C: Cells> Lister<'_, C> {
    /// Lists the line that starts at word `at`.
    #[inline(always)]
    fn list_line<V: Simd>(&mut self, simd: V, at: usize) {
        let line = self.layout.stack.starts(simd, at, self.block.teeth.side);
        let mut bytes = simd.pack(bytemuck::cast_ref(&line));
        while bytes != 0 {
            let index = bytes.trailing_zeros() as usize / 8;
            bytes &= !(0xff << (8 * index));
            if at + index >= self.block.combs * self.layout.stride {
                return;
            }
            self.list_word(at + index, line[index]);
        }
    }

    /// Lists word `at`, in which runs start at the ones of `starts`.
    #[inline(always)]
    fn list_word(&mut self, at: usize, mut starts: u64) {
        let teeth = self.block.teeth;
        while at >= self.comb_start + self.layout.stride {
            self.first_tooth += teeth.step;
            self.comb_start += self.layout.stride;
        }
        let col = 64 * (at - self.comb_start);
        // A run must not go on into the next row.
        let too_late = (col + 63 + teeth.side).saturating_sub(self.cells.cols());
        starts &= u64::MAX.unbounded_shr(too_late as u32);
        while starts != 0 {
            let half = starts.trailing_zeros() as usize & STEP;
            let window = Window {
                first_tooth: self.first_tooth,
                col: col + half,
                starts: (starts >> half) as u32,
            };
            starts &= u64::MAX << STEP << half;
            window.prefetch(self.cells, teeth);
            self.live.push(window);
        }
    }
}

/// The places of the ones in `word`, from the lowest.
#[inline(always)]
fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        place
    })
}
