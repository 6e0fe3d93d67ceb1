//! The process that does one job. Each has its own address space and physical pages, and a solver
//! that crashes or hangs takes only its worker down.

mod check;
mod native;
pub(crate) mod protocol;
mod simulated;
mod subjects;
pub(crate) mod supervise;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use maxsq_record::Source;

use crate::system;
use protocol::{Journal, Message, OWN_ERROR, Order, Task};

/// The hidden subcommand that runs [`serve`].
pub const SUBCOMMAND: &str = "__worker";

/// Carries out the order in the file at `path`.
pub fn serve(path: &Path) -> ExitCode {
    match carry_out(path) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error:#}");
            ExitCode::from(OWN_ERROR)
        }
    }
}

fn carry_out(path: &Path) -> Result<()> {
    system::end_with_parent();
    system::fix_heap_thresholds();
    let order: Order = serde_json::from_slice(&std::fs::read(path)?)?;
    if let Some(cpu) = order.cpu {
        maxsq_counters::affinity::pin(cpu).with_context(|| format!("cannot pin to CPU {cpu}"))?;
    }
    let mut journal = Journal::open(&order.journal)?;
    match &order.task {
        Task::Check => check::run(&order, &mut journal)?,
        Task::Measure(work) if work.job.source == Source::Native => {
            native::run(&order, work, &mut journal)?
        }
        Task::Measure(work) => simulated::run(&order, work, &mut journal)?,
    }
    journal.write(&Message::Done)
}
