//! What happens when a simulator fails. That is no failure of a solver, whose timings stand.

use anyhow::Result;
use maxsq_experiment::plan::can_measure;
use maxsq_measure::job::Job;
use maxsq_record::{FailureKind, Source, metric};
use maxsq_solvers::model;

use super::execute::{Executor, Standing};
use crate::instruments::SIMULATED;
use crate::worker::supervise::{EndedEarly, News};

/// Why Valgrind failed, from how its process ended and what it printed.
fn cause(detail: &str) -> &'static str {
    let says = |signs: &[&str]| {
        signs
            .iter()
            .any(|sign| detail.to_lowercase().contains(sign))
    };
    if says(&[
        "sigill",
        "unhandled instruction",
        "unrecognised instruction",
    ]) {
        "it does not know one of the instructions, as happens with -march=native. A newer Valgrind or a build without that flag may help"
    } else if says(&[
        "out of memory",
        "memory allocation",
        "cannot allocate",
        "cannot map",
        "sigkill",
    ]) {
        "it ran out of memory or was killed. Smaller sizes may help"
    } else if says(&["was stopped after"]) {
        "it took too long. Smaller sizes or a higher `timeout_seconds` may help"
    } else {
        "its process ended early"
    }
}

impl Executor<'_> {
    /// Takes the crashes and hangs out of `news` from Valgrind. The same calls ran well without it.
    pub(super) fn blame_valgrind(&mut self, news: &mut News) -> Result<()> {
        let kinds = [FailureKind::Crash, FailureKind::Hang, FailureKind::Load];
        for failure in news
            .failures
            .extract_if(.., |failure| kinds.contains(&failure.kind))
        {
            let name = self
                .original(self.design.solver(&failure.solver))
                .to_owned();
            self.note(format!(
                "Valgrind could not count {name}: {}. Its timings are kept.",
                cause(&failure.detail)
            ))?;
            self.beyond_valgrind.insert(name);
        }
        Ok(())
    }

    /// The same for a solver that cannot bear being interrupted.
    pub(super) fn blame_sampling(&mut self, news: &mut News) -> Result<()> {
        for failure in std::mem::take(&mut news.failures) {
            let name = self
                .original(self.design.solver(&failure.solver))
                .to_owned();
            self.note(format!(
                "{name} has no time by line, because it {} while the clock was sampled. Its \
                 timings are kept.",
                failure.kind.describe()
            ))?;
        }
        Ok(())
    }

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
