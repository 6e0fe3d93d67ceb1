//! Hands a plan's jobs to workers, one after another.

use std::iter::zip;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use maxsq_experiment::plan::Plan;
use maxsq_measure::job::Job;
use maxsq_record::{Heap, Part, Run, Solver, Source};

use super::executor::Executor;
use super::lanes::Queued;
use crate::observer::Observer;
use crate::supervise::Interrupted;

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
                    let mut solvers = next_together(standing.unfinished, job);
                    self.add_arbiter(&mut solvers, job);
                    self.dispatch(task, solvers, heard)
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

    /// Workloads are held against the first of their part. So that one is called too, even if it has
    /// all its samples from before a break.
    fn add_arbiter(&self, solvers: &mut Vec<Solver>, job: &Job) {
        let mut all = self.design.solvers_of(job).into_iter();
        if let Some(first) = all.find(|solver| !self.has_failed(solver))
            && first.is_workload()
            && first.heap != Heap::Allocator
            && !solvers.contains(first)
        {
            solvers.insert(0, first.clone());
        }
    }

    fn wait(&self) -> Result<()> {
        let start = Instant::now();
        while let Some(left) = self.pause.checked_sub(start.elapsed()) {
            ensure!(!self.stop.load(Ordering::Relaxed), Interrupted);
            std::thread::sleep(left.min(Duration::from_millis(100)));
        }
        Ok(())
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
        .unwrap_or_else(|| match block.size.density(block.density) {
            Some(density) => format!("{} at {density}", block.size),
            None => format!("size {}", block.size),
        });
    format!(
        "{}: {input}, seed {}, {}",
        part.name,
        block.seed,
        job.source.name()
    )
}
