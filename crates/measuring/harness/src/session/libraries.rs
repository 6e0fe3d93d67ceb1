//! Builds and checks the solvers that are not compiled in.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Result, ensure};
use maxsq_record::{Failure, Solver};

use super::execute::Executor;
use crate::compile::{Built, Recipe};
use crate::worker::protocol::Task;
use crate::worker::supervise::{Interrupted, News};

impl Executor<'_> {
    pub(super) fn prepare_libraries(&mut self) -> Result<()> {
        let study = self.study;
        let scratch = self.scratch;
        let stop = self.stop;
        let originals = study
            .solvers
            .iter()
            .filter(|solver| self.original(solver) == solver.name && !self.has_failed(solver));
        let wanted: Vec<(&Solver, &Recipe)> = originals
            .filter_map(|solver| Some((solver, study.recipes.get(&solver.name)?)))
            .collect();
        if wanted.is_empty() {
            return Ok(());
        }
        let plural = if wanted.len() == 1 { "" } else { "s" };
        self.observer.note(&format!(
            "Building and checking {} external solver{plural}.",
            wanted.len()
        ));

        let next = AtomicUsize::new(0);
        let build_next = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let (_, recipe) = wanted
                .get(index)
                .filter(|_| !stop.load(Ordering::Relaxed))?;
            Some((index, recipe.build(scratch, &format!("solver-{index}"))))
        };
        let mut built: Vec<_> = std::thread::scope(|scope| {
            let threads = 0..std::thread::available_parallelism().map_or(1, NonZero::get);
            let start = |_| scope.spawn(|| std::iter::from_fn(&build_next).collect::<Vec<_>>());
            let builders: Vec<_> = threads.map(start).collect();
            builders
                .into_iter()
                .flat_map(|builder| builder.join().expect("building does not panic"))
                .collect()
        });
        // Ctrl-C reaches the compiler too, and that is no fault of the source.
        ensure!(!stop.load(Ordering::Relaxed), Interrupted);
        built.sort_by_key(|(index, _)| *index);

        for ((solver, _), (_, outcome)) in wanted.into_iter().zip(built) {
            match outcome {
                Ok(built) => self.admit(solver, built)?,
                Err(fault) => self.take(News {
                    failures: vec![Failure {
                        solver: solver.name.clone(),
                        kind: fault.kind,
                        detail: fault.detail,
                    }],
                    ..News::default()
                })?,
            }
        }
        Ok(())
    }

    /// Gives the code to `solver` and its variants, and checks it.
    fn admit(&mut self, solver: &Solver, built: Built) -> Result<()> {
        for note in built.notes {
            self.note(format!("{} {note}", solver.name))?;
        }
        let mut parts = self.study.experiment.parts.iter();
        let wants_counts = parts.any(|part| part.simulate_seconds > 0.0);
        if solver.runs_in_child() && wants_counts && self.run.counters.simulates() {
            self.note(format!(
                "{} has a process of its own, which no simulator follows. So it has no simulated \
                 counts, and none by line.",
                solver.name
            ))?;
        }
        for user in &self.study.solvers {
            if self.original(user) == solver.name {
                self.libraries.insert(user.name.clone(), built.code.clone());
            }
        }
        if self.study.is_trial {
            return Ok(());
        }
        self.dispatch(Task::Check, vec![solver.clone()], |_, _| {})
    }
}
