//! Counts one call of each solver under Callgrind or the cache model.

use anyhow::Result;
use maxsq_counters::callgrind;
use maxsq_host::system;
use maxsq_record::{Solver, Source, metric};

use crate::huge_pages;
use crate::job::Work;
use crate::journal::{Journal, Message};
use crate::problem::Problem;
use crate::profiled::label;
use crate::runner::{Counted, Tracing};
use crate::subject::Subject;

/// Writes a sample for each solver and input to the journal. `problem` has no decoys.
pub fn run(
    problem: &dyn Problem,
    solvers: &[Solver],
    work: &Work,
    journal: &mut Journal,
) -> Result<()> {
    let mut subjects = Subject::all(problem, solvers, Some(&work.job.block), journal)?;
    for subject in &mut subjects {
        subject.prepare(0, journal)?;
    }
    if work.job.source == Source::Model {
        // Tracing a strided walk would spend most of its time on the host's own TLB misses.
        huge_pages::request();
    }
    let iteration = work.job.first_iteration();
    callgrind::instrument(true);
    for subject in &mut subjects {
        for (input, name) in work.inputs().iter().enumerate() {
            let solver = subject.solver;
            let is_due =
                work.part.measures(&solver.name, name) && !work.has_stored(solver, name, iteration);
            if is_due && !subject.failed {
                count(problem, subject, input, work, journal)?;
            }
        }
    }
    callgrind::instrument(false);
    for subject in subjects {
        subject.release(journal)?;
    }
    Ok(())
}

fn count(
    problem: &dyn Problem,
    subject: &mut Subject<'_>,
    input: usize,
    work: &Work,
    journal: &mut Journal,
) -> Result<()> {
    let solver = subject.solver;
    let source = work.job.source;
    system::set_heap(solver.heap);
    let Counted { answer, mut counts } =
        journal.guard(solver, subject.origin(input), || match source {
            Source::Valgrind => under_callgrind(subject, input, work),
            _ => under_model(subject, input, work),
        })??;
    subject.check_input(input..input + 1, journal)?;
    if !subject.check(input, answer, journal)? {
        return Ok(());
    }
    let name = &work.inputs()[input];
    if source == Source::Model {
        counts.extend(problem.predictions(solver, name, work));
    }
    if work.job.counts_middle_level {
        counts.retain(|(name, _)| name == metric::LLC_MISSES);
        counts[0].0 = metric::L2_MISSES.into();
    }
    let iteration = work.job.first_iteration();
    let mut sample = work.job.sample(&work.part, &solver.name, name, iteration);
    subject.fill_answer(&mut sample, answer);
    for (metric, count) in counts {
        // Where the model stands in for Valgrind, the record has no columns for its finer counts.
        let mut events = work.counters.events.iter();
        if events.any(|event| event.source == source && event.name == metric) {
            sample.metrics.push((metric.into(), count));
        }
    }
    journal.write(&Message::Sample(sample))
}

fn under_callgrind(subject: &mut Subject<'_>, input: usize, work: &Work) -> Result<Counted> {
    if work.job.warm {
        // A first reset looks things up, which would disturb the caches once they are warm.
        subject.runner.reset_for(input);
        subject.runner.call(input);
    } else if subject.solver.external.is_some() {
        // A first call may set things up. Unwatched it is quick, and leaves the caches empty.
        callgrind::instrument(false);
        subject.runner.call(input);
        callgrind::instrument(true);
    } else if work.part.lines {
        callgrind::instrument(false);
        callgrind::instrument(true);
    }
    subject.runner.reset_for(input);
    let mut answer = 0;
    let counts = callgrind::region(&label(subject.solver, input), || {
        answer = subject.runner.call(input)
    })?;
    let counts = counts
        .values()
        .map(|(name, count)| (name.into(), count as f64));
    Ok(Counted {
        answer,
        counts: counts.collect(),
    })
}

fn under_model(subject: &mut Subject<'_>, input: usize, work: &Work) -> Result<Counted> {
    let tracing = Tracing {
        caches: &work.counters.geometry,
        has_curve: work.part.model,
        is_warm: work.job.warm,
    };
    subject.runner.trace(input, &tracing)
}
