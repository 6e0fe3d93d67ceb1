//! The process that does one job. Each has its own address space and physical pages, and a solver
//! that crashes or hangs takes only its worker down.

mod check;
mod children;
mod decoys;
mod huge_pages;
mod native;
mod peak;
mod plausible;
mod profiled;
pub(crate) mod protocol;
mod schedule;
mod simulated;
mod subjects;
pub(crate) mod supervise;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use maxsq_host::{stack, system};
use maxsq_record::{Heap, Source};

use protocol::{Journal, Message, OWN_ERROR, Order, Task};

/// The hidden subcommand that runs [`serve`].
pub const SUBCOMMAND: &str = "__worker";

/// Frames take 16 bytes or more, so this many span a page.
const MOST_FRAMES: u32 = 256;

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
    let outcome = match &order.task {
        Task::Check => check::run(&order, &mut journal),
        Task::Measure(work) if work.job.source == Source::Native => {
            let frames = (work.job.block.shuffle >> 8) % MOST_FRAMES;
            lower_on_the_stack(frames, &mut || native::run(&order, work, &mut journal))
        }
        Task::Measure(work) => simulated::run(&order, work, &mut journal),
        Task::SampleClock(work) => profiled::sample_clock(&order, work, &mut journal),
        Task::CountPages(work) => profiled::count_pages(&order, work, &mut journal),
    };
    // The journal has the culprit, and the next worker starts from a new matrix.
    outcome.or_else(|error| {
        if error.is::<subjects::Spoilt>() {
            Ok(())
        } else {
            Err(error)
        }
    })?;
    journal.write(&Message::Done)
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

/// Runs `work` below so many more frames, which moves every later frame within the page.
#[inline(never)]
fn lower_on_the_stack(frames: u32, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
    match frames {
        0 => work(),
        // Using the result keeps this from becoming a loop.
        _ => std::hint::black_box(lower_on_the_stack(frames - 1, work)),
    }
}

#[cfg(test)]
mod tests {
    use super::lower_on_the_stack;

    #[test]
    fn each_further_frame_lowers_the_stack() {
        let address_below = |frames| {
            let mut address = 0;
            let mut work = || {
                let local = 0_u8;
                address = std::ptr::from_ref(std::hint::black_box(&local)).addr();
                Ok(())
            };
            lower_on_the_stack(frames, &mut work).unwrap();
            address
        };
        let addresses: Vec<usize> = (1..=8).map(address_below).collect();
        assert!(addresses.is_sorted_by(|a, b| a > b), "{addresses:x?}");
    }
}
