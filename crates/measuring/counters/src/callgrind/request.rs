//! Valgrind's client requests: instruction sequences that do nothing on a real processor.
#![allow(unsafe_code)]

use std::ffi::CStr;

pub const SUPPORTED: bool = cfg!(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
));

/// The numbers in valgrind.h and callgrind.h, which Valgrind keeps stable.
#[derive(Clone, Copy)]
pub enum Request {
    Running = 0x1001,
    Zero = 0x4354_0001,
    Dump = 0x4354_0003,
    Start = 0x4354_0004,
    Stop = 0x4354_0005,
}

/// Returns Valgrind's answer, or 0 outside it.
#[inline(always)]
pub fn send(request: Request, text: Option<&CStr>) -> usize {
    let text = text.map_or(0, |text| text.as_ptr().expose_provenance());
    trap(&[request as usize, text, 0, 0, 0, 0])
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn trap(arguments: &[usize; 6]) -> usize {
    let mut answer = 0;
    // SAFETY: the rotations add up to two whole turns. Valgrind only reads the arguments.
    unsafe {
        std::arch::asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") arguments.as_ptr(),
            inout("rdx") answer,
            options(nostack),
        );
    }
    answer
}

#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn trap(arguments: &[usize; 6]) -> usize {
    let mut answer = 0;
    // SAFETY: the rotations add up to two whole turns. Valgrind only reads the arguments.
    unsafe {
        std::arch::asm!(
            "ror x12, x12, 3", "ror x12, x12, 13", "ror x12, x12, 51", "ror x12, x12, 61",
            "orr x10, x10, x10",
            in("x4") arguments.as_ptr(),
            inout("x3") answer,
            options(nostack),
        );
    }
    answer
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn trap(_: &[usize; 6]) -> usize {
    0
}
