//! The process that does one job. Each has its own address space and physical pages, and a solver
//! that crashes or hangs takes only its worker down.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use maxsq_host::{stack, system};
use maxsq_measure::job::Work;
use maxsq_measure::journal::{Journal, Message};
use maxsq_measure::subject::Spoilt;
use maxsq_measure::{decoys, profiled, simulated, timed};
use maxsq_record::{Heap, Source};
use maxsq_square_problem::{Equipment, Matrices};

pub use crate::order::SUBCOMMAND;
use crate::order::{OWN_ERROR, Order, Task};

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
    maxsq_host::machine::script::play()?;
    stack::report_overflows();
    let order: Order = serde_json::from_slice(&std::fs::read(path)?)?;
    let mut heaps = order.solvers.iter().map(|solver| solver.heap);
    if !heaps.any(|heap| heap == Heap::Allocator) {
        system::fix_heap_thresholds();
    }
    take_cpus(&order)?;
    let mut journal = Journal::open(&order.journal)?;
    match do_task(&order, &mut journal) {
        // The journal has the culprit, and the next worker starts from a new input.
        Err(error) if error.is::<Spoilt>() => {}
        outcome => outcome?,
    }
    journal.write(&Message::Done)
}

/// Here the problem meets the measuring loop.
fn do_task(order: &Order, journal: &mut Journal) -> Result<()> {
    let solvers = &order.solvers;
    let equipment = Equipment {
        code: &order.libraries,
        spare_cpus: &order.spare_cpus,
    };
    let file = order.file.as_ref();
    let plain = |work: &Work| Matrices::of_block(equipment, work, file, 0);
    let with_decoys = |work: &Work| {
        let decoys = decoys::count(&work.part, work.job.block.size.cells());
        Matrices::of_block(equipment, work, file, decoys)
    };
    match &order.task {
        Task::Check => maxsq_square_problem::check(equipment, solvers, journal),
        Task::Measure(work) if work.job.source == Source::Native => {
            timed::run(&with_decoys(work)?, solvers, work, journal)
        }
        Task::Measure(work) => simulated::run(&plain(work)?, solvers, work, journal),
        Task::SampleClock(work) => {
            profiled::sample_clock(&with_decoys(work)?, solvers, work, journal)
        }
        Task::CountPages(work) => profiled::count_pages(&plain(work)?, solvers, work, journal),
    }
}

/// Pins the worker to its CPU. Threads that foreign code starts cannot be pinned one by one, so
/// where such code may have several, the whole worker gets that many CPUs.
fn take_cpus(order: &Order) -> Result<()> {
    let Some(cpu) = order.cpu else {
        return Ok(());
    };
    maxsq_counters::affinity::pin(cpu).with_context(|| format!("cannot pin to CPU {cpu}"))?;
    let foreign = order.solvers.iter().filter(|each| each.external.is_some());
    let threads = foreign.map(|solver| solver.threads).max().unwrap_or(1);
    if threads > 1 {
        let cpus = [cpu].into_iter().chain(order.spare_cpus.iter().copied());
        system::allow_cpus(cpus.take(threads as usize)).context("cannot take further CPUs")?;
    }
    Ok(())
}
