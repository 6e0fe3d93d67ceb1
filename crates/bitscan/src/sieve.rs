//! Finds the windows in which a row of bits has a run of ones.

use crate::simd::{MAX_LANES, Simd, Task, prefetch};
use crate::window::{STEP, Window};
use crate::work;

/// A cache line of words, and the word that a run may reach into.
type Line = [u64; MAX_LANES + 1];

/// Appends to `live` each window in which a run of `side` ones starts.
pub(crate) struct Sieve<'a> {
    /// The row, and [`MAX_LANES`] words of zeros.
    pub(crate) common: &'a [u64],
    pub(crate) side: usize,
    pub(crate) live: &'a mut Vec<Window>,
    /// Words to prefetch, `pace` lines for each line of `common`, so that memory stays busy.
    pub(crate) later: &'a [u64],
    pub(crate) pace: usize,
}

impl Task for Sieve<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        work::count(self.common.len() - MAX_LANES);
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
    #[inline(always)]
    fn scan<V: Simd, const DOUBLINGS: u32>(self, simd: V, eroder: Eroder<DOUBLINGS>) {
        let (mut rest, mut asked) = (self.common, 0);
        while let Some(line) = rest.first_chunk() {
            // A prefetch past the end could walk the page tables in vain, again and again.
            let end = self.later.len().min(asked + self.pace * MAX_LANES);
            while asked < end {
                prefetch(self.later, asked);
                asked += MAX_LANES;
            }
            if eroder.may_find(simd, line) {
                let col = 64 * (self.common.len() - rest.len());
                eroder.list(simd, line, col, self.live);
            }
            rest = &rest[MAX_LANES..];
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
                let own = simd.and(simd.load_after(words, 6), simd.load(&low));
                let next = simd.and(simd.load_after(&words[V::LANES..], 2), simd.load(&high));
                any = simd.or(any, self.starts(simd, simd.or(own, next)));
            }
        }
        !simd.is_zero(any)
    }

    /// Appends the windows of `line`, which starts at column `col`, in which a run starts.
    #[inline(always)]
    fn list<V: Simd>(self, simd: V, line: &Line, col: usize, live: &mut Vec<Window>) {
        let mut halves = [[0; MAX_LANES]; 2];
        for (half, starts) in halves.iter_mut().enumerate() {
            for (index, starts) in starts.chunks_exact_mut(V::LANES).enumerate() {
                let ones = simd.load_after(&line[index * V::LANES..], 4 * half);
                simd.store(self.starts(simd, ones), starts);
            }
        }
        let starts = |window: usize| halves[window % 2][window / 2] as u32;
        let mut windows = 0_u32;
        for window in 0..2 * MAX_LANES {
            windows |= u32::from(starts(window) != 0) << window;
        }
        while windows != 0 {
            let window = windows.trailing_zeros() as usize;
            live.push(Window {
                col: col + STEP * window,
                starts: starts(window),
            });
            windows &= windows - 1;
        }
    }
}
