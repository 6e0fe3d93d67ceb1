//! Largest all-ones square by the frequency algorithm (S. Bhandari, arXiv 2503.18974).
//!
//! `frequency[j]` is the run of ones that ends in column `j`. A square one larger than the best so
//! far ends on this line when that many neighbouring columns have a run at least that long.

use std::cell::Cell;
use std::hint::select_unpredictable;

use maxsq_grid::Grid;
use maxsq_grid::kernel::{Entry, Kernel, solve_grid};
use maxsq_grid::plane::{Plane, Step};
use maxsq_grid::probe::{Branch, Operand, Probe};

/// This file, for reports that annotate it.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = &[("frequency/src/lib.rs", include_str!("lib.rs"))];

/// The side of the largest all-ones square, using four bytes of table for each column.
pub fn largest_side(grid: &Grid) -> usize {
    solve_grid::<Frequency>(grid)
}

/// The paper's algorithm, branch for branch.
#[doc(hidden)]
pub type Frequency = Runs<true>;

/// Masks in place of the two branches that depend on each cell. The branch for a new best square
/// stays: it is taken once for each side.
#[doc(hidden)]
pub type FrequencyBranchless = Runs<false>;

/// The recurrence.
#[doc(hidden)]
pub struct Runs<const BRANCHING: bool>;

impl<const BRANCHING: bool> Kernel for Runs<BRANCHING> {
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
        let frequency = table.lane(0, len);
        frequency.fill(E::default(), Operand::Frequency, probe);
        // The paper's two thresholds are always equal, and one more than the side it has found.
        let mut target: u32 = 1;
        for line in 0..input.lines() {
            let cells = input.lane(line, len);
            let mut counter = 0;
            for j in 0..len {
                probe.branch(Branch::Loop, j + 1 < len);
                let cell = cells.cell(j, probe);
                if BRANCHING && probe.branch(Branch::Cell, cell == 0) {
                    frequency.store(j, E::default(), Operand::Frequency, probe);
                    counter = 0;
                    continue;
                }
                let mut height = frequency.load(j, Operand::Frequency, probe).into() + 1;
                if !BRANCHING {
                    height &= u32::from(cell).wrapping_neg();
                }
                frequency.store(j, E::narrow(height), Operand::Frequency, probe);
                if BRANCHING && probe.branch(Branch::Height, height < target) {
                    counter = 0;
                    continue;
                }
                counter += 1;
                if !BRANCHING {
                    counter = select_unpredictable(height < target, 0, counter);
                }
                if probe.branch(Branch::Width, counter == target) {
                    rarely();
                    target += 1;
                    counter = 0;
                }
            }
        }
        target as usize - 1
    }
}

/// Keeps a branch a branch. As a select, it would make each cell wait for the last one's `target`.
#[cold]
fn rarely() {}
