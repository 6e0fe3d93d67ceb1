//! Gives one worker its task.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use maxsq_counters::callgrind::{self, Dump};
use maxsq_host::stack;
use maxsq_measure::job::{Job, Work};
use maxsq_record::{Solver, Source};

use super::blame::Hazards;
use super::executor::Executor;
use crate::geometry::for_counters;
use crate::observer::Observer;
use crate::order::{Order, Task};
use crate::supervise::{Errand, program, supervise};

/// How much longer a call may take under Valgrind.
const VALGRIND_SLOWDOWN: f64 = 100.0;

impl Executor<'_> {
    /// Has one worker do `task`. `heard` is told how many samples each look at it has stored.
    pub(super) fn dispatch(
        &mut self,
        task: Task,
        solvers: Vec<Solver>,
        mut heard: impl FnMut(&mut dyn Observer, usize),
    ) -> Result<()> {
        let hazards = Hazards::of(&task);
        let errand = self.errand(task, solvers)?;
        supervise(errand, self.stop, |news| {
            self.hear(news, hazards, &mut heard)
        })
    }

    pub(super) fn measuring(
        &self,
        job: &Job,
        stored: BTreeSet<(String, String, u32)>,
        dumps: PathBuf,
    ) -> Task {
        Task::Measure(self.work(job, stored, dumps))
    }

    pub(super) fn work(
        &self,
        job: &Job,
        stored: BTreeSet<(String, String, u32)>,
        dumps: PathBuf,
    ) -> Box<Work> {
        Box::new(Work {
            job: job.clone(),
            part: self.design.experiment.parts[job.block.part].clone(),
            survey: self.instruments.survey.clone(),
            counters: self.run.counters.clone(),
            stored,
            dumps,
        })
    }

    pub(super) fn errand(&self, task: Task, solvers: Vec<Solver>) -> Result<Errand> {
        for solver in &solvers {
            self.check_unchanged(solver)?;
        }
        let mut seconds = self.design.experiment.timeout_seconds;
        let command = match self.valgrind(&task)? {
            Some(valgrind) => {
                seconds *= VALGRIND_SLOWDOWN;
                valgrind
            }
            None => {
                seconds *= self.instruments.groups().max(1) as f64;
                Command::new(program()?)
            }
        };
        let code_of = |solver: &Solver| {
            let code = self.libraries.get(&solver.name)?;
            Some((solver.name.clone(), code.clone()))
        };
        let file = task.work().and_then(|work| work.job.block.file.as_ref());
        let order = Order {
            file: file.map(|name| self.design.sources[name].clone()),
            task,
            libraries: solvers.iter().filter_map(code_of).collect(),
            solvers,
            cpu: self.instruments.cpu,
            spare_cpus: self.instruments.spare_cpus.clone(),
            journal: self.scratch.join("worker.journal"),
        };
        Ok(Errand {
            command,
            order,
            patience: Duration::from_secs_f64(seconds),
        })
    }

    /// The command that starts a worker under Valgrind, if `task` needs that.
    fn valgrind(&self, task: &Task) -> Result<Option<Command>> {
        let (work, mut valgrind) = match task {
            Task::Measure(work) if work.job.source == Source::Valgrind => {
                (work, self.instruments.valgrind(&work.job, &work.dumps)?)
            }
            Task::Recount { work, caches } => (
                work,
                callgrind::command(&for_counters(caches), &work.dumps)?.0,
            ),
            _ => return Ok(None),
        };
        if work.part.lines && !work.job.counts_middle_level {
            valgrind.args(Dump::BY_INSTRUCTION);
        }
        valgrind.arg(format!("--main-stacksize={}", stack::BYTES));
        valgrind.arg(program()?);
        Ok(Some(valgrind))
    }
}
