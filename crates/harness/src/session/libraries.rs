//! Builds and checks the solvers that are not compiled in.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use maxsq_record::{Failure, Role, Solver};

use super::execute::Executor;
use crate::compile::Recipe;
use crate::worker::protocol::Task;
use crate::worker::supervise::{Interrupted, News};

impl Executor<'_> {
    pub(super) fn prepare_libraries(&mut self) -> Result<()> {
        let (design, scratch) = (self.design, self.scratch);
        let originals = design
            .solvers
            .iter()
            .filter(|solver| solver.role != Role::Control && !self.has_failed(solver));
        let wanted: Vec<(&Solver, &Recipe, PathBuf)> = originals
            .enumerate()
            .filter_map(|(index, solver)| {
                Some((
                    solver,
                    design.recipes.get(&solver.name)?,
                    scratch.join(format!("solver-{index}.so")),
                ))
            })
            .collect();
        if wanted.is_empty() {
            return Ok(());
        }
        self.observer.note(&format!(
            "Building and checking {} external solver{}.",
            wanted.len(),
            if wanted.len() == 1 { "" } else { "s" }
        ));

        let mut failures: Vec<Failure> = Vec::new();
        for chunk in wanted.chunks(std::thread::available_parallelism().map_or(1, NonZero::get)) {
            std::thread::scope(|scope| {
                let start = |(solver, recipe, library): &(&Solver, &Recipe, PathBuf)| {
                    let (name, recipe, library) =
                        (solver.name.clone(), (*recipe).clone(), library.clone());
                    scope.spawn(move || recipe.build(&name, scratch, &library))
                };
                let builds: Vec<_> = chunk.iter().map(start).collect();
                failures.extend(
                    builds
                        .into_iter()
                        .filter_map(|build| build.join().expect("building does not panic").err()),
                );
            });
            // Ctrl-C reaches the compiler too, and that is no fault of the source.
            ensure!(!self.stop.load(Ordering::Relaxed), Interrupted);
        }
        self.take(News {
            samples: Vec::new(),
            failures,
        })?;

        for (solver, _, library) in wanted {
            let users = design.solvers.iter().filter(|other| {
                other.name == solver.name || other.twin_of.as_ref() == Some(&solver.name)
            });
            self.libraries
                .extend(users.map(|user| (user.name.clone(), library.clone())));
            if !self.has_failed(solver) {
                self.dispatch(Task::Check, vec![solver.clone()], |_, _| {})?;
            }
        }
        Ok(())
    }
}
