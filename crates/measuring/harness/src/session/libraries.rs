//! Builds and checks the solvers that are not compiled in.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use maxsq_foreign::{Built, Interface};
use maxsq_host::shortage;
use maxsq_measure::runner::Fault;
use maxsq_record::{Failure, Size, Solver};
use rayon::prelude::*;

use super::executor::Executor;
use crate::order::Task;
use crate::supervise::{Interrupted, News};

impl Executor<'_> {
    pub(super) fn prepare_libraries(&mut self) -> Result<()> {
        let mut wanted = Vec::new();
        for solver in &self.design.solvers {
            let is_due = self.original(solver) == solver.name && !self.has_failed(solver);
            if is_due && self.design.recipes.contains_key(&solver.name) {
                wanted.push(solver);
            }
        }
        if wanted.is_empty() {
            return Ok(());
        }
        let plural = if wanted.len() == 1 { "" } else { "s" };
        self.observer.note(&format!(
            "Building and checking {} external solver{plural}.",
            wanted.len()
        ));

        let outcomes = self.build(&wanted)?;
        let mut bundled = Vec::new();
        for (solver, outcome) in wanted.into_iter().zip(outcomes) {
            let built = match outcome {
                Ok(built) => built,
                Err(fault) => {
                    self.reject(solver, fault)?;
                    continue;
                }
            };
            let interface = built.code.interface;
            self.admit(solver, built)?;
            match interface {
                _ if self.design.is_trial => {}
                Interface::Bundled => bundled.push(solver),
                // The check of a user's code times it, so nothing may run beside that.
                _ => self.dispatch(self.check_of(solver), vec![solver.clone()], |_, _| {})?,
            }
        }
        self.check_side_by_side(&bundled)
    }

    /// Two programs must not be measured under one name.
    pub(super) fn check_unchanged(&self, solver: &Solver) -> Result<()> {
        let name = self.original(solver);
        if let Some(digest) = self.live_digests.get(name) {
            ensure!(
                self.design.recipes[name].live_sha256().as_ref() == Some(digest),
                "a file of {name} has changed during the run; undo that first"
            );
        }
        Ok(())
    }

    fn check_of(&self, solver: &Solver) -> Task {
        if !solver.is_workload() {
            return Task::Check;
        }
        let parts = self.design.experiment.parts.iter();
        let its_parts = parts.filter(|part| part.solvers.contains(&solver.name));
        let sizes: BTreeSet<Size> = its_parts.flat_map(|part| part.sizes.clone()).collect();
        Task::CheckWorkload(sizes.into_iter().collect())
    }

    /// Builds on every CPU. The result has one entry for each solver.
    fn build(&self, solvers: &[&Solver]) -> Result<Vec<Result<Built, Fault>>> {
        let recipes = &self.design.recipes;
        let scratch = self.scratch;
        let stop = self.stop;
        let is_stopped = || stop.load(Ordering::Relaxed);
        let build = |index: usize| {
            let recipe = &recipes[&solvers[index].name];
            (!is_stopped()).then(|| recipe.build(scratch, &format!("solver-{index}")))
        };
        let indices = (0..solvers.len()).into_par_iter().with_max_len(1);
        let outcomes: Vec<_> = indices.map(build).collect();
        // Ctrl-C reaches the compiler too, and that is no fault of the source.
        ensure!(!is_stopped(), Interrupted);
        Ok(outcomes.into_iter().flatten().collect())
    }

    /// A failure is for good, so one that is the machine's ends the run instead, to be tried again.
    fn reject(&mut self, solver: &Solver, fault: Fault) -> Result<()> {
        shortage::check_build(&solver.name, &fault.detail)?;
        let failure = Failure {
            solver: solver.name.clone(),
            kind: fault.kind,
            detail: fault.detail,
        };
        self.take(News {
            failures: vec![failure],
            ..News::default()
        })
    }

    /// Gives the code to `solver` and its variants.
    fn admit(&mut self, solver: &Solver, built: Built) -> Result<()> {
        for note in built.notes {
            self.note(format!("{} {note}", solver.name))?;
        }
        let mut parts = self.design.experiment.parts.iter();
        // The answer of `why` says so itself.
        let wants_counts = !self.design.is_brief && parts.any(|part| part.simulate_seconds > 0.0);
        if solver.runs_in_child() && wants_counts && self.run.counters.simulates() {
            self.note(format!(
                "{} has a process of its own, which no simulator follows. So it has no simulated \
                 counts.",
                solver.name
            ))?;
        }
        if let Some(digest) = self.design.recipes[&solver.name].live_sha256() {
            self.live_digests.insert(solver.name.clone(), digest);
        }
        for user in &self.design.solvers {
            if self.original(user) == solver.name {
                self.libraries.insert(user.name.clone(), built.code.clone());
            }
        }
        Ok(())
    }
}
