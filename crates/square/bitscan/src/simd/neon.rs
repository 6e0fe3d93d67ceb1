//! 128-bit vectors on AArch64.

use std::arch::aarch64::*;

use super::{Placement, Simd, Task};

#[inline(never)]
#[target_feature(enable = "neon")]
pub(super) fn run<T: Task>(task: T, placement: Placement) -> T::Output {
    task.run(Neon(placement))
}

/// Made only by [`run`].
#[derive(Clone, Copy)]
struct Neon(Placement);

impl Simd for Neon {
    type Vector = uint64x2_t;
    const LANES: usize = 2;

    #[inline(always)]
    fn call<T: Task>(self, task: T) -> T::Output {
        // SAFETY: `self` proves the instructions.
        unsafe { run(task, self.0) }
    }

    #[inline(always)]
    fn call_placed<T: Task>(self, task: T) -> T::Output {
        self.0.call(self, task)
    }

    #[inline(always)]
    fn load_bytes(self, bytes: &[u8]) -> uint64x2_t {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { vreinterpretq_u64_u8(vld1q_u8(bytes[..16].as_ptr())) }
    }

    #[inline(always)]
    fn store(self, vector: uint64x2_t, words: &mut [u64]) {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { vst1q_u64(words[..2].as_mut_ptr(), vector) }
    }

    #[inline(always)]
    fn and(self, a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vandq_u64(a, b) }
    }

    #[inline(always)]
    fn or(self, a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vorrq_u64(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { veorq_u64(a, b) }
    }

    #[inline(always)]
    fn add(self, a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vaddq_u64(a, b) }
    }

    #[inline(always)]
    fn shift(self, vector: uint64x2_t, bits: u32) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vshlq_u64(vector, vdupq_n_s64(-i64::from(bits))) }
    }

    #[inline(always)]
    fn shift_left(self, vector: uint64x2_t, bits: u32) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe { vshlq_u64(vector, vdupq_n_s64(i64::from(bits))) }
    }

    #[inline(always)]
    fn straddle(self, first: uint64x2_t, second: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` proves the instructions.
        unsafe {
            vreinterpretq_u64_u32(vextq_u32::<1>(
                vreinterpretq_u32_u64(first),
                vreinterpretq_u32_u64(second),
            ))
        }
    }

    #[inline(always)]
    fn is_zero(self, vector: uint64x2_t) -> bool {
        // SAFETY: `self` proves the instructions.
        unsafe { vmaxvq_u32(vreinterpretq_u32_u64(vector)) == 0 }
    }

    #[inline(always)]
    fn pack(self, cells: &[u8; 64]) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe {
            // Each cell becomes its bit of a byte; three rounds of pairwise sums gather eight.
            let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let mut bits = [weights; 4];
            for (bits, cells) in bits.iter_mut().zip(cells.chunks_exact(16)) {
                let cells = vreinterpretq_u8_u64(self.load_bytes(cells));
                *bits = vandq_u8(vtstq_u8(cells, cells), weights);
            }
            let fours = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
        }
    }
}
