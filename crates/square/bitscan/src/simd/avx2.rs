//! 256-bit vectors on x86-64.

use std::arch::x86_64::*;

use super::{Placement, Simd, Task};

#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<T: Task>(task: T, placement: Placement) -> T::Output {
    task.run(Avx2(placement))
}

/// Made only by [`run`].
#[derive(Clone, Copy)]
struct Avx2(Placement);

impl Simd for Avx2 {
    type Vector = __m256i;
    const LANES: usize = 4;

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
    fn load_bytes(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m256i, words: &mut [u64]) {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { _mm256_storeu_si256(words[..4].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_add_epi64(a, b) }
    }

    #[inline(always)]
    fn shift(self, vector: __m256i, bits: u32) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_srl_epi64(vector, _mm_cvtsi32_si128(bits as i32)) }
    }

    #[inline(always)]
    fn shift_left(self, vector: __m256i, bits: u32) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_sll_epi64(vector, _mm_cvtsi32_si128(bits as i32)) }
    }

    #[inline(always)]
    fn straddle(self, first: __m256i, second: __m256i) -> __m256i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_alignr_epi8::<4>(_mm256_permute2x128_si256::<0x21>(first, second), first) }
    }

    #[inline(always)]
    fn is_zero(self, vector: __m256i) -> bool {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm256_testz_si256(vector, vector) != 0 }
    }

    #[inline(always)]
    fn pack(self, cells: &[u8; 64]) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe {
            // The sum saturates, and reaches the top bit unless the cell is zero.
            let lift = _mm256_set1_epi8(127);
            let low = _mm256_movemask_epi8(_mm256_adds_epu8(self.load_bytes(cells), lift));
            let high = _mm256_movemask_epi8(_mm256_adds_epu8(self.load_bytes(&cells[32..]), lift));
            u64::from(low as u32) | u64::from(high as u32) << 32
        }
    }
}
