//! What happens when a simulator fails. That is no failure of a solver, whose timings stand.

use anyhow::Result;
use maxsq_experiment::plan::can_measure;
use maxsq_measure::job::Job;
use maxsq_record::{Source, metric};
use maxsq_solvers::model;

use super::blame::cause;
use super::executor::{Executor, Standing};
use crate::instruments::SIMULATED;
use crate::supervise::EndedEarly;

impl Executor<'_> {
    /// Gives up the rest of a simulated `job` that ended in `error`. The cache model counts what
    /// it can of Valgrind's. Any other error is handed back.
    pub(super) fn go_on_without(
        &mut self,
        job: &Job,
        standing: Standing,
        error: anyhow::Error,
    ) -> Result<()> {
        if job.source == Source::Native || !error.is::<EndedEarly>() {
            return Err(error);
        }
        let part = &self.design.experiment.parts[job.block.part];
        let mut solvers = standing.unfinished;
        solvers
            .retain(|solver| job.source == Source::Valgrind && can_measure(Source::Model, solver));
        let simulator = if job.source == Source::Valgrind {
            "Valgrind"
        } else {
            "The cache model"
        };
        let stand_in = if solvers.is_empty() {
            ""
        } else {
            ", and the cache model counts the Rust kernels"
        };
        self.note(format!(
            "{simulator} failed on {} in part {}: {}. The timings are kept{stand_in}.",
            job.block.size,
            part.name,
            cause(&error.to_string())
        ))?;
        if solvers.is_empty() || part.model {
            return Ok(());
        }
        // Only these have columns in samples.csv already.
        let has_column = |name: &str| SIMULATED.contains(&name) || name == metric::ACCESSES;
        for event in model::events(&self.run.counters.geometry, false) {
            if has_column(&event.name) && self.run.event(&event.name, Source::Model).is_none() {
                self.run.counters.events.push(event);
            }
        }
        self.writer.save(&self.run)?;
        let modelled = Job {
            source: Source::Model,
            ..job.clone()
        };
        match self.dispatch(
            self.measuring(&modelled, standing.stored, self.dumps()),
            solvers,
            |_, _| {},
        ) {
            Err(error) if !error.is::<EndedEarly>() => Err(error),
            _ => Ok(()),
        }
    }
}
