//! One word at a time, on any CPU.

use super::{Simd, Task};

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Simd for Portable {
    type Vector = u64;
    const LANES: usize = 1;

    #[inline(never)]
    fn call<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }

    #[inline(always)]
    fn load_bytes(self, bytes: &[u8]) -> u64 {
        bytemuck::pod_read_unaligned(&bytes[..8])
    }

    #[inline(always)]
    fn store(self, vector: u64, words: &mut [u64]) {
        words[0] = vector;
    }

    #[inline(always)]
    fn and(self, a: u64, b: u64) -> u64 {
        a & b
    }

    #[inline(always)]
    fn or(self, a: u64, b: u64) -> u64 {
        a | b
    }

    #[inline(always)]
    fn xor(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        a.wrapping_add(b)
    }

    #[inline(always)]
    fn shift(self, vector: u64, bits: u32) -> u64 {
        vector >> bits
    }

    #[inline(always)]
    fn shift_left(self, vector: u64, bits: u32) -> u64 {
        vector << bits
    }

    #[inline(always)]
    fn straddle(self, first: u64, second: u64) -> u64 {
        first >> 32 | second << 32
    }

    #[inline(always)]
    fn is_zero(self, vector: u64) -> bool {
        vector == 0
    }

    #[inline(always)]
    fn pack(self, cells: &[u8; 64]) -> u64 {
        const LOW_SEVEN: u64 = 0x7f7f_7f7f_7f7f_7f7f;
        // Multiplying by this moves the top bit of byte `i` to bit `56 + i`.
        const GATHER: u64 = 0x0002_0408_1020_4081;
        let mut word = 0;
        for (index, &eight) in cells.as_chunks().0.iter().enumerate() {
            let eight = u64::from_le_bytes(eight);
            let non_zero = (((eight & LOW_SEVEN) + LOW_SEVEN) | eight) & !LOW_SEVEN;
            word |= non_zero.wrapping_mul(GATHER) >> 56 << (8 * index);
        }
        word
    }
}
