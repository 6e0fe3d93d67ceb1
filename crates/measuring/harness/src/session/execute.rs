//! Hands a plan's jobs to workers, and stores what they find.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use maxsq_experiment::Design;
use maxsq_experiment::plan::Plan;
use maxsq_foreign::Code;
use maxsq_lines::Binaries;
use maxsq_measure::job::Job;
use maxsq_record::{Factor, FailureKind, Heap, Part, Run, Sample, Solver, Source, Writer};

use super::Observer;
use super::lanes::Queued;
use super::resume::Stored;
use crate::instruments::Instruments;
use crate::worker::supervise::{Interrupted, News};

pub(super) struct Executor<'a> {
    pub design: &'a Design,
    pub instruments: &'a Instruments,
    pub scratch: &'a Path,
    pub libraries: BTreeMap<String, Code>,
    /// The solvers that Valgrind failed on, which are still timed.
    pub beyond_valgrind: BTreeSet<String>,
    pub binaries: Binaries,
    pub pause: Duration,
    /// The memory of the largest worker, in bytes.
    pub peak_memory: f64,
    pub run: Run,
    pub writer: Writer,
    /// The samples that earlier attempts and the current job have stored.
    pub stored: Stored,
    /// The rows of samples.csv.
    pub rows: u64,
    pub observer: &'a mut dyn Observer,
    pub stop: &'a AtomicBool,
}

/// What a job has and lacks.
pub(super) struct Standing {
    pub stored: BTreeSet<(String, String, u32)>,
    pub unfinished: Vec<Solver>,
    pub missing: usize,
}

/// In seconds of nominal time.
struct Progress {
    done: f64,
    total: f64,
    last_repeat: Option<u32>,
}

