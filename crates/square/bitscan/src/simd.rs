//! The few vector operations that the algorithm needs, and their choice at run time.
//!
//! Code that is generic over [`Simd`] is `#[inline(always)]` and keeps vector operations out of
//! closures, so that all of it is compiled inside the function that enables the instructions.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod placement;
mod portable;

use crate::{Error, Path};
pub(crate) use placement::{Placed, Placement};

/// The most words in a vector on any path.
pub(crate) const MAX_LANES: usize = 8;

/// [`MAX_LANES`] words, in the first vectors of the array.
pub(crate) type Line<V> = [<V as Simd>::Vector; MAX_LANES];

/// An instruction set. A value proves that the CPU has it. Short slices make a method panic.
pub(crate) trait Simd: Copy {
    /// `LANES` words.
    type Vector: Copy;
    const LANES: usize;

    /// Runs `task` in a function of its own, where a hot loop has all the registers.
    fn call<T: Task>(self, task: T) -> T::Output;
    /// [`Simd::call`] for the hottest loops. Vector paths compile them once for each [`Placement`].
    #[inline(always)]
    fn call_placed<T: Task>(self, task: T) -> T::Output {
        self.call(task)
    }
    /// One vector, in the CPU's byte order.
    fn load_bytes(self, bytes: &[u8]) -> Self::Vector;
    fn store(self, vector: Self::Vector, words: &mut [u64]);
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Shifts each word right by fewer than 64 bits.
    fn shift(self, vector: Self::Vector, bits: u32) -> Self::Vector;
    fn shift_left(self, vector: Self::Vector, bits: u32) -> Self::Vector;
    /// The vector that starts half a word into `first` and ends in `second`.
    fn straddle(self, first: Self::Vector, second: Self::Vector) -> Self::Vector;
    fn is_zero(self, vector: Self::Vector) -> bool;
    /// Bit `i` says whether `cells[i]` is non-zero.
    fn pack(self, cells: &[u8; 64]) -> u64;

    #[inline(always)]
    fn load(self, words: &[u64]) -> Self::Vector {
        self.load_bytes(bytemuck::cast_slice(&words[..Self::LANES]))
    }

    #[inline(always)]
    fn splat(self, word: u64) -> Self::Vector {
        self.load(&[word; MAX_LANES])
    }

    /// The first [`MAX_LANES`] words, in as many vectors as they fill.
    #[inline(always)]
    fn load_line(self, words: &[u64]) -> Line<Self> {
        let mut line = [self.splat(0); MAX_LANES];
        for (vector, words) in line
            .iter_mut()
            .zip(words[..MAX_LANES].chunks_exact(Self::LANES))
        {
            *vector = self.load(words);
        }
        line
    }

    /// ANDs the first [`MAX_LANES`] words into `line`.
    #[inline(always)]
    fn and_line(self, line: &mut Line<Self>, words: &[u64]) {
        for (vector, words) in line
            .iter_mut()
            .zip(words[..MAX_LANES].chunks_exact(Self::LANES))
        {
            *vector = self.and(*vector, self.load(words));
        }
    }

    #[inline(always)]
    fn store_line(self, line: &Line<Self>, words: &mut [u64]) {
        for (&vector, words) in line
            .iter()
            .zip(words[..MAX_LANES].chunks_exact_mut(Self::LANES))
        {
            self.store(vector, words);
        }
    }
}

/// Work that is compiled once for each instruction set.
pub(crate) trait Task {
    type Output;

    fn run<V: Simd>(self, simd: V) -> Self::Output;
}

/// A [`Path`] that this CPU has, and which copy of its hot code runs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cpu(Path, Placement);

impl Cpu {
    pub(crate) fn new(path: Option<Path>) -> Result<Self, Error> {
        match path.unwrap_or_else(Path::best) {
            path if path.is_available() => Ok(Self(path, Placement::default())),
            path => Err(Error::MissingPath(path)),
        }
    }

    pub(crate) fn placed(self, placement: Placement) -> Self {
        Self(self.0, placement)
    }

    pub(crate) fn path(self) -> Path {
        self.0
    }

    pub(crate) fn run<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `new` found the path's features.
            Path::Avx512 => unsafe { avx512::run(task, self.1) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `new` found the path's features.
            Path::Avx2 => unsafe { avx2::run(task, self.1) },
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            // SAFETY: `new` found the path's features.
            Path::Neon => unsafe { neon::run(task, self.1) },
            _ => portable::Portable.call(task),
        }
    }
}

/// Asks for the cache line of `values[index]`, which need not exist.
#[inline(always)]
pub(crate) fn prefetch<T>(values: &[T], index: usize) {
    let address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register or memory.
    unsafe {
        std::arch::asm!(
            "prfm pldl1keep, [{}]",
            in(reg) address,
            options(nostack, readonly, preserves_flags),
        );
    }
    let _ = address;
}
