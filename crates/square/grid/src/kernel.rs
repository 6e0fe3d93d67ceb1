//! What a scalar solver implements, once for every layout, cell width and probe.

use std::cell::Cell;

use crate::Grid;
use crate::plane::{Adjacent, Plane, Step, Strides};
use crate::probe::{NoProbe, Probe};

/// How a table entry is stored. Kernels compute in `u32` whatever the width.
pub trait Entry: Copy + Default + Into<u32> {
    /// The largest value it holds.
    const MAX: usize;

    /// Stores a value that is at most [`Entry::MAX`].
    fn narrow(value: u32) -> Self;
}

impl Entry for u16 {
    const MAX: usize = u16::MAX as usize;

    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value as u16
    }
}

impl Entry for u32 {
    const MAX: usize = u32::MAX as usize;

    #[inline(always)]
    fn narrow(value: u32) -> Self {
        value
    }
}

/// A recurrence that walks a matrix line by line.
pub trait Kernel {
    /// The lines and line length of its table, for `lines` input lines of `len` cells.
    fn table_size(lines: usize, len: usize) -> (usize, usize);

    /// The side of the largest square. What `table` holds beforehand does not matter; `input` has
    /// at most [`Entry::MAX`] lines.
    ///
    /// Mark it `#[inline(always)]`, so that each [placement](crate::placement) gets its own copy.
    fn run<E: Entry, I: Step, T: Step>(
        input: &Plane<'_, u8, I>,
        table: &Plane<'_, Cell<E>, T>,
        probe: &mut impl Probe,
    ) -> usize;
}

/// Runs `K` with a table of its own, which `arrange(lines, len)` lays out.
pub fn solve<K: Kernel, I: Step, T: Step>(
    input: &Plane<'_, u8, I>,
    arrange: impl FnOnce(usize, usize) -> Strides<T>,
) -> usize {
    let (lines, len) = K::table_size(input.lines(), input.line_len());
    let layout = arrange(lines, len);
    let mut table = vec![0_u32; layout.span()];
    K::run(input, &Plane::writable(&mut table, layout), &mut NoProbe)
}

/// The layout of `lines` lines of `len` adjacent values.
pub fn contiguous(lines: usize, len: usize) -> Strides<Adjacent> {
    Strides::line_by_line(lines, len, Adjacent)
}

/// Runs `K` along the rows of `grid`.
pub fn solve_grid<K: Kernel>(grid: &Grid) -> usize {
    let input = Plane::new(grid.cells(), contiguous(grid.rows(), grid.cols()));
    solve::<K, _, _>(&input, contiguous)
}
