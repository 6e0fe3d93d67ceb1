//! What a run has stored so far, and what it still lacks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::Result;
use maxsq_experiment::Design;
use maxsq_foreign::Code;
use maxsq_lines::Binaries;
use maxsq_measure::job::Job;
use maxsq_record::{Factor, FailureKind, Run, Sample, Solver, Source, Writer};

use super::resume::Stored;
use crate::instruments::Instruments;
use crate::observer::Observer;
use crate::supervise::News;

pub(super) struct Executor<'a> {
    pub design: &'a Design,
    pub instruments: &'a Instruments,
    pub scratch: &'a Path,
    pub libraries: BTreeMap<String, Code>,
    /// By solver, the digest of the files that it reads whenever it starts.
    pub live_digests: BTreeMap<String, String>,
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

impl Executor<'_> {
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
                let iterations = (job.first_iteration()..).take(job.iterations(part) as usize);
                iterations.map(move |iteration| (solver, input, iteration))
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
    pub fn forget(&mut self, job: &Job) {
        let part = &self.design.experiment.parts[job.block.part];
        for (solver, input, iteration) in Self::slots(self.design, job) {
            self.stored
                .remove(&job.sample(part, &solver.name, input, iteration).key());
        }
    }

    /// Where a worker leaves its profiles.
    pub fn dumps(&self) -> PathBuf {
        self.scratch.join("dumps")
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
