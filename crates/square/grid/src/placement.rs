//! Moves machine code within the cache line.
//!
//! Where a loop falls among the processor's fetch blocks can change its time by tens of percent,
//! and a linker decides that by accident. So timed code is compiled once for each of [`OFFSETS`],
//! and a run samples them.
#![allow(unsafe_code)]

/// The offsets that are sampled, in bytes. Compilers align loops to 16 bytes, so these are all the
/// places within a 64-byte line that a linker could give the same code.
pub const OFFSETS: [usize; 4] = [0, 16, 32, 48];

/// Whether [`continue_at`] moves code on this architecture.
pub const IS_SUPPORTED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// Makes the code that follows start `OFFSET` bytes into a cache line, at the cost of one jump.
///
/// Call it first in a function that is `#[inline(never)]` and has its loops inlined.
#[inline(always)]
pub fn continue_at<const OFFSET: usize>() {
    // SAFETY: the jump passes over the padding, and no register, flag or memory is touched.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::asm!("jmp 2f", ".p2align 6", ".skip {}, 0xcc", "2:", const OFFSET, options(nostack, preserves_flags));
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("b 2f", ".p2align 6", ".skip {}", "2:", const OFFSET, options(nostack, preserves_flags));
    }
}
