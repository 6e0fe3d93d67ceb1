//! Holds an external solver against small matrices before any time goes into measuring it.

use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_foreign::Interface;
use maxsq_grid::{Grid, suite};
use maxsq_measure::journal::Journal;
use maxsq_measure::subject::Subject;
use maxsq_record::{Size, Solver};
use maxsq_solvers::generator::Generator;
use maxsq_solvers::matrix::Matrix;

use crate::matrices::{Equipment, Matrices};
use crate::{library, plausible};

/// Rows and columns, in rising order of work.
const SIZES: [(u64, u64); 6] = [(1, 70), (70, 1), (9, 17), (65, 64), (140, 130), (300, 270)];
const DENSITIES: [f64; 5] = [0.0, 0.5, 0.9, 0.99, 1.0];
/// Brute force can take forty times as long at the next size. So a call of this length is the last
/// at its density, and a solver that is only slow is not taken to hang.
const SLOW_CALL: Duration = Duration::from_millis(150);

/// What a random matrix was generated from.
#[derive(Clone, Copy)]
struct Kind {
    size: Size,
    density: f64,
}

/// Tells the journal of each solver that fails.
pub fn check(equipment: Equipment<'_>, solvers: &[Solver], journal: &mut Journal) -> Result<()> {
    let mut matrices: Vec<Matrix> = suite::every_matrix(3)
        .filter(|grid| !grid.cells().is_empty())
        .map(spelt_out)
        .collect();
    let mut kinds = vec![None; matrices.len()];
    for (rows, cols) in SIZES {
        let size = Size::flat(rows, cols);
        for density in DENSITIES {
            matrices.push(Matrix::generated(Generator::RANDOM, size, density, 1));
            kinds.push(Some(Kind { size, density }));
        }
    }
    let problem = Matrices::new(equipment, matrices);
    for mut subject in Subject::all(&problem, solvers, None, journal)? {
        let slow = check_answers(&mut subject, &kinds, journal)?;
        if !subject.failed {
            check_placements(equipment, subject.solver, journal)?;
        }
        let solver = subject.solver;
        // A bundled solver is checked beside other workers, where times mean little.
        let is_own = equipment.code[&solver.name].interface == Interface::Bundled;
        let is_in_doubt = !subject.failed && !is_own;
        subject.release(journal)?;
        if is_in_doubt {
            check_work(equipment, solver, &slow, journal)?;
        }
    }
    Ok(())
}

/// Uses the largest size that was quick at every density up to the one in question. A solver with
/// a fixed table has passed that size, and a slow one is not taken to hang.
fn check_work(
    equipment: Equipment<'_>,
    solver: &Solver,
    slow: &[Kind],
    journal: &mut Journal,
) -> Result<()> {
    for density in plausible::DENSITIES {
        let sizes = SIZES.into_iter().map(|(rows, cols)| Size::flat(rows, cols));
        let is_quick = |size: &Size| {
            let mut slow = slow.iter();
            !slow.any(|kind| kind.size == *size && kind.density <= density)
        };
        let size = sizes.take_while(is_quick).last();
        let size = size.unwrap_or(Size::flat(SIZES[0].0, SIZES[0].1));
        if !plausible::check(equipment, solver, size, density, journal)? {
            break;
        }
    }
    Ok(())
}

/// `kinds` has one entry for each matrix, which is `None` for the tiny ones. Returns those on which
/// the solver was slow.
fn check_answers(
    subject: &mut Subject<'_>,
    kinds: &[Option<Kind>],
    journal: &mut Journal,
) -> Result<Vec<Kind>> {
    let mut slow: Vec<Kind> = Vec::new();
    let mut first_skipped = None;
    for (matrix, &kind) in kinds.iter().enumerate() {
        let density = kind.map(|kind| kind.density);
        if slow.iter().any(|slow| Some(slow.density) == density) {
            first_skipped = first_skipped.or(density);
            continue;
        }
        let start = Instant::now();
        // One matrix at a time is prepared, since a solver may set much memory aside for each.
        let answer = journal.guard(subject.solver, subject.origin(matrix), || {
            let answer = subject.runner.call(matrix);
            subject.runner.release(matrix);
            answer
        })?;
        if start.elapsed() > SLOW_CALL {
            slow.extend(kind);
        }
        subject.check_input(matrix..matrix + 1, journal)?;
        if !subject.check(matrix, answer, journal)? {
            return Ok(slow);
        }
    }
    if let Some(density) = first_skipped {
        let text = format!(
            "has been checked on fewer large matrices than usual, because it is slow at density \
             {density}."
        );
        journal.note(subject.solver, &text)?;
    }
    Ok(slow)
}

/// Says so if the solver's code does not take all the places in the cache line that it is given.
fn check_placements(
    equipment: Equipment<'_>,
    solver: &Solver,
    journal: &mut Journal,
) -> Result<()> {
    let paths = &equipment.code[&solver.name].paths;
    let places = journal.guard(solver, "being loaded", || library::placements(paths))?;
    if places >= paths.len() {
        return Ok(());
    }
    let text = format!(
        "has its code at {places} of the {} places in a cache line, because its source or its \
         compiler aligns code to more than 16 bytes. It keeps that alignment in a program too.",
        paths.len()
    );
    journal.note(solver, &text)
}

fn spelt_out(grid: Grid) -> Matrix {
    let line = |row: usize| {
        grid.row(row)
            .iter()
            .map(|&cell| char::from(b'0' + cell))
            .collect::<String>()
    };
    let lines: Vec<String> = (0..grid.rows()).map(line).collect();
    let origin = format!(
        "this {}×{} matrix:\n{}",
        grid.rows(),
        grid.cols(),
        lines.join("\n")
    );
    Matrix::flat(grid, origin)
}
