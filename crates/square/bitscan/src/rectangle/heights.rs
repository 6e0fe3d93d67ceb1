//! Each column's run of ones up from the last row, counted for a vector of columns at once.

use crate::runs::padded;
use crate::simd::{MAX_LANES, Simd};
use crate::work;

/// The heights that differ from `low` only in their lowest `bits` bits, which are 0 in `low`.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeightRange {
    pub(super) low: usize,
    pub(super) bits: usize,
}

impl HeightRange {
    pub(super) const FIRST: Self = Self { low: 1, bits: 0 };

    #[inline(always)]
    pub(super) fn high(self) -> usize {
        self.low + ((1 << self.bits) - 1)
    }

    /// The lower half, then the upper.
    #[inline(always)]
    pub(super) fn halves(self) -> [Self; 2] {
        let low = self.low;
        let bits = self.bits - 1;
        [
            Self { low, bits },
            Self {
                low: low + (1 << bits),
                bits,
            },
        ]
    }

    /// The largest range that starts just above this one.
    #[inline(always)]
    pub(super) fn following(self) -> Self {
        let low = self.high() + 1;
        Self {
            low,
            bits: low.trailing_zeros() as usize,
        }
    }
}

/// Plane `i` is a row of bits that holds bit `i` of every column's height.
#[derive(Debug)]
pub(super) struct Heights {
    words: usize,
    /// The words from one plane to the next.
    pitch: usize,
    /// Those from `depth` on are all zeros.
    planes: Vec<u64>,
    depth: usize,
    limit: usize,
}

impl Heights {
    pub(super) fn new(words: usize) -> Self {
        Self {
            words,
            pitch: padded(words),
            planes: Vec::new(),
            depth: 0,
            limit: 0,
        }
    }

    /// No column is taller.
    #[inline(always)]
    pub(super) fn limit(&self) -> usize {
        self.limit
    }

    #[inline(always)]
    pub(super) fn plane(&self, bit: usize) -> &[u64] {
        &self.planes[bit * self.pitch..][..self.pitch]
    }

    /// Adds one to the height under each one of `row`, and clears the others.
    #[inline(always)]
    pub(super) fn add_row<V: Simd>(&mut self, simd: V, row: &[u64]) {
        self.limit += 1;
        self.depth += self.limit >> self.depth;
        let pitch = self.pitch;
        let end = self.depth * self.pitch;
        self.planes.resize(end.max(self.planes.len()), 0);
        work::count(self.depth * self.words);
        let planes = &mut self.planes[..end];
        for index in (0..self.words).step_by(MAX_LANES) {
            let ones = simd.load_line(&row[index..]);
            let mut carries = ones;
            let mut at = index;
            while let Some(line) = planes.get_mut(at..at + MAX_LANES) {
                let line = line.chunks_exact_mut(V::LANES);
                for ((bits, carry), &ones) in line.zip(&mut carries).zip(&ones) {
                    let kept = simd.and(simd.load(bits), ones);
                    simd.store(simd.xor(kept, *carry), bits);
                    *carry = simd.and(*carry, kept);
                }
                at += pitch;
            }
        }
        while self.depth > 0 && is_empty(simd, self.plane(self.depth - 1)) {
            self.depth -= 1;
            self.limit = (1 << self.depth) - 1;
        }
    }

    /// Sets `tall` to the columns of at least `height`, which is from 1 to the limit.
    #[inline(always)]
    pub(super) fn select<V: Simd>(&self, simd: V, height: usize, tall: &mut [u64]) {
        let lowest = height.trailing_zeros() as usize;
        work::count((self.depth - lowest) * self.words);
        let planes = &self.planes[lowest * self.pitch..self.depth * self.pitch];
        for index in (0..self.words).step_by(MAX_LANES) {
            let mut reaches = simd.load_line(&planes[index..]);
            let mut bits = height >> lowest;
            let mut at = index + self.pitch;
            while let Some(line) = planes.get(at..at + MAX_LANES) {
                bits >>= 1;
                at += self.pitch;
                let pairs = reaches.iter_mut().zip(line.chunks_exact(V::LANES));
                if bits & 1 == 1 {
                    for (reaches, plane) in pairs {
                        *reaches = simd.and(*reaches, simd.load(plane));
                    }
                } else {
                    for (reaches, plane) in pairs {
                        *reaches = simd.or(*reaches, simd.load(plane));
                    }
                }
            }
            simd.store_line(&reaches, &mut tall[index..]);
        }
    }

    /// The columns of word `index` whose heights lie in `range`.
    #[inline(always)]
    pub(super) fn within(&self, range: HeightRange, index: usize) -> u64 {
        work::count(self.depth - range.bits);
        (range.bits..self.depth).fold(u64::MAX, |columns, bit| {
            let flip = ((range.low >> bit & 1) as u64).wrapping_sub(1);
            columns & (self.planes[bit * self.pitch + index] ^ flip)
        })
    }
}

#[inline(always)]
fn is_empty<V: Simd>(simd: V, plane: &[u64]) -> bool {
    for words in plane.chunks_exact(V::LANES) {
        if !simd.is_zero(simd.load(words)) {
            return false;
        }
    }
    true
}
