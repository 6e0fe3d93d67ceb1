//! Largest all-ones square by dynamic programming over one row.
//!
//! The row is overwritten in place: before cell `j` it holds the new sides to the left of `j` and
//! the previous line's sides from `j` on.

use std::cell::Cell;

use maxsq_grid::Grid;
use maxsq_grid::kernel::{Entry, Kernel, solve_grid};
use maxsq_grid::plane::{Plane, Step};
use maxsq_grid::probe::{Branch, Operand, Probe};

/// This file, for reports that annotate it.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = &[("dp-rolling/src/lib.rs", include_str!("lib.rs"))];

/// The side of the largest all-ones square, using four bytes of table for each column.
pub fn largest_side(grid: &Grid) -> usize {
    solve_grid::<DpRolling>(grid)
}

/// The textbook form, which branches on each cell.
#[doc(hidden)]
pub type DpRolling = Row<true>;

/// Takes the minimum under every cell, and masks it.
#[doc(hidden)]
pub type DpRollingBranchless = Row<false>;

/// The recurrence.
#[doc(hidden)]
pub struct Row<const BRANCHING: bool>;

impl<const BRANCHING: bool> Kernel for Row<BRANCHING> {
    fn table_size(_lines: usize, len: usize) -> (usize, usize) {
        (1, len)
    }

    #[inline(always)]
    fn run<E: Entry, I: Step, T: Step>(
        input: &Plane<'_, u8, I>,
        table: &Plane<'_, Cell<E>, T>,
        probe: &mut impl Probe,
    ) -> usize {
        let len = input.line_len();
        let sides = table.lane(0, len);
        sides.fill(E::default(), Operand::Store, probe);
        let mut best = 0;
        for line in 0..input.lines() {
            let cells = input.lane(line, len);
            let mut left = 0;
            let mut diagonal = 0;
            for j in 0..len {
                let cell = cells.cell(j, probe);
                let top: u32 = sides.load(j, Operand::Top, probe).into();
                let mut side = 0;
                if !BRANCHING || probe.branch(Branch::Cell, cell != 0) {
                    side = top.min(diagonal).min(left) + 1;
                    if !BRANCHING {
                        side &= u32::from(cell).wrapping_neg();
                    }
                    best = side.max(best);
                }
                sides.store(j, E::narrow(side), Operand::Store, probe);
                left = side;
                diagonal = top;
                probe.branch(Branch::Loop, j + 1 < len);
            }
        }
        best as usize
    }
}
