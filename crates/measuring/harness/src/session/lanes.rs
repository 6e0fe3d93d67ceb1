//! Runs the simulators' jobs, and some checks, side by side, since they depend on no timing.
//!
//! A lane is a thread that starts one worker after another on a CPU of its own. What each worker
//! finds waits in a channel until its job's turn, so the record keeps the order of the plan.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};
use std::thread::Scope;

use anyhow::{Result, anyhow};
use maxsq_experiment::cost;
use maxsq_host::{cpus, scratch};
use maxsq_measure::job::Job;
use maxsq_record::{Solver, Source};

use super::blame::Hazards;
use super::executor::Executor;
use crate::instruments::Instruments;
use crate::observer::Observer;
use crate::order::Task;
use crate::supervise::{Errand, Interrupted, News, supervise};

/// A few long jobs take most of the time, so further lanes gain little.
const MOST_LANES: usize = 4;
/// What Valgrind needs beside its worker's own memory, with room to spare.
const VALGRIND_BYTES: f64 = 512e6;

/// A job of the cache model that takes longer, in nominal seconds, is shared among the lanes.
const LONG_SECONDS: f64 = 5.0;

/// A job that a lane will run, or has run. Dropping it calls the job off.
pub(super) struct Queued {
    hazards: Hazards,
    dumps: PathBuf,
    /// One for each worker that shares the job. An error comes last, if there is one.
    reports: Vec<Receiver<Result<News>>>,
}

/// The lanes' side of a [`Queued`] job.
struct Waiting {
    errand: Errand,
    reports: Sender<Result<News>>,
}

impl<'a> Executor<'a> {
    /// Starts on those of `jobs` that are for a simulator. The result has one entry for each job.
    pub(super) fn start_lanes<'scope>(
        &self,
        scope: &'scope Scope<'scope, '_>,
        jobs: &[Job],
    ) -> Result<Vec<Option<Queued>>>
    where
        'a: 'scope,
    {
        let lanes = count(self.instruments, self.peak_memory);
        let mut queued = Vec::new();
        let mut waiting = Vec::new();
        for (index, job) in jobs.iter().enumerate() {
            let standing = (job.source != Source::Native).then(|| self.standing(job));
            let Some(standing) = standing.filter(|standing| standing.missing > 0) else {
                queued.push(None);
                continue;
            };
            let dumps = self.scratch.join(format!("dumps-{index}"));
            let task = |share: usize| {
                self.measuring(job, standing.stored.clone(), dumps.join(share.to_string()))
            };
            let part = &self.design.experiment.parts[job.block.part];
            let mut reports = Vec::new();
            for (share, solvers) in shares(
                job,
                &standing.unfinished,
                lanes,
                self.design.is_contrast(part),
            )
            .into_iter()
            .enumerate()
            {
                let (sender, receiver) = mpsc::channel();
                reports.push(receiver);
                waiting.push(Waiting {
                    errand: self.errand(task(share), solvers)?,
                    reports: sender,
                });
            }
            queued.push(Some(Queued {
                hazards: Hazards::of(&task(0)),
                dumps,
                reports,
            }));
        }
        open_lanes(scope, lanes, waiting, self.stop);
        Ok(queued)
    }

    /// Checks solvers whose check depends on no timing.
    pub(super) fn check_side_by_side(&mut self, solvers: &[&Solver]) -> Result<()> {
        let lanes = count(self.instruments, self.peak_memory).max(1);
        let mut waiting = Vec::new();
        let mut reports = Vec::new();
        for &solver in solvers {
            let (sender, receiver) = mpsc::channel();
            reports.push(receiver);
            waiting.push(Waiting {
                errand: self.errand(Task::Check, vec![solver.clone()])?,
                reports: sender,
            });
        }
        std::thread::scope(|scope| {
            open_lanes(scope, lanes, waiting, self.stop);
            for news in reports.into_iter().flatten() {
                self.take(news?)?;
            }
            Ok(())
        })
    }

    /// As [`Executor::dispatch`], for a job that is with the lanes.
    pub(super) fn collect(
        &mut self,
        queued: Queued,
        mut heard: impl FnMut(&mut dyn Observer, usize),
    ) -> Result<()> {
        let mut reports = queued.reports.iter().flatten();
        let outcome = reports.try_for_each(|news| self.hear(news?, queued.hazards, &mut heard));
        // The cache model leaves none.
        if queued.dumps.exists() {
            scratch::replace(&self.dumps(), &queued.dumps)?;
        }
        outcome
    }
}

/// The solvers of each worker that `job` gets. Solvers differ widely in cost, so a long job has two
/// shares for each lane. Valgrind is slow to start, so its jobs stay whole, but for a contrast
/// of workloads, which may be very long.
fn shares(job: &Job, solvers: &[Solver], lanes: usize, is_contrast: bool) -> Vec<Vec<Solver>> {
    let count = match job.source {
        _ if lanes < 2 => 1,
        Source::Model if job.seconds > LONG_SECONDS => 2 * lanes,
        Source::Valgrind if job.block.size.is_of_workload() && is_contrast => lanes,
        _ => 1,
    };
    let mut shares = vec![Vec::new(); count.min(solvers.len())];
    for (index, solver) in solvers.iter().enumerate() {
        shares[index % count].push(solver.clone());
    }
    shares
}

/// As many lanes as the CPUs allow, and the memory beside one worker of the run's own thread. With
/// none, that thread runs each job itself.
pub(super) fn count(instruments: &Instruments, peak_memory: f64) -> usize {
    let cpus = 1 + instruments.spare_cpus.len();
    let bytes = peak_memory + VALGRIND_BYTES;
    let fits = |&lanes: &usize| cost::memory_shortfall((lanes + 1) as f64 * bytes).is_none();
    (1..=cpus.min(MOST_LANES)).rfind(fits).unwrap_or(0)
}

/// Has up to so many `lanes` take the `waiting` errands in order.
fn open_lanes<'scope>(
    scope: &'scope Scope<'scope, '_>,
    lanes: usize,
    waiting: Vec<Waiting>,
    stop: &'scope AtomicBool,
) {
    let lanes = lanes.min(waiting.len());
    let queue = Arc::new(Mutex::new(VecDeque::from(waiting)));
    for lane in 0..lanes {
        let queue = Arc::clone(&queue);
        scope.spawn(move || work_off(lane, &queue, stop));
    }
}

fn work_off(lane: usize, queue: &Mutex<VecDeque<Waiting>>, stop: &AtomicBool) {
    // The first lane has the run's own CPU, and takes what the others leave.
    let is_in_the_way = |job: &Waiting| {
        let spare = lane.checked_sub(1);
        spare.is_some_and(|spare| cpus::is_claimed(job.errand.order.spare_cpus[spare]))
    };
    let next = || queue.lock().ok()?.pop_front_if(|job| !is_in_the_way(job));
    while let Some(mut job) = next() {
        let tell = |report| job.reports.send(report).map_err(|_| anyhow!(Interrupted));
        let is_called_off = tell(Ok(News::default())).is_err();
        if is_called_off {
            continue;
        }
        let order = &mut job.errand.order;
        order.journal.set_file_name(format!("lane-{lane}.journal"));
        if let (Some(cpu), Some(spare)) = (&mut order.cpu, lane.checked_sub(1)) {
            std::mem::swap(cpu, &mut order.spare_cpus[spare]);
        }
        if let Err(error) = supervise(job.errand, stop, |news| tell(Ok(news))) {
            // Nobody listens if it has been called off meanwhile.
            let _ = tell(Err(error));
        }
    }
}
