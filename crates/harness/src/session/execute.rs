//! Hands a plan's jobs to workers, and stores what they find.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use maxsq_record::{FailureKind, Part, Run, Solver, Source, Writer};

use super::Observer;
use super::resume::Stored;
use crate::experiment::Design;
use crate::instruments::Instruments;
use crate::plan::{Job, Plan};
use crate::worker::protocol::{Order, Task, Work};
use crate::worker::supervise::{News, program, supervise};

/// How much longer a call may take under Valgrind.
const VALGRIND_SLOWDOWN: f64 = 100.0;

pub(super) struct Executor<'a> {
    pub design: &'a Design,
    pub instruments: &'a Instruments,
    pub scratch: &'a Path,
    pub libraries: BTreeMap<String, PathBuf>,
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
struct Standing {
    stored: BTreeSet<(String, String, u32)>,
    unfinished: Vec<Solver>,
    missing: usize,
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
        let design = self.design;
        let per_sample = |job: &Job| job.seconds / job.samples(design) as f64;
        let total: f64 = plan
            .jobs
            .iter()
            .map(|job| per_sample(job) * self.standing(job).missing as f64)
            .sum();
        let mut done = 0.0;
        for job in &plan.jobs {
            let now = describe(job, &design.experiment.parts[job.block.part]);
            let mut standing = self.standing(job);
            let after = done + per_sample(job) * standing.missing as f64;
            // A worker that a solver took down is replaced by one without that solver.
            while standing.missing > 0 {
                self.observer.progress(done, total, &now);
                let missing = standing.missing;
                self.dispatch(
                    self.task(job, standing.stored),
                    standing.unfinished,
                    |observer, samples| {
                        done += per_sample(job) * samples as f64;
                        observer.progress(done, total, &now);
                    },
                )?;
                standing = self.standing(job);
                ensure!(
                    standing.missing < missing,
                    "a worker took no samples for {now}"
                );
            }
            done = after;
            self.forget(job);
        }
        Ok(())
    }

    /// Each sample of a job: its solver, input and iteration.
    fn slots<'s>(
        design: &'s Design,
        job: &'s Job,
    ) -> impl Iterator<Item = (&'s Solver, &'s String, u32)> {
        let part = &design.experiment.parts[job.block.part];
        let pairs = job.solvers(design).into_iter().flat_map(move |solver| {
            job.block
                .inputs(part)
                .iter()
                .map(move |input| (solver, input))
        });
        pairs.flat_map(move |(solver, input)| {
            (1..=job.iterations(part)).map(move |iteration| (solver, input, iteration))
        })
    }

    fn standing(&self, job: &Job) -> Standing {
        let part = &self.design.experiment.parts[job.block.part];
        let mut standing = Standing {
            stored: BTreeSet::new(),
            unfinished: Vec::new(),
            missing: 0,
        };
        for (solver, input, iteration) in
            Self::slots(self.design, job).filter(|(solver, ..)| !self.has_failed(solver))
        {
            if self
                .stored
                .contains(&job.sample(part, &solver.name, input, iteration).key())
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

    fn task(&self, job: &Job, stored: BTreeSet<(String, String, u32)>) -> Task {
        let part = &self.design.experiment.parts[job.block.part];
        Task::Measure(Box::new(Work {
            job: job.clone(),
            part: part.clone(),
            file: job
                .block
                .file
                .as_ref()
                .map(|name| self.design.sources[name].clone()),
            survey: self.instruments.survey.clone(),
            counters: self.run.counters.clone(),
            stored,
            dumps: self.scratch.join("dumps"),
        }))
    }

    /// Has one worker do `task`. `heard` is told how many samples each look at it has stored.
    pub fn dispatch(
        &mut self,
        task: Task,
        solvers: Vec<Solver>,
        mut heard: impl FnMut(&mut dyn Observer, usize),
    ) -> Result<()> {
        let mut seconds = self.design.experiment.timeout_seconds;
        let command = match &task {
            Task::Measure(work) if work.job.source == Source::Valgrind => {
                seconds *= VALGRIND_SLOWDOWN;
                let mut valgrind = self.instruments.valgrind(&work.dumps)?;
                valgrind.arg(program()?);
                valgrind
            }
            _ => {
                seconds *= self.instruments.groups().max(1) as f64;
                Command::new(program()?)
            }
        };
        let order = Order {
            task,
            solvers,
            libraries: self.libraries.clone(),
            cpu: self.instruments.cpu,
            spare_cpus: self.instruments.spare_cpus.clone(),
            journal: self.scratch.join("worker.journal"),
        };
        supervise(
            command,
            &order,
            Duration::from_secs_f64(seconds),
            self.stop,
            |news| {
                let samples = news.samples.len();
                self.take(news)?;
                heard(self.observer, samples);
                Ok(())
            },
        )
    }

    pub fn take(&mut self, news: News) -> Result<()> {
        self.writer.append(&news.samples)?;
        self.rows += news.samples.len() as u64;
        self.stored
            .extend(news.samples.iter().map(|sample| sample.key()));
        for mut failure in news.failures {
            let solver = self.design.solver(&failure.solver);
            if self.has_failed(solver) {
                continue;
            }
            failure.solver = original(solver).into();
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
            .any(|failure| failure.solver == original(solver))
    }
}

/// A twin fails with its original.
fn original(solver: &Solver) -> &str {
    solver.twin_of.as_deref().unwrap_or(&solver.name)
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
