//! The matrices and the limits by which the loop doubts a solver that does too little work.

use anyhow::Result;
use maxsq_foreign::Interface;
use maxsq_host::system;
use maxsq_measure::journal::Journal;
use maxsq_measure::plausible::{self, INPUTS, Limits};
use maxsq_measure::subject::Subject;
use maxsq_record::{Heap, Size, Solver};
use maxsq_solvers::generator::Generator;
use maxsq_solvers::matrix::{Matrix, Objective};

use crate::matrices::{Equipment, Matrices};

/// At the first the answer is 1, and few rows can be skipped. At the second most solvers are
/// slowest, so that looking an answer up saves most.
pub(crate) const DENSITIES: [f64; 2] = [0.01, 0.5];

/// No processor tests more cells in a nanosecond: four loads of 512 bits.
const MOST_CELLS_PER_NS: f64 = 2048.0;
/// What a first call may pay beyond a second, for each cell that no cache holds.
const COLD_CELL_NS: f64 = 1.0;

/// Returns whether `solver` is believed.
pub(crate) fn check(
    equipment: Equipment<'_>,
    solver: &Solver,
    size: Size,
    density: f64,
    journal: &mut Journal,
) -> Result<bool> {
    let matrix = |seed| Matrix::generated(Generator::RANDOM, size, density, seed);
    let mut matrices = vec![Matrix::generated(
        Generator::RANDOM,
        Size::flat(1, 1),
        0.0,
        0,
    )];
    matrices.extend((1..INPUTS as u32).map(matrix));
    let sides = matrices.iter().map(|each| each.answer(Objective::Square));
    let cells = size.cells() as f64;
    // A larger square would cross one row in every `side + 1`, so only the others can be skipped.
    let cells_to_read = cells / (sides.max().unwrap_or(0) + 1) as f64;
    let limits = Limits {
        least_ns: cells_to_read / MOST_CELLS_PER_NS,
        cold_ns: cells * COLD_CELL_NS,
        remedy: remedy(equipment.code[&solver.name].interface),
    };
    let problem = Matrices::new(equipment, matrices);
    // The allowance for a new table's page faults could hide all the work of a first call.
    let solver = Solver {
        heap: Heap::Kept,
        ..solver.clone()
    };
    system::set_heap(solver.heap);
    let Some(mut subject) = Subject::new(&problem, &solver, 0..INPUTS, None, journal)? else {
        return Ok(false);
    };
    plausible::check(&mut subject, &limits, journal)?;
    let is_believed = !subject.failed;
    subject.release(journal)?;
    Ok(is_believed)
}

fn remedy(interface: Interface) -> &'static str {
    match interface {
        Interface::Bundled | Interface::Header => {
            "Keep no result from `maxsq_prepare` or from an earlier call; `maxsq_reset` can clear \
             a memo outside the clock."
        }
        Interface::LeetCode => {
            "Keep no result from an earlier call: make any memo or cache inside the function."
        }
        Interface::Command => {
            "Only build the input during `matrix`, and keep no result from an earlier `solve`."
        }
    }
}
