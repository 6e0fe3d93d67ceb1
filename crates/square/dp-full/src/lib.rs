//! Largest all-ones square by dynamic programming over a full table.
//!
//! Each entry is the side of the largest square that ends at its cell:
//! `min(top, left, diagonal) + 1` under a one, and 0 under a zero.

use std::cell::Cell;

use maxsq_grid::Grid;
use maxsq_grid::kernel::{Entry, Kernel, solve_grid};
use maxsq_grid::plane::{Plane, Step};
use maxsq_grid::probe::{Branch, Operand, Probe};

/// This file, for reports that annotate it.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = &[("dp-full/src/lib.rs", include_str!("lib.rs"))];

/// The side of the largest all-ones square, using four bytes of table for each cell.
pub fn largest_side(grid: &Grid) -> usize {
    solve_grid::<DpFull>(grid)
}

/// The textbook form, which branches on each cell.
#[doc(hidden)]
pub type DpFull = FullTable<true, true>;

/// Takes the minimum under every cell, and masks it.
#[doc(hidden)]
pub type DpFullBranchless = FullTable<false, true>;

/// `top + 1` in place of the minimum. It is no solver: it finds the longest vertical run.
#[doc(hidden)]
pub type DpFullNoMin = FullTable<true, false>;

/// The recurrence. A table of fewer lines than [`Kernel::table_size`], but at least two, is used
/// as a ring: the instructions stay the same and only the addresses change.
#[doc(hidden)]
pub struct FullTable<const BRANCHING: bool, const MINIMUM: bool>;

impl<const BRANCHING: bool, const MINIMUM: bool> Kernel for FullTable<BRANCHING, MINIMUM> {
    fn table_size(lines: usize, len: usize) -> (usize, usize) {
        // A border of zeros above and to the left spares the loop its edge cases.
        (lines + 1, len + 1)
    }

    #[inline(always)]
    fn run<E: Entry, I: Step, T: Step>(
        input: &Plane<'_, u8, I>,
        table: &Plane<'_, Cell<E>, T>,
        probe: &mut impl Probe,
    ) -> usize {
        let len = input.line_len();
        let bordered = len.checked_add(1).expect("a line fits in memory");
        let mut best = 0;
        let mut slot = 0;
        table
            .lane(slot, bordered)
            .fill(E::default(), Operand::Store, probe);
        for line in 0..input.lines() {
            let cells = input.lane(line, len);
            let above = table.lane(slot, bordered);
            slot = if slot + 1 == table.lines() {
                0
            } else {
                slot + 1
            };
            let current = table.lane(slot, bordered);
            current.store(0, E::default(), Operand::Store, probe);
            for j in 0..len {
                let cell = cells.cell(j, probe);
                let mut side = 0;
                if !BRANCHING || probe.branch(Branch::Cell, cell != 0) {
                    side = above.load(j + 1, Operand::Top, probe).into();
                    if MINIMUM {
                        side = side.min(above.load(j, Operand::Diagonal, probe).into());
                        side = side.min(current.load(j, Operand::Left, probe).into());
                    }
                    side += 1;
                    if !BRANCHING {
                        side &= u32::from(cell).wrapping_neg();
                    }
                    best = side.max(best);
                }
                current.store(j + 1, E::narrow(side), Operand::Store, probe);
                probe.branch(Branch::Loop, j + 1 < len);
            }
        }
        best as usize
    }
}
