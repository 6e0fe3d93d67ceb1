//! Doubts the impossible: a solver that is right without having done the work.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use maxsq_grid::structured::Pattern;
use maxsq_host::system;
use maxsq_measure::children;
use maxsq_measure::journal::Journal;
use maxsq_measure::problem::Problem;
use maxsq_measure::runner::{Fault, Runner};
use maxsq_measure::subject::Subject;
use maxsq_record::{FailureKind, Size, Solver};
use maxsq_solvers::matrix::Matrix;

use crate::matrices::{Equipment, Matrices};

/// No larger than the check's other matrices, which a solver with a fixed table has passed.
const SIZE: Size = Size {
    depth: None,
    rows: 300,
    cols: 270,
};
/// So sparse that the answer is 1, and few rows can be skipped.
const DENSITY: f64 = 0.01;
/// The index of the matrix of one cell, which shows what any call costs.
const ONE_CELL: usize = 0;
/// The quickest of so many is judged, since a disturbance only ever adds time.
const TRIES: u32 = 3;
/// Calls that are too short for the clock are timed in batches.
const BATCH: u32 = 64;
const SHORT_NS: f64 = 10_000.0;
/// A longer call on one cell is the solver's own work, and would hide a quick search in its noise.
const MOST_OVERHEAD_NS: f64 = 200.0;

/// No processor tests more cells in a nanosecond: four loads of 512 bits.
const MOST_CELLS_PER_NS: f64 = 2048.0;
/// What a first call may pay beyond a second: for each page fault, and for each cell that no cache
/// holds.
const FAULT_NS: f64 = 10_000.0;
const COLD_CELL_NS: f64 = 1.0;
/// Beyond that allowance, a first call takes at most so many times as long as a second.
const WARMING: f64 = 4.0;
/// However quick the solver, cold caches do not slow it by this factor.
const COLDEST: f64 = 100.0;

/// In nanoseconds.
#[derive(Debug, Clone, Copy)]
struct Calls {
    /// On a new matrix, less the allowance for its page faults.
    first: f64,
    /// On the same matrix again.
    second: f64,
    /// On a matrix of one cell.
    empty: f64,
}

pub(crate) fn check(
    equipment: Equipment<'_>,
    solver: &Solver,
    journal: &mut Journal,
) -> Result<()> {
    let matrix = |seed| Matrix::generated(Pattern::Random, SIZE, DENSITY, seed);
    let mut matrices = vec![Matrix::generated(Pattern::Random, Size::flat(1, 1), 0.0, 0)];
    matrices.extend((0..=TRIES).map(matrix));
    let all = 0..matrices.len();
    let problem = Matrices::new(equipment, matrices);
    let Some(mut subject) = Subject::new(&problem, solver, all.clone(), None, journal)? else {
        return Ok(());
    };
    // A JIT makes later calls quicker too.
    children::warm_jit(&mut subject, &[1], journal)?;
    let runner = &mut **subject.runner;
    let calls = journal.guard(solver, &problem.inputs()[1].origin, || {
        quickest_calls(runner)
    })?;
    subject.check_input(all.clone(), journal)?;
    let sides = all.map(|matrix| subject.expected(matrix));
    if let Some(doubt) = doubt(calls, sides.max().unwrap_or(0)) {
        let detail = format!(
            "{doubt} Keep no result from `maxsq_prepare` or from an earlier call; `maxsq_reset` \
             can clear a memo outside the clock."
        );
        journal.fail(solver, Fault::new(FailureKind::Implausible, detail))?;
    }
    subject.release(journal)
}

fn quickest_calls(runner: &mut dyn Runner) -> Calls {
    // What a solver sets up once is no work on a matrix.
    time(runner, 1, 1);
    runner.release(1);
    let mut quickest = Calls {
        first: f64::INFINITY,
        second: f64::INFINITY,
        empty: f64::INFINITY,
    };
    for matrix in 2..2 + TRIES as usize {
        runner.prepare(matrix);
        let faults = system::page_faults();
        let first = time(runner, matrix, 1);
        let faults = system::page_faults() - faults;
        let mut second = time(runner, matrix, 1);
        if second < SHORT_NS {
            second = time_short(runner, matrix);
            quickest.empty = quickest.empty.min(time_short(runner, ONE_CELL));
        }
        runner.release(matrix);
        quickest.first = quickest.first.min(first - faults as f64 * FAULT_NS);
        quickest.second = quickest.second.min(second);
    }
    quickest
}

/// The least of many timings of a call that is nearly too short for the clock.
fn time_short(runner: &mut dyn Runner, matrix: usize) -> f64 {
    let batch = if runner.needs_renewal() { 1 } else { BATCH };
    let times = (0..BATCH).map(|_| time(runner, matrix, batch));
    times.fold(f64::INFINITY, f64::min)
}

/// The mean nanoseconds of so many `calls`.
fn time(runner: &mut dyn Runner, matrix: usize, calls: u32) -> f64 {
    runner.reset_for(matrix);
    let start = Instant::now();
    for _ in 0..calls {
        black_box(runner.call(matrix));
    }
    start.elapsed().as_nanos() as f64 / f64::from(calls)
}

/// Why `calls` cannot be those of a solver that finds a square of this `side` anew each time.
fn doubt(calls: Calls, side: u64) -> Option<String> {
    let Calls {
        first,
        second,
        empty,
    } = calls;
    let cells = SIZE.cells() as f64;
    if first > WARMING * second + COLD_CELL_NS * cells || first > COLDEST * second {
        return Some(format!(
            "Its second call on a matrix is {:.0} times as quick as its first, so it seems to keep \
             its work from one call to the next.",
            first / second
        ));
    }
    // A larger square would cross one row in every `side + 1`, so only the others can be skipped.
    let cells_to_read = cells / (side + 1) as f64;
    if second - empty.min(MOST_OVERHEAD_NS) < cells_to_read / MOST_CELLS_PER_NS {
        return Some(format!(
            "It answers for a {SIZE} matrix in {second:.0} ns, which is too little to have read it."
        ));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubt_of(first: f64, second: f64) -> String {
        let empty = 4.0;
        doubt(
            Calls {
                first,
                second,
                empty,
            },
            1,
        )
        .unwrap_or_default()
    }

    #[test]
    fn a_memo_and_an_answer_from_preparing_are_doubted() {
        assert!(doubt_of(600_000.0, 8.0).contains("75000 times as quick"));
        assert!(doubt_of(600_000.0, 60_000.0).contains("10 times as quick"));
        assert!(doubt_of(60.0, 22.0).contains("too little to have read it"));
    }

    #[test]
    fn cold_caches_and_skipped_rows_are_not() {
        assert_eq!(doubt_of(160_000.0, 80_000.0), "");
        assert_eq!(doubt_of(9_000.0, 300.0), "");
    }
}
