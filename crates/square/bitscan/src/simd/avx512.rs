//! 512-bit vectors on x86-64.

use std::arch::x86_64::*;

use super::{Placement, Simd, Task};

#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vl,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<T: Task>(task: T, placement: Placement) -> T::Output {
    task.run(Avx512(placement))
}

/// Made only by [`run`].
#[derive(Clone, Copy)]
struct Avx512(Placement);

impl Simd for Avx512 {
    type Vector = __m512i;
    const LANES: usize = 8;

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
    fn load_bytes(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: __m512i, words: &mut [u64]) {
        // SAFETY: `self` proves the instructions, and the slice holds the whole vector.
        unsafe { _mm512_storeu_si512(words[..8].as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_add_epi64(a, b) }
    }

    #[inline(always)]
    fn shift(self, vector: __m512i, bits: u32) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_srl_epi64(vector, _mm_cvtsi32_si128(bits as i32)) }
    }

    #[inline(always)]
    fn shift_left(self, vector: __m512i, bits: u32) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_sll_epi64(vector, _mm_cvtsi32_si128(bits as i32)) }
    }

    #[inline(always)]
    fn straddle(self, first: __m512i, second: __m512i) -> __m512i {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_alignr_epi32::<1>(second, first) }
    }

    #[inline(always)]
    fn is_zero(self, vector: __m512i) -> bool {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_test_epi64_mask(vector, vector) == 0 }
    }

    #[inline(always)]
    fn pack(self, cells: &[u8; 64]) -> u64 {
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_cmpneq_epi8_mask(self.load_bytes(cells), _mm512_setzero_si512()) }
    }
}
