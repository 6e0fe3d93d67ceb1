//! Finds where solvers spend their time, in calls of their own that give no sample.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_counters::callgrind;
use maxsq_counters::sampling::{Sampler, Trigger};
use maxsq_host::{scratch, system};
use maxsq_solvers::runner::Runner;

use super::protocol::{Journal, Order, Work};
use super::subjects::{Subject, matrices};
use crate::cost;
use crate::lines::{self, Sampled};

/// Each solver is watched this long on each input, which gives about 1,000 samples.
const WATCHED: Duration = Duration::from_millis(200);
/// A solver whose calls are a small part of its turns is given up on after this.
const PATIENCE: Duration = Duration::from_secs(1);
/// Fewer samples than this say that the trigger does not work here.
const FEWEST_SAMPLES: u64 = 50;

/// Leaves a [`Sampled`] for each solver and input in `work.dumps`, under its label.
pub(super) fn sample_clock(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let block = &work.job.block;
    let decoys = cost::decoys(&work.part, block.size) as usize;
    let matrices = matrices(work, decoys as u64)?;
    for mut subject in Subject::all(order, &matrices, Some(block), journal)? {
        let prepared = subject.prepare(decoys, journal)?;
        system::set_heap(subject.solver.heap);
        for input in 0..block.inputs(&work.part).len() {
            // Decoys are of the input's kind, and taking turns keeps a predictor from learning any.
            let first = input * (1 + decoys);
            let turns: Vec<usize> = (first..=first + prepared).collect();
            let sampled = journal.guard(subject.solver, subject.origin(first), || {
                let mut triggers = Trigger::ALL.into_iter();
                triggers.find_map(|trigger| sample(&mut **subject.runner, &turns, trigger))
            })?;
            if let Some(sampled) = sampled {
                let path = work.dumps.join(lines::label(subject.solver, input));
                scratch::write(&path, &serde_json::to_vec(&sampled)?)?;
            }
        }
        subject.release(journal)?;
    }
    Ok(())
}

fn sample(runner: &mut dyn Runner, turns: &[usize], trigger: Trigger) -> Option<Sampled> {
    let sampler = Sampler::start(trigger).ok()?;
    black_box(runner.call(turns[0]));
    let elsewhere = system::cpu_time_of_other_threads();
    let began = Instant::now();
    let mut watched = Duration::ZERO;
    for &matrix in turns.iter().cycle() {
        runner.reset_for(matrix);
        let start = Instant::now();
        black_box(sampler.watch(|| runner.call(matrix)));
        watched += start.elapsed();
        if watched > WATCHED || began.elapsed() > PATIENCE {
            break;
        }
    }
    let elsewhere = system::cpu_time_of_other_threads().saturating_sub(elsewhere);
    let hits = sampler.finish();
    if hits.iter().map(|hit| hit.count).sum::<u64>() < FEWEST_SAMPLES {
        return None;
    }
    Some(Sampled {
        trigger,
        hits,
        has_threads: elsewhere > WATCHED / 50,
    })
}

/// Leaves Callgrind's dump of one call for each solver and input.
pub(super) fn count_pages(order: &Order, work: &Work, journal: &mut Journal) -> Result<()> {
    let matrices = matrices(work, 0)?;
    for mut subject in Subject::all(order, &matrices, Some(&work.job.block), journal)? {
        system::set_heap(subject.solver.heap);
        for matrix in 0..matrices.len() {
            let label = lines::label(subject.solver, matrix);
            journal.guard(subject.solver, subject.origin(matrix), || {
                subject.runner.call(matrix);
                subject.runner.reset_for(matrix);
                callgrind::instrument(true);
                let counted = callgrind::region(&label, || {
                    subject.runner.call(matrix);
                });
                callgrind::instrument(false);
                counted
            })??;
        }
        subject.release(journal)?;
    }
    Ok(())
}
