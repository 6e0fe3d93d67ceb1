//! Chooses among copies of a task that lie differently within the cache line.

use maxsq_grid::placement::{OFFSETS, continue_at};

use super::{Simd, Task};

/// An index into [`OFFSETS`].
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Placement(usize);

impl Placement {
    pub(crate) fn new(offset: usize) -> Self {
        let index = OFFSETS.iter().position(|&sampled| sampled == offset);
        Self(index.expect("the offset must be one that is sampled"))
    }

    #[inline(always)]
    pub(super) fn call<V: Simd, T: Task>(self, simd: V, task: T) -> T::Output {
        const { assert!(OFFSETS.len() == 4) };
        match self.0 {
            0 => simd.call(At::<{ OFFSETS[0] }, T>(task)),
            1 => simd.call(At::<{ OFFSETS[1] }, T>(task)),
            2 => simd.call(At::<{ OFFSETS[2] }, T>(task)),
            _ => simd.call(At::<{ OFFSETS[3] }, T>(task)),
        }
    }
}

struct At<const OFFSET: usize, T>(T);

impl<const OFFSET: usize, T: Task> Task for At<OFFSET, T> {
    type Output = T::Output;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> T::Output {
        continue_at::<OFFSET>();
        self.0.run(simd)
    }
}

/// Runs a task through [`Simd::call_placed`].
pub(crate) struct Placed<T>(pub(crate) T);

impl<T: Task> Task for Placed<T> {
    type Output = T::Output;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> T::Output {
        simd.call_placed(self.0)
    }
}
