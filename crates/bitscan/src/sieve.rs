//! Finds the runs of ones in a row of bits.

use std::hint::select_unpredictable;

use crate::lookahead::Lookahead;
use crate::simd::{MAX_LANES, Simd, Task};
use crate::window::STEP;
use crate::work;

/// The words that are read after the end of a row. They may hold anything.
pub(crate) const OVERRUN: usize = MAX_LANES + 1;

/// A cache line of words, and the word that a run may reach into.
type Line = [u64; MAX_LANES + 1];

/// Sets a bit of `hits` for each cache line of `words` in which a run of `side` ones may start.
pub(crate) struct Sieve<'a> {
    /// Whole lines, and one more word.
    pub(crate) words: &'a [u64],
    pub(crate) side: usize,
    pub(crate) hits: &'a mut [u64],
    pub(crate) lookahead: Lookahead<'a>,
}

impl Task for Sieve<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        work::count(self.words.len());
        match self.side as u32 {
            side @ ..=2 => self.scan(simd, Eroder::<0>(side)),
            side @ 3..=4 => self.scan(simd, Eroder::<1>(side)),
            side @ 5..=8 => self.scan(simd, Eroder::<2>(side)),
            side @ 9..=16 => self.scan(simd, Eroder::<3>(side)),
            side => self.scan(simd, Eroder::<4>(side)),
        }
    }
}

impl Sieve<'_> {
    // Hits are too irregular for a branch. Nor are they appended to a list: where a CPU may not
    // guess that a load misses an earlier store, each line would wait for the one before it.
    #[inline(always)]
    fn scan<V: Simd, const DOUBLINGS: u32>(self, simd: V, eroder: Eroder<DOUBLINGS>) {
        let Self {
            mut words,
            hits,
            mut lookahead,
            ..
        } = self;
        for hits in hits {
            let (mut found, mut bit) = (0, 1_u64);
            while bit != 0
                && let Some(line) = words.first_chunk()
            {
                lookahead.ask();
                found |= select_unpredictable(eroder.may_find(simd, line), bit, 0);
                (words, bit) = (&words[MAX_LANES..], bit << 1);
            }
            *hits = found;
        }
    }
}

/// Finds runs of this length, which is at most twice 2 to the power of `DOUBLINGS`.
#[derive(Clone, Copy)]
struct Eroder<const DOUBLINGS: u32>(u32);

impl<const DOUBLINGS: u32> Eroder<DOUBLINGS> {
    /// The bits at which a run starts that stays inside its word.
    #[inline(always)]
    fn starts<V: Simd>(self, simd: V, mut ones: V::Vector) -> V::Vector {
        for step in 0..DOUBLINGS {
            ones = simd.and(ones, simd.shift(ones, 1 << step));
        }
        simd.and(ones, simd.shift(ones, self.0 - (1 << DOUBLINGS)))
    }

    /// True if a run starts in `line`, and seldom otherwise.
    #[inline(always)]
    fn may_find<V: Simd>(self, simd: V, line: &Line) -> bool {
        let mut any = simd.load(&[0; MAX_LANES]);
        for index in 0..MAX_LANES / V::LANES {
            let words = &line[index * V::LANES..];
            any = simd.or(any, self.starts(simd, simd.load(words)));
            if DOUBLINGS > 3 || V::LANES == MAX_LANES {
                any = simd.or(any, self.starts(simd, simd.load_after(words, 4)));
            } else if index % 2 == 0 {
                // A run of up to 16 stays within 16 bits of a seam, so two seams share a word.
                let [low, high] = [[0xffff_ffff; MAX_LANES], [0xffff_ffff << 32; MAX_LANES]];
                let first = simd.and(simd.load_after(words, 6), simd.load(&low));
                let next = simd.and(simd.load_after(&words[V::LANES..], 2), simd.load(&high));
                any = simd.or(any, self.starts(simd, simd.or(first, next)));
            }
        }
        !simd.is_zero(any)
    }
}

/// The columns of the first line of `words` at which a run of `side` ones starts.
#[inline(always)]
pub(crate) fn starts_in_line<V: Simd>(simd: V, words: &[u64], side: usize) -> [u64; MAX_LANES] {
    let line = &words[..OVERRUN];
    // A run that starts in the low half of a word ends in that word. The high halves get a view
    // that starts half a word later.
    let mut views = [[simd.splat(0); 2]; MAX_LANES];
    let views = &mut views[..MAX_LANES / V::LANES];
    for (index, view) in views.iter_mut().enumerate() {
        let words = &line[index * V::LANES..];
        *view = [simd.load(words), simd.load_after(words, STEP / 8)];
    }
    let mut length = 1;
    while length < side {
        let bits = length.min(side - length);
        for view in views.as_flattened_mut() {
            *view = simd.and(*view, simd.shift(*view, bits as u32));
        }
        length += bits;
    }
    let mut starts = [0; MAX_LANES];
    for (&[low, high], words) in views.iter().zip(starts.chunks_exact_mut(V::LANES)) {
        let low = simd.and(low, simd.splat(u32::MAX.into()));
        simd.store(simd.or(low, simd.shift_left(high, STEP as u32)), words);
    }
    starts
}
