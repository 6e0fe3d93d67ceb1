//! Measures the most memory that a call holds, once a block's timing is over.

use anyhow::Result;
use maxsq_foreign::Interface;
use maxsq_host::{memory, system};
use maxsq_record::{Heap, Sample, Solver, metric};
use maxsq_solvers::matrix::Matrix;

use super::protocol::{Journal, Message, Order};
use super::subjects::Subject;

/// A sample that waits for its `peak_bytes`.
pub(super) struct Waiting<'a> {
    pub solver: &'a Solver,
    pub matrix: &'a Matrix,
    pub sample: Sample,
}

/// Completes each sample, and writes it to the journal.
pub(super) fn complete(
    order: &Order,
    waiting: Vec<Waiting<'_>>,
    journal: &mut Journal,
) -> Result<()> {
    system::set_heap(Heap::Kept);
    for mut each in waiting {
        if let Some(bytes) = peak_bytes(order, each.solver, each.matrix, journal)? {
            let peak = (metric::PEAK_BYTES.into(), bytes as f64);
            each.sample.metrics.push(peak);
        }
        journal.write(&Message::Sample(each.sample))?;
    }
    Ok(())
}

fn peak_bytes(
    order: &Order,
    solver: &Solver,
    matrix: &Matrix,
    journal: &mut Journal,
) -> Result<Option<u64>> {
    // What the call frees must still be there to be counted.
    let solver = Solver {
        heap: Heap::Kept,
        ..solver.clone()
    };
    let matrices = std::slice::from_ref(matrix);
    let Some(mut subject) = Subject::new(order, &solver, matrices, None, journal)? else {
        return Ok(None);
    };
    // A first call sets up what later ones only use.
    let answer = journal.guard(&solver, &matrix.origin, || subject.runner.call(0))?;
    subject.check_input(0..1, journal)?;
    let mut bytes = None;
    if subject.check(0, answer, journal)? {
        bytes = journal.guard(&solver, &matrix.origin, || one_call(&mut subject))?;
    }
    subject.release(journal)?;
    Ok(bytes)
}

fn one_call(subject: &mut Subject<'_>) -> Option<u64> {
    if let Some(child) = subject.runner.child() {
        return child.peak_bytes(0);
    }
    // The copy of the matrix that a solution is handed is its input, even if it writes to it.
    let renews_input = subject.interface == Some(Interface::LeetCode);
    subject.runner.reset_for(0);
    memory::written(
        &mut subject.runner,
        |runner| {
            if renews_input {
                runner.reset_for(0);
            }
        },
        |runner| {
            runner.call(0);
        },
    )
}
