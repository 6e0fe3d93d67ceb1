//! The process that does one job. Each has its own address space and physical pages, and a solver
//! that crashes or hangs takes only its worker down.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use maxsq_host::{scratch, stack, system};
use maxsq_measure::job::Work;
use maxsq_measure::journal::{Journal, Message};
use maxsq_measure::problem::Problem;
use maxsq_measure::subject::Spoilt;
use maxsq_measure::{decoys, profiled, simulated, timed};
use maxsq_record::{Heap, Source};
use maxsq_square_problem::{Equipment, Matrices};
use maxsq_workload::Workloads;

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

/// Here a problem meets the measuring loop.
fn do_task(order: &Order, journal: &mut Journal) -> Result<()> {
    let solvers = &order.solvers;
    let first = &solvers[0];
    if first.is_workload() {
        maxsq_workload::limit_memory();
    }
    let library = || &order.libraries[&first.name].paths[0];
    match &order.task {
        Task::Check => maxsq_square_problem::check(equipment(order), solvers, journal),
        Task::CheckWorkload(sizes) => maxsq_workload::check(library(), first, sizes, journal),
        Task::CountItems { sizes, out } => {
            let sizes = maxsq_workload::count_items(library(), first, sizes, journal)?;
            scratch::write(out, &serde_json::to_vec(&sizes)?)
        }
        Task::Probe { size, out } => {
            let probe = maxsq_workload::probe(library(), first, *size, journal)?;
            scratch::write(out, &serde_json::to_vec(&probe)?)
        }
        Task::Measure(work) if work.job.source == Source::Native => {
            timed::run(&*problem(order, work, true)?, solvers, work, journal)
        }
        Task::Measure(work) => {
            simulated::run(&*problem(order, work, false)?, solvers, work, journal)
        }
        Task::SampleClock(work) => {
            profiled::sample_clock(&*problem(order, work, true)?, solvers, work, journal)
        }
        Task::Recount { work, .. } => {
            profiled::recount(&*problem(order, work, false)?, solvers, work, journal)
        }
    }
}

fn equipment(order: &Order) -> Equipment<'_> {
    Equipment {
        code: &order.libraries,
        spare_cpus: &order.spare_cpus,
    }
}

/// The inputs of the block of `work`.
fn problem<'a>(order: &'a Order, work: &Work, with_decoys: bool) -> Result<Box<dyn Problem + 'a>> {
    let block = &work.job.block;
    if work.part.has_workloads() {
        return Ok(Box::new(Workloads::new(
            &order.libraries,
            block.size,
            block.seed,
        )));
    }
    let decoys = if with_decoys {
        decoys::count(&work.part, block.size.cells())
    } else {
        0
    };
    Ok(Box::new(Matrices::of_block(
        equipment(order),
        work,
        order.file.as_ref(),
        decoys,
    )?))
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
