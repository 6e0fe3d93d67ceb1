//! Hands a plan's jobs to workers, and stores what they find.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use maxsq_counters::Cache;
use maxsq_counters::callgrind::{self, Dump};
use maxsq_record::{Factor, FailureKind, Part, Run, Sample, Solver, Source, Writer};

use super::Observer;
use super::resume::Stored;
use crate::experiment::Study;
use crate::instruments::Instruments;
use crate::plan::{Job, Plan};
use crate::stack;
use crate::worker::protocol::{Code, Interface, Order, Task, Work};
use crate::worker::supervise::{Interrupted, News, program, supervise};

/// How much longer a call may take under Valgrind.
const VALGRIND_SLOWDOWN: f64 = 100.0;

/// The longest side that LeetCode gives a solution.
const LEETCODE_SIDE: u64 = 300;
/// What the message on a failure past that side calls it.
pub(crate) const LEETCODE_LIMIT: &str = "LeetCode's limit";

/// Two levels of TLB as large as those of recent processors, as caches whose lines are pages.
const TLB_ENTRIES: [u64; 2] = [64, 2048];
const TLB_WAYS: u32 = 8;

pub(super) struct Executor<'a> {
    pub study: &'a Study,
    pub instruments: &'a Instruments,
    pub scratch: &'a Path,
    pub libraries: BTreeMap<String, Code>,
    /// The solvers that Valgrind failed on, which are still timed.
    pub beyond_valgrind: BTreeSet<String>,
    pub pause: Duration,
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
        let study = self.study;
        let per_sample = |job: &Job| job.seconds / job.samples(study) as f64;
        let total: f64 = plan
            .jobs
            .iter()
            .map(|job| per_sample(job) * self.standing(job).missing as f64)
            .sum();
        let mut done = 0.0;
        let mut last_repeat = None;
        for job in &plan.jobs {
            if study.stops_at_failure && !self.run.failures.is_empty() {
                return Ok(());
            }
            let now = describe(job, &study.experiment.parts[job.block.part]);
            let mut standing = self.standing(job);
            let after = done + per_sample(job) * standing.missing as f64;
            if standing.missing > 0
                && last_repeat
                    .replace(job.block.repeat)
                    .is_some_and(|last| last < job.block.repeat)
            {
                self.observer
                    .progress(done, total, "pausing between repeats");
                self.wait()?;
            }
            // A worker that a solver took down is replaced by one without that solver.
            while standing.missing > 0 {
                self.observer.progress(done, total, &now);
                let missing = standing.missing;
                let outcome = self.dispatch(
                    self.measuring(job, standing.stored),
                    standing.unfinished,
                    |observer, samples| {
                        done += per_sample(job) * samples as f64;
                        observer.progress(done, total, &now);
                    },
                );
                self.keep_profiles(job)?;
                standing = self.standing(job);
                if let Err(error) = outcome {
                    self.go_on_without(job, standing, error)?;
                    break;
                }
                ensure!(
                    standing.missing < missing,
                    "a worker took no samples for {now}"
                );
            }
            done = after;
            self.forget(job);
        }
        self.sample_clock(plan)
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
        study: &'s Study,
        job: &'s Job,
    ) -> impl Iterator<Item = (&'s Solver, &'s String, u32)> {
        let part = &study.experiment.parts[job.block.part];
        let pairs = job.solvers(study).into_iter().flat_map(move |solver| {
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
        let part = &self.study.experiment.parts[job.block.part];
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
            Self::slots(self.study, job).filter(|(solver, ..)| is_due(solver))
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
        let part = &self.study.experiment.parts[job.block.part];
        for (solver, input, iteration) in Self::slots(self.study, job) {
            self.stored
                .remove(&job.sample(part, &solver.name, input, iteration).key());
        }
    }

    pub fn measuring(&self, job: &Job, stored: BTreeSet<(String, String, u32)>) -> Task {
        Task::Measure(self.work(job, stored))
    }

    pub fn work(&self, job: &Job, stored: BTreeSet<(String, String, u32)>) -> Box<Work> {
        let file = job.block.file.as_ref();
        Box::new(Work {
            job: job.clone(),
            part: self.study.experiment.parts[job.block.part].clone(),
            file: file.map(|name| self.study.sources[name].clone()),
            survey: self.instruments.survey.clone(),
            counters: self.run.counters.clone(),
            stored,
            dumps: self.dumps(),
        })
    }

    /// The command that starts a worker under Valgrind, if `task` needs that.
    fn valgrind(&self, task: &Task) -> Result<Option<Command>> {
        let (work, mut valgrind) = match task {
            Task::Measure(work) if work.job.source == Source::Valgrind => {
                (work, self.instruments.valgrind(&work.dumps)?)
            }
            Task::CountPages(work) => {
                let page = maxsq_counters::page_bytes().unwrap_or(4096) as u32;
                let level =
                    |(entries, level)| Cache::new(level, entries * u64::from(page), TLB_WAYS, page);
                let tlb: Vec<Cache> = TLB_ENTRIES.into_iter().zip(1..).map(level).collect();
                (work, callgrind::command(&tlb, &work.dumps)?.0)
            }
            Task::Check | Task::Measure(_) | Task::SampleClock(_) => return Ok(None),
        };
        if work.part.lines {
            valgrind.args(Dump::BY_INSTRUCTION);
        }
        valgrind.arg(format!("--main-stacksize={}", stack::BYTES));
        valgrind.arg(program()?);
        Ok(Some(valgrind))
    }

    /// Has one worker do `task`. `heard` is told how many samples each look at it has stored.
    pub fn dispatch(
        &mut self,
        task: Task,
        solvers: Vec<Solver>,
        mut heard: impl FnMut(&mut dyn Observer, usize),
    ) -> Result<()> {
        let mut seconds = self.study.experiment.timeout_seconds;
        let valgrind = self.valgrind(&task)?;
        let is_valgrind = valgrind.is_some();
        let is_sampling = matches!(task, Task::SampleClock(_));
        let command = match valgrind {
            Some(valgrind) => {
                seconds *= VALGRIND_SLOWDOWN;
                valgrind
            }
            None => {
                seconds *= self.instruments.groups().max(1) as f64;
                Command::new(program()?)
            }
        };
        let is_past_leetcode = matches!(&task, Task::Measure(work)
            if work.job.block.size.rows.max(work.job.block.size.cols) > LEETCODE_SIDE);
        let code_of = |solver: &Solver| {
            let code = self.libraries.get(&solver.name)?;
            Some((solver.name.clone(), code.clone()))
        };
        let order = Order {
            task,
            libraries: solvers.iter().filter_map(code_of).collect(),
            solvers,
            cpu: self.instruments.cpu,
            spare_cpus: self.instruments.spare_cpus.clone(),
            journal: self.scratch.join("worker.journal"),
        };
        supervise(
            command,
            &order,
            Duration::from_secs_f64(seconds),
            self.stop,
            |mut news| {
                let samples = news.samples.len();
                if is_valgrind {
                    self.blame_valgrind(&mut news)?;
                }
                if is_sampling {
                    self.blame_sampling(&mut news)?;
                }
                if is_past_leetcode {
                    self.suspect_fixed_tables(&mut news);
                }
                self.take(news)?;
                heard(self.observer, samples);
                Ok(())
            },
        )
    }

    /// A solution that passed the check, and fails past LeetCode's limit, may well rely on it.
    fn suspect_fixed_tables(&self, news: &mut News) {
        for failure in &mut news.failures {
            let code = self.libraries.get(&failure.solver);
            if code.is_some_and(|code| code.interface == Interface::LeetCode)
                && [FailureKind::Crash, FailureKind::WrongAnswer].contains(&failure.kind)
            {
                failure.detail += &format!(
                    "\nIt was right on sides up to {LEETCODE_SIDE}, which is {LEETCODE_LIMIT}. If \
                     it relies on that, as a table of fixed size does, use `--size {LEETCODE_SIDE}`."
                );
            }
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
            let solver = self.original(self.study.solver(&note.solver));
            self.note(format!("{solver} {}", note.text))?;
        }
        self.writer.append(&news.samples)?;
        self.rows += news.samples.len() as u64;
        self.stored
            .extend(news.samples.iter().map(|sample| sample.key()));
        for mut failure in news.failures {
            let solver = self.study.solver(&failure.solver);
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
        let solver = self.study.solver(solver.original());
        let mut solvers = self.study.solvers.iter();
        let first = solvers
            .find(|other| other.base == solver.base && other.is_same_but(solver, &[Factor::Heap]));
        &first.unwrap_or(solver).name
    }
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
