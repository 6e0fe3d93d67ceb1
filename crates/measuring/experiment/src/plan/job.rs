//! What a job measures, and how long that takes.

use maxsq_measure::decoys;
use maxsq_measure::job::{Block, Job, stays_cached};
use maxsq_record::{Counters, Role, Solver, Source};
use maxsq_solvers::registry::{self, Kind};

use crate::cost;
use crate::design::Design;

impl Design {
    /// The solvers that `job` measures.
    pub fn solvers_of(&self, job: &Job) -> Vec<&Solver> {
        let names = &self.experiment.parts[job.block.part].solvers;
        names
            .iter()
            .map(|name| self.solver(name))
            .filter(|solver| can_measure(job.source, solver))
            .collect()
    }

    /// Each solver of `job`, with each input that it is measured on.
    pub fn pairs_of<'a>(&'a self, job: &'a Job) -> Vec<(&'a Solver, &'a String)> {
        let part = &self.experiment.parts[job.block.part];
        let mut pairs = Vec::new();
        for solver in self.solvers_of(job) {
            let inputs = job.block.inputs(part).iter();
            let measured = inputs.filter(|input| part.measures(&solver.name, input));
            pairs.extend(measured.map(|input| (solver, input)));
        }
        pairs
    }

    pub fn samples_of(&self, job: &Job) -> u64 {
        let part = &self.experiment.parts[job.block.part];
        self.pairs_of(job).len() as u64 * u64::from(job.iterations(part))
    }

    /// The job of `block` under one instrument, whose counters need each call `groups` times.
    pub(super) fn job(
        &self,
        block: &Block,
        source: Source,
        counters: &Counters,
        groups: usize,
    ) -> Job {
        let part = &self.experiment.parts[block.part];
        // Where the clock is not sampled, counts by line start cold, to show where memory is first
        // written.
        let is_cold = part.lines
            && !part.has_workloads()
            && source == Source::Valgrind
            && !self.is_contrast(part);
        // Nothing tells how large a workload's input is.
        let may_stay_cached = part.has_workloads() || stays_cached(block.size.cells(), counters);
        let warm = !is_cold && !part.counts_cold && may_stay_cached;
        let with_decoys = 1 + decoys::count(part, block.size.cells());
        let mut job = Job {
            block: block.clone(),
            source,
            warm,
            counts_middle_level: false,
            seconds: 0.0,
        };
        let calls = match source {
            Source::Native => {
                let per_iteration = groups.max(1) as u64 * with_decoys;
                u64::from(part.warmups) + u64::from(job.iterations(part)) * per_iteration
            }
            _ => 1 + u64::from(warm),
        };
        let round: f64 = self
            .pairs_of(&job)
            .iter()
            .map(|(solver, _)| cost::call_seconds(solver, block.size, source))
            .sum();
        let inputs = block.inputs(part).len() as u64;
        let held = if source == Source::Native {
            inputs * with_decoys
        } else {
            inputs
        };
        job.seconds = cost::setup_seconds(held * block.size.cells(), source) + round * calls as f64;
        job
    }
}

pub fn can_measure(source: Source, solver: &Solver) -> bool {
    match source {
        Source::Native => true,
        // A simulator has no noise for a twin to show.
        _ if solver.role == Role::Control => false,
        Source::Valgrind if solver.runs_in_child() => false,
        Source::Valgrind => solver.threads == 1 && solver.path.as_deref() != Some("avx512"),
        Source::Model => {
            solver.external.is_none()
                && registry::find(&solver.base).is_some_and(|entry| entry.kind == Kind::Scalar)
        }
    }
}
