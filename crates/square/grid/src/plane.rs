//! A slice seen as lines of evenly spaced values.
//!
//! Bounds are checked once for each line, so that every layout gets the same check-free inner loop.
#![allow(unsafe_code)]

use std::cell::Cell;

use crate::probe::{Operand, Probe};

mod sealed {
    pub trait Sealed {}

    impl Sealed for super::Adjacent {}
    impl Sealed for usize {}
}

/// The distance between neighbours in a line, in values.
///
/// It is sealed, because a step that changed after a lane's bounds were checked would read past them.
///
/// ```compile_fail,E0277
/// #[derive(Clone, Copy)]
/// struct Fickle;
///
/// impl maxsq_grid::plane::Step for Fickle {
///     fn get(self) -> usize {
///         1
///     }
/// }
/// ```
pub trait Step: Copy + sealed::Sealed {
    /// That distance.
    fn get(self) -> usize;
}

/// A step of 1 that the compiler knows of.
#[derive(Debug, Clone, Copy)]
pub struct Adjacent;

impl Step for Adjacent {
    #[inline(always)]
    fn get(self) -> usize {
        1
    }
}

impl Step for usize {
    #[inline(always)]
    fn get(self) -> usize {
        self
    }
}

/// Where each value lies: value `j` of line `i` is at `i * pitch + j * step`.
#[derive(Debug, Clone, Copy)]
pub struct Strides<S> {
    /// The number of lines.
    pub lines: usize,
    /// The number of values in a line.
    pub len: usize,
    /// The distance between the starts of neighbouring lines.
    pub pitch: usize,
    /// The distance between neighbours in a line.
    pub step: S,
}

impl<S: Step> Strides<S> {
    /// One line after another, with `step` between the values of each.
    pub fn line_by_line(lines: usize, len: usize, step: S) -> Self {
        let pitch = len * step.get();
        Self {
            lines,
            len,
            pitch,
            step,
        }
    }

    /// The length of the slice that holds this layout.
    pub fn span(&self) -> usize {
        match (self.lines.checked_sub(1), self.len.checked_sub(1)) {
            (Some(line), Some(index)) => line * self.pitch + index * self.step.get() + 1,
            _ => 0,
        }
    }
}

impl Strides<usize> {
    /// Lines that run across the storage order: neighbours in a line are `lines` apart.
    pub fn interleaved(lines: usize, len: usize) -> Self {
        Self {
            lines,
            len,
            pitch: 1,
            step: lines,
        }
    }
}

/// A slice with a [`Strides`].
#[derive(Debug)]
pub struct Plane<'a, T, S> {
    values: &'a [T],
    layout: Strides<S>,
}

impl<'a, T, S: Step> Plane<'a, T, S> {
    /// Lays `layout` over `values`.
    pub fn new(values: &'a [T], layout: Strides<S>) -> Self {
        Self { values, layout }
    }

    /// The number of lines.
    #[inline(always)]
    pub fn lines(&self) -> usize {
        self.layout.lines
    }

    /// The number of values in a line.
    #[inline(always)]
    pub fn line_len(&self) -> usize {
        self.layout.len
    }

    /// The first `len` values of a line. Panics if they are not all inside the slice.
    #[inline(always)]
    pub fn lane(&self, line: usize, len: usize) -> Lane<'a, T, S> {
        let step = self.layout.step;
        let values = match len.checked_sub(1) {
            None => &[],
            Some(last) => {
                &self.values[line * self.layout.pitch..][..=last.saturating_mul(step.get())]
            }
        };
        Lane { values, len, step }
    }
}

impl<'a, T, S: Step> Plane<'a, Cell<T>, S> {
    /// Lays `layout` over `values`, for reading and writing.
    pub fn writable(values: &'a mut [T], layout: Strides<S>) -> Self {
        Self::new(Cell::from_mut(values).as_slice_of_cells(), layout)
    }
}

/// One line of a [`Plane`].
#[derive(Debug)]
pub struct Lane<'a, T, S> {
    values: &'a [T],
    len: usize,
    step: S,
}

impl<'a, T, S: Step> Lane<'a, T, S> {
    #[inline(always)]
    fn at(&self, index: usize) -> &'a T {
        // The compiler drops this check from a loop that runs to the lane's own length.
        assert!(index < self.len);
        // SAFETY: `Plane::lane` cut `values` to hold position `(len - 1) * step`, and `index` is
        // at most `len - 1`.
        unsafe { self.values.get_unchecked(index * self.step.get()) }
    }
}

impl<S: Step> Lane<'_, u8, S> {
    /// Reads a cell of the matrix, which is 0 or 1.
    #[inline(always)]
    pub fn cell(&self, index: usize, probe: &mut impl Probe) -> u8 {
        let cell = self.at(index);
        probe.load(Operand::Input, std::ptr::from_ref(cell).addr());
        *cell
    }
}

impl<T: Copy, S: Step> Lane<'_, Cell<T>, S> {
    /// Reads a value as `operand`.
    #[inline(always)]
    pub fn load(&self, index: usize, operand: Operand, probe: &mut impl Probe) -> T {
        let slot = self.at(index);
        probe.load(operand, slot.as_ptr().addr());
        slot.get()
    }

    /// Writes a value as `operand`.
    #[inline(always)]
    pub fn store(&self, index: usize, value: T, operand: Operand, probe: &mut impl Probe) {
        let slot = self.at(index);
        probe.store(operand, slot.as_ptr().addr());
        slot.set(value);
    }

    /// Writes `value` to the whole lane.
    #[inline(always)]
    pub fn fill(&self, value: T, operand: Operand, probe: &mut impl Probe) {
        for index in 0..self.len {
            self.store(index, value, operand, probe);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probe::NoProbe;

    #[test]
    fn an_interleaved_line_takes_every_nth_value() {
        let layout = Strides::interleaved(2, 3);
        assert_eq!(layout.span(), 6);
        let lane = Plane::new(&[0, 1, 2, 3, 4, 5], layout).lane(1, 3);
        assert_eq!(
            [0, 1, 2].map(|index| lane.cell(index, &mut NoProbe)),
            [1, 3, 5]
        );
    }

    #[test]
    #[should_panic(expected = "out of range")]
    fn a_lane_past_the_slice_is_refused() {
        Plane::new(&[0_u8; 5], Strides::interleaved(2, 3)).lane(1, 3);
    }
}
