//! Workloads in assembly, so that no compiler or build profile changes what they execute.
#![allow(unsafe_code)]

use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub use arch::{counted_loop, dependent_additions, flush};

/// In each turn of [`counted_loop`].
pub const LOOP_INSTRUCTIONS: u64 = 2;
/// In each turn of [`dependent_additions`].
pub const ADDITIONS_PER_STEP: usize = 16;

static STATE: AtomicU64 = AtomicU64::new(1);

/// Branches on the top bit of a linear congruential generator.
///
/// Each call goes on where the last one stopped. A large predictor learns most of 50,000 outcomes
/// that repeat.
pub fn random_branches(steps: u64) {
    let state = arch::branch_on_sign(steps, 6_364_136_223_846_793_005, STATE.load(Relaxed));
    STATE.store(state, Relaxed);
}

/// The instructions of [`random_branches`], with a branch that always goes one way.
pub fn steady_branches(steps: u64) {
    arch::branch_on_sign(steps, 1, 1);
}

/// On other processors these functions do nothing.
pub fn supported() -> io::Result<()> {
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return Ok(());
    }
    Err(io::Error::other("it is written for x86-64 and AArch64"))
}

#[cfg(target_arch = "x86_64")]
mod arch {
    use std::arch::asm;
    use std::arch::x86_64::{_mm_clflush, _mm_mfence};

    /// One branch a turn, and no memory access.
    pub fn counted_loop(steps: u64) {
        // SAFETY: touches one register and the flags.
        unsafe {
            asm!("2:", "dec {n}", "jnz 2b", n = inout(reg) steps.max(1) => _, options(nomem, nostack));
        }
    }

    /// One cycle each. It adds registers, since recent cores add constants in no time.
    pub fn dependent_additions(steps: u64) {
        // SAFETY: touches the named registers and the flags.
        unsafe {
            asm!(
                "2:", ".rept {count}", "add {x}, {x}", ".endr", "dec {n}", "jnz 2b",
                count = const super::ADDITIONS_PER_STEP,
                x = inout(reg) 1_u64 => _,
                n = inout(reg) steps.max(1) => _,
                options(nomem, nostack),
            );
        }
    }

    pub fn branch_on_sign(steps: u64, multiplier: u64, mut state: u64) -> u64 {
        // SAFETY: touches the named registers and the flags.
        unsafe {
            asm!(
                "2:", "imul {x}, {m}", "add {x}, 1", "js 3f", "nop", "3:", "dec {n}", "jnz 2b",
                x = inout(reg) state,
                m = in(reg) multiplier,
                n = inout(reg) steps.max(1) => _,
                options(nomem, nostack),
            );
        }
        state
    }

    /// Takes the lines out of every cache.
    pub fn flush<'a>(lines: impl Iterator<Item = &'a u8>) {
        // SAFETY: references are mapped, and every x86-64 processor has both instructions.
        unsafe {
            lines.for_each(|line| _mm_clflush(line));
            _mm_mfence();
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod arch {
    use std::arch::asm;

    /// One branch a turn, and no memory access.
    pub fn counted_loop(steps: u64) {
        // SAFETY: touches one register and the flags.
        unsafe {
            asm!("2:", "subs {n}, {n}, 1", "b.ne 2b", n = inout(reg) steps.max(1) => _, options(nomem, nostack));
        }
    }

    /// One cycle each.
    pub fn dependent_additions(steps: u64) {
        // SAFETY: touches the named registers and the flags.
        unsafe {
            asm!(
                "2:", ".rept {count}", "add {x}, {x}, {x}", ".endr", "subs {n}, {n}, 1", "b.ne 2b",
                count = const super::ADDITIONS_PER_STEP,
                x = inout(reg) 1_u64 => _,
                n = inout(reg) steps.max(1) => _,
                options(nomem, nostack),
            );
        }
    }

    pub fn branch_on_sign(steps: u64, multiplier: u64, mut state: u64) -> u64 {
        // SAFETY: touches the named registers and the flags.
        unsafe {
            asm!(
                "2:", "mul {x}, {x}, {m}", "adds {x}, {x}, 1", "b.mi 3f", "nop",
                "3:", "subs {n}, {n}, 1", "b.ne 2b",
                x = inout(reg) state,
                m = in(reg) multiplier,
                n = inout(reg) steps.max(1) => _,
                options(nomem, nostack),
            );
        }
        state
    }

    /// Takes the lines out of every cache.
    pub fn flush<'a>(lines: impl Iterator<Item = &'a u8>) {
        // SAFETY: references are mapped, and Linux lets user code clean and invalidate lines.
        unsafe {
            lines.for_each(|line| asm!("dc civac, {}", in(reg) line, options(nostack)));
            asm!("dsb sy", options(nostack));
        }
    }
}

/// Never called: [`supported`] refuses first.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[allow(missing_docs)]
mod arch {
    pub fn counted_loop(_: u64) {}
    pub fn dependent_additions(_: u64) {}
    pub fn branch_on_sign(_: u64, _: u64, state: u64) -> u64 {
        state
    }
    pub fn flush<'a>(_: impl Iterator<Item = &'a u8>) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use super::*;

    #[test]
    fn random_branches_never_replay_their_outcomes() {
        let [first, second] = [(); 2].map(|()| {
            random_branches(1000);
            STATE.load(Relaxed)
        });
        assert_ne!(first, second);
    }
}
