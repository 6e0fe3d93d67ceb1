//! Measures the most memory that a call holds, once a block's timing is over.

use anyhow::Result;
use maxsq_host::{memory, system};
use maxsq_record::{Heap, Sample, Solver, metric};

use crate::journal::{Journal, Message};
use crate::problem::Problem;
use crate::subject::Subject;

/// A sample that waits for its `peak_bytes`.
pub(crate) struct Waiting<'a> {
    pub solver: &'a Solver,
    pub input: usize,
    pub sample: Sample,
}

/// Completes each sample, and writes it to the journal.
pub(crate) fn complete(
    problem: &dyn Problem,
    waiting: Vec<Waiting<'_>>,
    journal: &mut Journal,
) -> Result<()> {
    system::set_heap(Heap::Kept);
    for mut each in waiting {
        if let Some(bytes) = peak_bytes(problem, each.solver, each.input, journal)? {
            let peak = (metric::PEAK_BYTES.into(), bytes as f64);
            each.sample.metrics.push(peak);
        }
        journal.write(&Message::Sample(each.sample))?;
    }
    Ok(())
}

fn peak_bytes(
    problem: &dyn Problem,
    solver: &Solver,
    input: usize,
    journal: &mut Journal,
) -> Result<Option<u64>> {
    // What the call frees must still be there to be counted.
    let solver = Solver {
        heap: Heap::Kept,
        ..solver.clone()
    };
    let Some(mut subject) = Subject::new(problem, &solver, input..input + 1, None, journal)? else {
        return Ok(None);
    };
    let origin = subject.origin(0);
    // A first call sets up what later ones only use.
    let answer = journal.guard(&solver, origin, || subject.runner.call(0))?;
    subject.check_input(0..1, journal)?;
    let mut bytes = None;
    if subject.check(0, answer, journal)? {
        bytes = journal.guard(&solver, origin, || one_call(&mut subject))?;
        if bytes.is_none() {
            let text = "has no figure for its peak memory, because the most that a call holds at \
                once could not be measured.";
            journal.note(&solver, text)?;
        }
    }
    subject.release(journal)?;
    Ok(bytes)
}

fn one_call(subject: &mut Subject<'_>) -> Option<u64> {
    if let Some(child) = subject.runner.child() {
        return child.peak_bytes(0);
    }
    if subject.solver.is_workload() {
        // Its result goes into its input, so only the pages that a call adds are the call's own.
        subject.runner.reset_for(0);
        system::release_free_memory();
        return memory::growth(&[std::process::id()], || {
            subject.runner.call(0);
            true
        });
    }
    // The copy that a solver is handed is its input, even if it writes to it.
    let renews_input = subject.gets_copy;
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
