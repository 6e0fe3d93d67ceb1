//! Finds where solvers spend their time, in calls of their own that give no sample.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_counters::callgrind;
use maxsq_counters::sampling::{Hit, Sampler, Trigger};
use maxsq_host::hash::sha256;
use maxsq_host::{scratch, system};
use maxsq_record::Solver;
use serde::{Deserialize, Serialize};

use crate::job::Work;
use crate::journal::Journal;
use crate::problem::Problem;
use crate::runner::{LineSamples, Runner};
use crate::subject::Subject;

/// Each solver is watched this long on each input, which gives about 1,000 samples.
const WATCHED: Duration = Duration::from_millis(200);
/// A solver whose calls are a small part of its turns is given up on after this.
const PATIENCE: Duration = Duration::from_secs(1);
/// Fewer samples than this say that the trigger does not work here.
const FEWEST_SAMPLES: u64 = 50;

/// What a worker found for one solver on one input.
#[derive(Serialize, Deserialize)]
pub enum Found {
    Addresses(Sampled),
    Lines(LineSamples),
}

/// The samples of code in the worker's own process.
#[derive(Serialize, Deserialize)]
pub struct Sampled {
    pub trigger: Trigger,
    pub hits: Vec<Hit>,
    pub has_threads: bool,
}

/// The label of what was found for `solver` on a block's `input`th input. Names can be too long for
/// one.
pub fn label(solver: &Solver, input: usize) -> String {
    format!("{} {input}", sha256(solver.name.as_bytes()))
}

/// Leaves a [`Found`] for each solver and input in `work.dumps`, under its label.
pub fn sample_clock(
    problem: &dyn Problem,
    solvers: &[Solver],
    work: &Work,
    journal: &mut Journal,
) -> Result<()> {
    let block = &work.job.block;
    let decoys = problem.decoys();
    for mut subject in Subject::all(problem, solvers, Some(block), journal)? {
        let prepared = subject.prepare(decoys, journal)?;
        system::set_heap(subject.solver.heap);
        for input in 0..work.inputs().len() {
            // Decoys are of the input's kind, and taking turns keeps a predictor from learning any.
            let first = input * (1 + decoys);
            let turns: Vec<usize> = (first..=first + prepared).collect();
            let sampled = journal.guard(subject.solver, subject.origin(first), || {
                find(&mut **subject.runner, &turns)
            })?;
            if let Some(sampled) = sampled {
                let path = work.dumps.join(label(subject.solver, input));
                scratch::write(&path, &serde_json::to_vec(&sampled)?)?;
            }
        }
        subject.release(journal)?;
    }
    Ok(())
}

fn find(runner: &mut dyn Runner, turns: &[usize]) -> Option<Found> {
    if let Some(child) = runner.child() {
        let samples = child.sample_lines(turns[0])?;
        return (samples.total >= FEWEST_SAMPLES).then_some(Found::Lines(samples));
    }
    let mut triggers = Trigger::ALL.into_iter();
    let sampled = triggers.find_map(|trigger| sample(runner, turns, trigger))?;
    Some(Found::Addresses(sampled))
}

fn sample(runner: &mut dyn Runner, turns: &[usize], trigger: Trigger) -> Option<Sampled> {
    let sampler = Sampler::start(trigger).ok()?;
    black_box(runner.call(turns[0]));
    let elsewhere = system::cpu_time_of_other_threads();
    let began = Instant::now();
    let mut watched = Duration::ZERO;
    for &input in turns.iter().cycle() {
        runner.reset_for(input);
        let start = Instant::now();
        black_box(sampler.watch(|| runner.call(input)));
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

/// Leaves Callgrind's dump of one call for each solver and input. `problem` has no decoys.
pub fn recount(
    problem: &dyn Problem,
    solvers: &[Solver],
    work: &Work,
    journal: &mut Journal,
) -> Result<()> {
    for mut subject in Subject::all(problem, solvers, Some(&work.job.block), journal)? {
        system::set_heap(subject.solver.heap);
        for input in 0..work.inputs().len() {
            let label = label(subject.solver, input);
            journal.guard(subject.solver, subject.origin(input), || {
                subject.runner.call(input);
                subject.runner.reset_for(input);
                callgrind::instrument(true);
                let counted = callgrind::region(&label, || {
                    subject.runner.call(input);
                });
                callgrind::instrument(false);
                counted
            })??;
        }
        subject.release(journal)?;
    }
    Ok(())
}
