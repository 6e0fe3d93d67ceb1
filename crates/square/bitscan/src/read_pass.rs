//! The yardstick: a pass that merely reads the input.

use crate::packing::STREAMS;
use crate::simd::{MAX_LANES, Simd, Task, prefetch};

/// How many bytes ahead each stream prefetches.
const AHEAD: usize = 512;

/// Smaller input may lie in the second-level cache, where a prefetch only takes a load's turn.
const MIN_PREFETCHED_BYTES: usize = 1 << 20;

/// Sums bytes that are 0 or 1.
pub(crate) struct ReadPass<'a>(pub(crate) &'a [u8]);

impl Task for ReadPass<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> u64 {
        if self.0.len() < MIN_PREFETCHED_BYTES {
            self.sum::<V, false>(simd)
        } else {
            self.sum::<V, true>(simd)
        }
    }
}

impl ReadPass<'_> {
    #[inline(always)]
    fn sum<V: Simd, const PREFETCH: bool>(self, simd: V) -> u64 {
        let (head, aligned) = self
            .0
            .split_at(self.0.as_ptr().align_offset(64).min(self.0.len()));
        let lines = aligned.as_chunks::<64>().0;
        let length = lines.len() / STREAMS;
        let streams: [_; STREAMS] =
            std::array::from_fn(|stream| &lines[stream * length..][..length]);
        let mut ones = byte_sum(head) + byte_sum(&aligned[64 * STREAMS * length..]);
        // Words are added whole; no byte carries into the next within 255 additions.
        let block = 255 / STREAMS;
        for start in (0..length).step_by(block) {
            let mut words = [0; MAX_LANES];
            let mut sums = [simd.load(&words); MAX_LANES];
            for index in start..length.min(start + block) {
                for stream in streams {
                    let line = &stream[index];
                    if PREFETCH {
                        prefetch(line, AHEAD);
                    }
                    for (sum, bytes) in sums.iter_mut().zip(line.chunks_exact(8 * V::LANES)) {
                        *sum = simd.add(*sum, simd.load_bytes(bytes));
                    }
                }
            }
            for (&sum, words) in sums.iter().zip(words.chunks_exact_mut(V::LANES)) {
                simd.store(sum, words);
            }
            ones += byte_sum(bytemuck::cast_slice(&words));
        }
        ones
    }
}

/// The sum of a few lines of bytes.
#[inline(always)]
fn byte_sum(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .map(|&byte| u32::from(byte))
        .sum::<u32>()
        .into()
}
