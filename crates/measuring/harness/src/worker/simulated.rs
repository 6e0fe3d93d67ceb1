//! Counts one call of each solver under Callgrind or the cache model.

use anyhow::{Context, Result};
use maxsq_cache_model::Simulator;
use maxsq_counters::callgrind;
use maxsq_grid::structured::Pattern;
use maxsq_host::system;
use maxsq_record::Source;

use super::huge_pages;
use super::protocol::{Journal, Message, Order, Work};
use super::subjects::{Subject, matrices};
use crate::{lines, model};

/// A call's answer and its counts.
type Counted = (u64, Vec<(String, f64)>);

pub(super) fn run(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let job = &work.job;
    let matrices = matrices(work, 0)?;
    let mut subjects = Subject::all(order, &matrices, Some(&job.block), journal)?;
    for subject in &mut subjects {
        subject.prepare(0, journal)?;
    }
    if job.source == Source::Model {
        // Tracing a strided walk would spend most of its time on the host's own TLB misses.
        huge_pages::request();
    }
    callgrind::instrument(true);
    for subject in &mut subjects {
        for (matrix, input) in job.block.inputs(&work.part).iter().enumerate() {
            if subject.failed
                || !work.part.measures(&subject.solver.name, input)
                || work
                    .stored
                    .contains(&(subject.solver.name.clone(), input.clone(), 1))
            {
                continue;
            }
            system::set_heap(subject.solver.heap);
            let (answer, mut metrics) =
                journal.guard(subject.solver, subject.origin(matrix), || {
                    match job.source {
                        Source::Valgrind => under_callgrind(subject, matrix, work),
                        _ => under_model(subject, matrix, work),
                    }
                })??;
            subject.check_input(matrix..matrix + 1, journal)?;
            if !subject.check(matrix, answer, journal)? {
                continue;
            }
            if job.source == Source::Model && input == Pattern::Random.name() {
                metrics.extend(model::predictions(
                    subject.solver,
                    job.block.size,
                    job.block.density,
                    job.warm,
                    &work.counters.geometry,
                ));
            }
            let mut sample = job.sample(&work.part, &subject.solver.name, input, 1);
            subject.fill_answer(&mut sample, answer);
            // Where the model stands in for Valgrind, the record has no columns for its finer
            // counts.
            let events = &work.counters.events;
            metrics.retain(|(name, _)| {
                events
                    .iter()
                    .any(|event| event.source == job.source && event.name == *name)
            });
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

fn under_callgrind(subject: &mut Subject<'_>, matrix: usize, work: &Work) -> Result<Counted> {
    if work.job.warm {
        subject.runner.call(matrix);
    } else if subject.solver.external.is_some() {
        // A first call may set things up. Unwatched it is quick, and leaves the caches empty.
        callgrind::instrument(false);
        subject.runner.call(matrix);
        callgrind::instrument(true);
    } else if work.part.lines {
        callgrind::instrument(false);
        callgrind::instrument(true);
    }
    subject.runner.reset_for(matrix);
    let mut answer = 0;
    let counts = callgrind::region(&lines::label(subject.solver, matrix), || {
        answer = subject.runner.call(matrix)
    })?;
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
    let mut trace = |simulator: &mut Simulator| {
        let answer = subject.runner.trace(matrix, simulator);
        answer.context("this solver has no probe")
    };
    let mut answer = trace(&mut simulator)?;
    if work.job.warm && !model::has_flushed(&simulator.counts(), &work.counters.geometry) {
        simulator.reset_counts();
        answer = trace(&mut simulator)?;
    }
    Ok((answer, model::metrics(&simulator.counts())))
}
