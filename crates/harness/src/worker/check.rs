//! Holds an external solver against small matrices before any time goes into measuring it.

use anyhow::Result;
use maxsq_grid::structured::Pattern;
use maxsq_grid::{Grid, suite};
use maxsq_record::{Size, Solver};
use maxsq_solvers::matrix::Matrix;

use super::plausible;
use super::protocol::{Interface, Journal, Order};
use super::subjects::Subject;
use crate::library;

pub(super) fn run(order: &Order, journal: &mut Journal) -> Result<()> {
    let tiny = suite::every_matrix(3)
        .filter(|grid| !grid.cells().is_empty())
        .map(spelt_out);
    let sizes = [(1, 70), (70, 1), (9, 17), (65, 64), (300, 270)]
        .map(|(rows, cols)| Size::flat(rows, cols));
    let larger = sizes.into_iter().flat_map(|size| {
        [0.0, 0.5, 0.9, 0.99, 1.0]
            .map(|density| Matrix::generated(Pattern::Random, size, density, 1))
    });
    let matrices: Vec<Matrix> = tiny.chain(larger).collect();
    for mut subject in Subject::all(order, &matrices, None, journal)? {
        for matrix in 0..matrices.len() {
            // One matrix at a time is prepared, since a solver may set much memory aside for each.
            let answer = journal.guard(subject.solver, subject.origin(matrix), || {
                let answer = subject.runner.call(matrix);
                subject.runner.release(matrix);
                answer
            })?;
            subject.check_input(matrix..matrix + 1, journal)?;
            if !subject.check(matrix, answer, journal)? {
                break;
            }
        }
        if !subject.failed {
            check_placements(order, subject.solver, journal)?;
        }
        let solver = subject.solver;
        // Other interfaces get a new input for each call, and nothing to keep between calls.
        let can_keep_work = !subject.failed && subject.interface == Some(Interface::Header);
        subject.release(journal)?;
        if can_keep_work {
            plausible::check(order, solver, journal)?;
        }
    }
    Ok(())
}

/// Says so if the solver's code does not take all the places in the cache line that it is given.
fn check_placements(order: &Order, solver: &Solver, journal: &mut Journal) -> Result<()> {
    let paths = &order.libraries[&solver.name].paths;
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
