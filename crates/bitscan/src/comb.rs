//! The search for small sides, on bit masks.
//!
//! A comb is a set of rows, its teeth, that every square starting on the next few rows contains.
//! Where the AND of the teeth has no run of `side` ones, none of those squares exists.

use crate::block::Block;
use crate::cells::Cells;
use crate::packing::STREAMS;
use crate::search::{Search, better};
use crate::sieve::{Pieces, Sieve, Stack};
use crate::simd::{MAX_LANES, Simd};
use crate::teeth::Spacing;
use crate::window::{Batch, MAX_SIDE, STEP, Window};

/// Blocks grow between these numbers of words, since a find throws the rest of one away.
const FIRST_BLOCK_WORDS: usize = 64;
const BLOCK_WORDS: usize = 6144;

/// The exact test of a window costs about as much as this many probes.
const PROBES_PER_CHECK: usize = 4;

/// The state of this stage.
#[derive(Debug, Default)]
pub(crate) struct Comb {
    pub(crate) spacing: Spacing,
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
            let teeth = self.spacing.teeth(search.side);
            let end = search.end.min(cells.rows() + 1 - teeth.side);
            let [first, last] = [search.top, end - 1].map(|top| top.div_ceil(teeth.step));
            let words = BLOCK_WORDS.min(FIRST_BLOCK_WORDS << self.spacing.passed().min(10));
            // Combs that overlap share the packing of their teeth only within a block.
            let fewest = self.spacing.passed().min(4) * teeth.count() / teeth.step;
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
        let (stack, stride) = block.stack(simd, &cells, &mut packed);
        let pieces = block.pieces(stack.pitch, stride);
        let lines = pieces.count * pieces.lines;
        self.hits.clear();
        self.hits.resize(lines.next_multiple_of(64), 0);
        simd.call_placed(Sieve {
            stack,
            pieces,
            side: block.teeth.side,
            hits: &mut self.hits[..lines],
            lookahead: block.lookahead(&cells, pieces),
        });
        self.list(simd, cells, block, (stack, stride), pieces);
        self.packed = packed;
    }

    /// Turns `hits` into windows. Combs lie `stride` words apart.
    #[inline(always)]
    fn list<V: Simd, C: Cells>(
        &mut self,
        simd: V,
        cells: C,
        block: Block,
        (stack, stride): (Stack, usize),
        pieces: Pieces,
    ) {
        let teeth = block.teeth;
        let (mut first_tooth, mut row_start) = (block.first, 0);
        self.live.clear();
        for (group, hits) in self.hits.as_chunks().0.iter().enumerate() {
            for hit in ones(simd.pack(hits)) {
                let hit = 64 * group + hit;
                let at = hit / pieces.lines * pieces.gap + hit % pieces.lines * MAX_LANES;
                let line = stack.starts(simd, at, teeth.side);
                let mut bytes = simd.pack(bytemuck::cast_ref(&line));
                while bytes != 0 {
                    let index = bytes.trailing_zeros() as usize / 8;
                    bytes &= !(0xff << (8 * index));
                    if at + index >= block.combs * stride {
                        return;
                    }
                    while at + index >= row_start + stride {
                        (first_tooth, row_start) = (first_tooth + teeth.step, row_start + stride);
                    }
                    let col = 64 * (at + index - row_start);
                    // A run must not go on into the next row.
                    let too_late = (col + 63 + teeth.side).saturating_sub(cells.cols());
                    let mut starts = line[index] & u64::MAX.unbounded_shr(too_late as u32);
                    while starts != 0 {
                        let half = starts.trailing_zeros() as usize & STEP;
                        let window = Window {
                            first_tooth,
                            col: col + half,
                            starts: (starts >> half) as u32,
                        };
                        starts &= u64::MAX << STEP << half;
                        window.prefetch(cells, teeth);
                        self.live.push(window);
                    }
                }
            }
        }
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
            let (mut best, mut cost) = (None, 0);
            let is_of_comb = |window: &&Window| window.first_tooth == first_tooth;
            for window in self.live[start..].iter().take_while(is_of_comb) {
                (start, cost) = (start + 1, cost + 1);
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
            if !self.spacing.affords::<C>(cost, words) {
                return;
            }
        }
        self.spacing.pass_block(words);
        search.top = end.min(first + (combs - 1) * teeth.step + 1);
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
