//! Counts one call of each solver under Callgrind or the cache model.

use anyhow::{Context, Result};
use maxsq_counters::callgrind;
use maxsq_grid::structured::Pattern;
use maxsq_record::Source;

use super::protocol::{Journal, Message, Order, Work};
use super::subjects::{Subject, matrices};
use crate::model;

/// A call's answer and its counts.
type Counted = (u64, Vec<(String, f64)>);

pub(super) fn run(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let job = &work.job;
    let matrices = matrices(work, 0)?;
    let mut subjects = Subject::all(order, &matrices, job.block.shuffle, journal)?;
    callgrind::instrument(true);
    for subject in &mut subjects {
        for (matrix, input) in job.block.inputs(&work.part).iter().enumerate() {
            if subject.failed
                || work
                    .stored
                    .contains(&(subject.solver.name.clone(), input.clone(), 1))
            {
                continue;
            }
            let (answer, mut metrics) =
                journal.guard(subject.solver, subject.origin(matrix), || {
                    match job.source {
                        Source::Valgrind => under_callgrind(subject, matrix, job.warm),
                        _ => under_model(subject, matrix, work),
                    }
                })??;
            if !subject.check(matrix, answer, journal)? {
                continue;
            }
            if job.source == Source::Model && input == Pattern::Random.name() {
                metrics.extend(model::predictions(
                    subject.solver,
                    job,
                    &work.counters.geometry,
                ));
            }
            let mut sample = job.sample(&work.part, &subject.solver.name, input, 1);
            subject.fill_answer(&mut sample, answer);
            sample.metrics = metrics
                .into_iter()
                .map(|(name, value)| (name.into(), value))
                .collect();
            journal.write(&Message::Sample(sample))?;
        }
    }
    callgrind::instrument(false);
    subjects
        .into_iter()
        .try_for_each(|subject| subject.release(journal))
}

fn under_callgrind(subject: &mut Subject<'_>, matrix: usize, warm: bool) -> Result<Counted> {
    if warm {
        subject.runner.call(matrix);
    }
    subject.runner.reset();
    let mut answer = 0;
    let counts = callgrind::region("call", || answer = subject.runner.call(matrix))?;
    Ok((
        answer,
        counts
            .values()
            .map(|(name, count)| (name.into(), count as f64))
            .collect(),
    ))
}

fn under_model(subject: &mut Subject<'_>, matrix: usize, work: &Work) -> Result<Counted> {
    let mut simulator = model::simulator(&work.counters.geometry, work.part.model)?;
    if work.job.warm {
        subject.runner.trace(matrix, &mut simulator);
        simulator.reset_counts();
    }
    let answer = subject
        .runner
        .trace(matrix, &mut simulator)
        .context("this solver has no probe")?;
    Ok((answer, model::metrics(&simulator.counts())))
}
