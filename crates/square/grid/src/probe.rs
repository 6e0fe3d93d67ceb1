//! The hook through which a kernel reports its memory accesses and branches.

/// The part that a memory access plays in a recurrence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    /// A cell of the matrix.
    Input,
    /// The table entry above.
    Top,
    /// The table entry to the left.
    Left,
    /// The table entry above and to the left.
    Diagonal,
    /// A write to the table.
    Store,
    /// A read or write of the frequency array.
    Frequency,
}

/// A conditional branch in a kernel's inner loop.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Branch {
    /// Whether the line has more cells.
    Loop,
    /// Whether the cell is a one.
    Cell,
    /// Whether the column is tall enough.
    Height,
    /// Whether the run of tall columns is wide enough.
    Width,
}

/// Watches a kernel run.
pub trait Probe {
    /// A read of the value at `address`, which never spans two cache lines.
    fn load(&mut self, operand: Operand, address: usize);

    /// A write of the value at `address`, which never spans two cache lines.
    fn store(&mut self, operand: Operand, address: usize);

    /// A branch and its outcome, which it hands back.
    fn branch(&mut self, site: Branch, taken: bool) -> bool;
}

/// The probe of timed code. It compiles to nothing.
#[derive(Debug, Clone, Copy, Default)]
pub struct NoProbe;

impl Probe for NoProbe {
    #[inline(always)]
    fn load(&mut self, _: Operand, _: usize) {}

    #[inline(always)]
    fn store(&mut self, _: Operand, _: usize) {}

    #[inline(always)]
    fn branch(&mut self, _: Branch, taken: bool) -> bool {
        taken
    }
}
