//! Working memory that outlives a call.

use crate::cube::Side;
use crate::rectangle::Step;

/// Working memory for any solver here. After one call on an input, further calls on inputs of
/// that size neither allocate nor touch a new page. Each call clears what it needs.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) heights: Vec<u32>,
    pub(crate) stack: Vec<Step>,
    pub(crate) sides: Vec<Side>,
}

/// `len` values of `buffer`, all zero.
pub(crate) fn cleared<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    buffer.clear();
    buffer.resize(len, T::default());
    buffer
}
