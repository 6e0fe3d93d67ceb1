//! What a run would cost, without running it.

use anyhow::Result;
use maxsq_experiment::plan::{self, Plan};
use maxsq_experiment::{Design, cost};
use maxsq_record::{Shard, Source};

use super::lanes;
use crate::instruments::{Instruments, Mode, Timing};

/// The size of a plan.
#[derive(Debug, Clone)]
pub struct Preview {
    /// Worker processes.
    pub jobs: usize,
    /// Rows of samples.csv from each source that has any, with the estimated seconds.
    pub sources: Vec<(Source, u64, f64)>,
    /// The memory of the largest worker.
    pub peak_bytes: f64,
    /// What is counted how, and what is left out.
    pub notes: Vec<String>,
}

/// Plans `design` and times a short trial. It builds and runs no external solver.
pub fn preview(design: &Design, mode: Mode, shard: Option<Shard>, repeats: u32) -> Result<Preview> {
    plan::check_size(design, repeats)?;
    let peak_bytes = plan::peak_memory(design)?;
    let instruments = Instruments::choose(design, mode, None, Timing::Skipped)?;
    let plan = Plan::new(
        design,
        &instruments.untimed_counters(design),
        instruments.groups(),
        shard,
        repeats,
    );
    let slowness = cost::slowness();
    let lanes = lanes::count(&instruments, peak_bytes).max(1);
    let totals = Source::ALL.map(|source| {
        let jobs = || plan.jobs.iter().filter(move |job| job.source == source);
        let mut seconds = slowness * jobs().map(|job| job.seconds).sum::<f64>();
        if source == Source::Valgrind {
            seconds /= lanes as f64;
        }
        (
            source,
            jobs().map(|job| design.samples_of(job)).sum(),
            seconds,
        )
    });
    Ok(Preview {
        jobs: plan.jobs.len(),
        sources: totals
            .into_iter()
            .filter(|&(_, samples, _)| samples > 0)
            .collect(),
        peak_bytes,
        notes: [instruments.notes, plan.notes].concat(),
    })
}
