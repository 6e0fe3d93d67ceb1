//! Finds the runs of ones in the AND of each comb's teeth, as fast as memory gives them.

use crate::lookahead::Lookahead;
use crate::simd::{Line, MAX_LANES, Simd, Task};
use crate::window::STEP;
use crate::work;

/// A cache line of words, and the word that a run may reach into.
const REACH: usize = MAX_LANES + 1;

/// Rows of bits, of which each word is ANDed with those of the next `count - 1` rows.
#[derive(Clone, Copy)]
pub(crate) struct Stack<'a> {
    pub(crate) words: &'a [u64],
    pub(crate) pitch: usize,
    pub(crate) count: usize,
}

/// The AND of one line: its vectors, and the same from half a word later. A run that starts in the
/// low half of a word ends in that word, so one of the two holds every run.
pub(crate) type Views<V> = [[<V as Simd>::Vector; 2]; MAX_LANES];

/// The views of a line that the word `next` follows.
#[inline(always)]
pub(crate) fn views<V: Simd>(simd: V, line: Line<V>, next: u64) -> Views<V> {
    let mut views = [[simd.splat(next); 2]; MAX_LANES];
    let mut after = simd.splat(next);
    for index in (0..MAX_LANES / V::LANES).rev() {
        views[index] = [line[index], simd.straddle(line[index], after)];
        after = line[index];
    }
    views
}

/// Leaves the ones at which a run of `side` ones starts within their word.
#[inline(always)]
pub(crate) fn keep_run_starts<V: Simd>(simd: V, views: &mut Views<V>, side: usize) {
    let views = &mut views[..MAX_LANES / V::LANES];
    let mut length = 1;
    while length < side {
        let bits = length.min(side - length);
        for view in views.as_flattened_mut() {
            *view = simd.and(*view, simd.shift(*view, bits as u32));
        }
        length += bits;
    }
}

impl Stack<'_> {
    /// The words that hold the line at `at`, if the matrix has them all.
    #[inline(always)]
    fn line(&self, at: usize) -> Option<&[u64]> {
        self.words
            .get(at..at + (self.count - 1) * self.pitch + REACH)
    }

    /// ANDs the first line of each row in `teeth`.
    #[inline(always)]
    fn and<V: Simd>(&self, simd: V, mut teeth: &[u64]) -> Views<V> {
        let mut line = simd.load_line(teeth);
        let mut next = teeth[MAX_LANES];
        while let Some(later) = teeth.get(self.pitch..).filter(|later| later.len() >= REACH) {
            teeth = later;
            simd.and_line(&mut line, teeth);
            next &= teeth[MAX_LANES];
        }
        views(simd, line, next)
    }

    /// The columns of the line at `at` at which a run of `side` ones starts.
    #[inline(always)]
    pub(crate) fn starts<V: Simd>(&self, simd: V, at: usize, side: usize) -> [u64; MAX_LANES] {
        let mut views = match self.line(at) {
            Some(teeth) => self.and(simd, teeth),
            None => self.and(simd, &self.last_line(at)),
        };
        keep_run_starts(simd, &mut views, side);
        let mut starts = [0; MAX_LANES];
        for (&[low, high], words) in views.iter().zip(starts.chunks_exact_mut(V::LANES)) {
            let low = simd.and(low, simd.splat(u32::MAX.into()));
            simd.store(simd.or(low, simd.shift_left(high, STEP as u32)), words);
        }
        starts
    }

    /// The AND of a line that runs past the end, where there are zeros.
    #[cold]
    fn last_line(&self, at: usize) -> [u64; REACH] {
        std::array::from_fn(|index| {
            let teeth =
                (0..self.count).map(|tooth| self.words.get(at + index + tooth * self.pitch));
            teeth.fold(u64::MAX, |all, word| all & word.unwrap_or(&0))
        })
    }
}

/// Which lines are tested: `count` pieces of `lines` each, that start `gap` words apart.
#[derive(Clone, Copy)]
pub(crate) struct Pieces {
    pub(crate) count: usize,
    pub(crate) lines: usize,
    pub(crate) gap: usize,
}

impl Pieces {
    /// The first word of a line, counted through all pieces.
    #[inline(always)]
    pub(crate) fn start_of(self, line: usize) -> usize {
        line / self.lines * self.gap + line % self.lines * MAX_LANES
    }
}

/// Writes a byte of `hits` for each line, which is not zero if a run of `side` ones may start
/// there.
pub(crate) struct Sieve<'a> {
    pub(crate) stack: Stack<'a>,
    pub(crate) pieces: Pieces,
    pub(crate) side: usize,
    pub(crate) hits: &'a mut [u8],
    pub(crate) lookahead: Lookahead<'a>,
}

impl Task for Sieve<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        work::count(self.hits.len() * MAX_LANES * (self.stack.count + 1));
        match self.side {
            ..=2 => self.scan::<V, 0>(simd),
            3..=4 => self.scan::<V, 1>(simd),
            5..=8 => self.scan::<V, 2>(simd),
            9..=16 => self.scan::<V, 3>(simd),
            _ => self.scan::<V, 4>(simd),
        }
    }
}

impl Sieve<'_> {
    /// The side is at most twice 2 to the power of `DOUBLINGS`. Hits are too irregular for a
    /// branch.
    #[inline(always)]
    fn scan<V: Simd, const DOUBLINGS: u32>(self, simd: V) {
        let Self {
            stack,
            pieces,
            side,
            hits,
            lookahead,
        } = self;
        let rest = side as u32 - (1 << DOUBLINGS);
        for (piece, hits) in hits.chunks_exact_mut(pieces.lines).enumerate() {
            for (line, hit) in hits.iter_mut().enumerate() {
                lookahead.ask(piece, line);
                let Some(teeth) = stack.line(piece * pieces.gap + line * MAX_LANES) else {
                    *hit = 1;
                    continue;
                };
                let mut any = simd.splat(0);
                for &(mut ones) in stack.and(simd, teeth)[..MAX_LANES / V::LANES].as_flattened() {
                    for step in 0..DOUBLINGS {
                        ones = simd.and(ones, simd.shift(ones, 1 << step));
                    }
                    any = simd.or(any, simd.and(ones, simd.shift(ones, rest)));
                }
                *hit = u8::from(!simd.is_zero(any));
            }
        }
    }
}
