//! Finds out what a size means to a workload, before a run is planned.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use maxsq_host::{memory, system};
use maxsq_measure::journal::Journal;
use maxsq_record::{Size, Solver};
use serde::{Deserialize, Serialize};

use crate::library::{Functions, Instance, origin};

const SEED: u32 = 1;
const PAGE_BYTES: u64 = 4096;
/// After a longer first call, a second would tell little more.
const LONG_CALL: Duration = Duration::from_secs(1);

/// One workload at one size.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Probe {
    pub size: Size,
    /// The time to make the input.
    pub making: Duration,
    pub call: Duration,
    /// Roughly the memory of the input and of a call.
    pub bytes: u64,
    /// Whether a call takes new memory.
    pub has_faults: bool,
}

/// The sizes that the workload at `path` makes from `sizes`; `None` if it fails.
pub fn count_items(
    path: &Path,
    solver: &Solver,
    sizes: &[u64],
    journal: &mut Journal,
) -> Result<Option<Vec<Size>>> {
    let Some(functions) = Functions::load(path, solver, journal)? else {
        return Ok(None);
    };
    let with_items = |&size: &u64| Size::of_workload(size, functions.items(size));
    journal.guard(solver, "`maxsq_items`", || {
        Some(sizes.iter().map(with_items).collect())
    })
}

/// `None` if the workload at `path` fails, which the journal is told.
pub fn probe(
    path: &Path,
    solver: &Solver,
    size: u64,
    journal: &mut Journal,
) -> Result<Option<Probe>> {
    let Some(functions) = Functions::load(path, solver, journal)? else {
        return Ok(None);
    };
    let items = journal.guard(solver, "`maxsq_items`", || functions.items(size))?;
    let size = Size::of_workload(size, items);
    let allocated = memory::allocated();
    let faults = system::page_faults();
    let start = Instant::now();
    let Some(instance) = Instance::make(functions, size, SEED, solver, journal)? else {
        return Ok(None);
    };
    let making = start.elapsed();

    let mut call = || journal.guard(solver, &origin(size, SEED), || Call::of(&instance));
    let first = call()?;
    // Static arrays are only touched, and huge pages are hardly ever faulted in.
    let touched = (system::page_faults() - faults) * PAGE_BYTES;
    let bytes = touched.max(memory::allocated().saturating_sub(allocated));
    let later = if first.took < LONG_CALL {
        call()?
    } else {
        first
    };
    // The worker is about to end.
    std::mem::forget(instance);
    Ok(Some(Probe {
        size,
        making,
        call: first.took.min(later.took),
        bytes,
        has_faults: later.faults > 0,
    }))
}

/// One call that got new memory.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub took: Duration,
    pub faults: u64,
}

impl Call {
    pub fn of(instance: &Instance) -> Self {
        instance.renew();
        system::release_free_memory();
        let faults = system::page_faults();
        let start = Instant::now();
        instance.run();
        Self {
            took: start.elapsed(),
            faults: system::page_faults() - faults,
        }
    }
}