impl Executor<'_> {
    pub fn execute(mut self, plan: &Plan) -> Result<Run> {
        if self.run.complete {
            self.observer.note("This run was already finished.");
            return Ok(self.run);
        }
        if !self.stored.is_empty() {
            let share = format!("{} of {} samples", self.rows, self.run.planned_samples);
            self.observer.note(&format!("Resuming with {share}."));
            self.run.notes.push(format!(
                "Resumed after {share}; one block may have been measured on both sides of the break."
            ));
            self.writer.save(&self.run)?;
        }
        let start = Instant::now();
        let outcome = self.prepare_libraries().and_then(|()| self.run_jobs(plan));
        self.run.seconds += start.elapsed().as_secs_f64();
        if outcome.is_ok() {
            self.run.finish(self.rows);
        }
        let saved = self.writer.save(&self.run);
        outcome?;
        saved?;
        Ok(self.run)
    }

    fn run_jobs(&mut self, plan: &Plan) -> Result<()> {
        let mut progress = Progress {
            done: 0.0,
            total: plan.jobs.iter().map(|job| self.seconds_left(job)).sum(),
            last_repeat: None,
        };
        // The lanes of one stretch have ended before the next begins, so none runs beside a clock.
        let is_timed = |job: &Job| job.source == Source::Native;
        for stretch in plan.jobs.chunk_by(|a, b| is_timed(a) == is_timed(b)) {
            if self.is_cut_short() {
                return Ok(());
            }
            std::thread::scope(|scope| {
                for (job, queued) in zip(stretch, self.start_lanes(scope, stretch)?) {
                    if self.is_cut_short() {
                        break;
                    }
                    self.run_job(job, queued, &mut progress)?;
                }
                anyhow::Ok(())
            })?;
        }
        if self.is_cut_short() {
            return Ok(());
        }
        self.sample_clock(plan)
    }

    fn is_cut_short(&self) -> bool {
        self.design.stops_at_failure && !self.run.failures.is_empty()
    }

    fn seconds_per_sample(&self, job: &Job) -> f64 {
        job.seconds / self.design.samples_of(job) as f64
    }

    fn seconds_left(&self, job: &Job) -> f64 {
        self.seconds_per_sample(job) * self.standing(job).missing as f64
    }

    fn run_job(
        &mut self,
        job: &Job,
        mut queued: Option<Queued>,
        progress: &mut Progress,
    ) -> Result<()> {
        let now = describe(job, &self.design.experiment.parts[job.block.part]);
        let total = progress.total;
        let per_sample = self.seconds_per_sample(job);
        let mut standing = self.standing(job);
        let mut done = progress.done;
        progress.done += per_sample * standing.missing as f64;
        if standing.missing > 0 {
            let last_repeat = progress.last_repeat.replace(job.block.repeat);
            if last_repeat.is_some_and(|last| last < job.block.repeat) {
                self.observer
                    .progress(done, total, "pausing between repeats");
                self.wait()?;
            }
        }
        // A worker that a solver took down is replaced by one without that solver.
        while standing.missing > 0 {
            self.observer.progress(done, total, &now);
            let heard = |observer: &mut dyn Observer, samples: usize| {
                done += per_sample * samples as f64;
                observer.progress(done, total, &now);
            };
            let missing = standing.missing;
            // No lane may have run it, or only a solver that has failed since it was queued.
            let may_bring_nothing = queued.is_some();
            let outcome = match queued.take() {
                Some(queued) => self.collect(queued, heard),
                None => {
                    let task = self.measuring(job, standing.stored, self.dumps());
                    self.dispatch(task, next_together(standing.unfinished, job), heard)
                }
            };
            self.keep_profiles(job)?;
            standing = self.standing(job);
            if let Err(error) = outcome {
                self.go_on_without(job, standing, error)?;
                break;
            }
            ensure!(
                may_bring_nothing || standing.missing < missing,
                "a worker took no samples for {now}"
            );
        }
        self.forget(job);
        Ok(())
    }

    fn wait(&self) -> Result<()> {
        let start = Instant::now();
        while let Some(left) = self.pause.checked_sub(start.elapsed()) {
            ensure!(!self.stop.load(Ordering::Relaxed), Interrupted);
            std::thread::sleep(left.min(Duration::from_millis(100)));
        }
        Ok(())
    }

    /// Each sample of a job: its solver, input and iteration.
    fn slots<'s>(
        design: &'s Design,
        job: &'s Job,
    ) -> impl Iterator<Item = (&'s Solver, &'s String, u32)> {
        let part = &design.experiment.parts[job.block.part];
        design
            .pairs_of(job)
            .into_iter()
            .flat_map(move |(solver, input)| {
                (1..=job.iterations(part)).map(move |iteration| (solver, input, iteration))
            })
    }

    pub fn standing(&self, job: &Job) -> Standing {
        let part = &self.design.experiment.parts[job.block.part];
        let mut standing = Standing {
            stored: BTreeSet::new(),
            unfinished: Vec::new(),
            missing: 0,
        };
        let is_valgrind = job.source == Source::Valgrind;
        let is_due = |solver: &Solver| {
            !(self.has_failed(solver)
                || is_valgrind && self.beyond_valgrind.contains(self.original(solver)))
        };
        for (solver, input, iteration) in
            Self::slots(self.design, job).filter(|(solver, ..)| is_due(solver))
        {
            let sample = job.sample(part, &solver.name, input, iteration);
            // The model may have stood in for Valgrind before a break.
            let stand_in = || Sample {
                source: Source::Model,
                ..sample.clone()
            };
            if self.stored.contains(&sample.key())
                || is_valgrind && !part.model && self.stored.contains(&stand_in().key())
            {
                standing
                    .stored
                    .insert((solver.name.clone(), input.clone(), iteration));
                continue;
            }
            standing.missing += 1;
            if standing
                .unfinished
                .last()
                .is_none_or(|last| last.name != solver.name)
            {
                standing.unfinished.push(solver.clone());
            }
        }
        standing
    }

    /// Keeps memory from growing with the run.
    fn forget(&mut self, job: &Job) {
        let part = &self.design.experiment.parts[job.block.part];
        for (solver, input, iteration) in Self::slots(self.design, job) {
            self.stored
                .remove(&job.sample(part, &solver.name, input, iteration).key());
        }
    }

    /// Tells the user and the record, once.
    pub fn note(&mut self, note: String) -> Result<()> {
        if !self.run.notes.contains(&note) {
            self.observer.note(&note);
            self.run.notes.push(note);
            self.writer.save(&self.run)?;
        }
        Ok(())
    }

    pub fn take(&mut self, news: News) -> Result<()> {
        for note in news.notes {
            let solver = self.original(self.design.solver(&note.solver));
            self.note(format!("{solver} {}", note.text))?;
        }
        self.writer.append(&news.samples)?;
        self.rows += news.samples.len() as u64;
        self.stored
            .extend(news.samples.iter().map(|sample| sample.key()));
        for mut failure in news.failures {
            let solver = self.design.solver(&failure.solver);
            if self.has_failed(solver) {
                continue;
            }
            failure.solver = self.original(solver).into();
            let is_repeat = failure.kind == FailureKind::NoCompiler
                && self
                    .run
                    .failures
                    .iter()
                    .any(|other| other.detail == failure.detail);
            if !is_repeat {
                self.observer.note(&format!(
                    "{} {}. {}",
                    failure.solver,
                    failure.kind.describe(),
                    failure.detail
                ));
            }
            self.run.failures.push(failure);
            self.writer.save(&self.run)?;
        }
        Ok(())
    }

    pub fn has_failed(&self, solver: &Solver) -> bool {
        self.run
            .failures
            .iter()
            .any(|failure| failure.solver == self.original(solver))
    }

    /// The name that `solver` fails under. A twin, and a variant with its heap kept, run the code
    /// of another and fail with it.
    pub fn original<'s>(&'s self, solver: &'s Solver) -> &'s str {
        let solver = self.design.solver(solver.original());
        let mut solvers = self.design.solvers.iter();
        let first = solvers
            .find(|other| other.base == solver.base && other.is_same_but(solver, &[Factor::Heap]));
        &first.unwrap_or(solver).name
    }
}

/// Those of the `unfinished` solvers that the next worker gets. Where one leaves its heap to the
/// allocator, each has a worker to itself, and the seeds take turns in who starts.
fn next_together(mut unfinished: Vec<Solver>, job: &Job) -> Vec<Solver> {
    if unfinished
        .iter()
        .all(|solver| solver.heap != Heap::Allocator)
    {
        return unfinished;
    }
    vec![unfinished.swap_remove(job.block.turn as usize % unfinished.len())]
}

fn describe(job: &Job, part: &Part) -> String {
    let block = &job.block;
    let input = block
        .file
        .clone()
        .unwrap_or_else(|| format!("{} at {}", block.size, block.density));
    format!(
        "{}: {input}, seed {}, {}",
        part.name,
        block.seed,
        job.source.name()
    )
}
