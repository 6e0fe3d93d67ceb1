//! Which CPU a thread runs on.

use std::cmp::Reverse;

use crate::kernel::{self, Kernel};
use crate::processor::{Pmu, core_pmus};
use crate::sysfs::{CPU_DIR, parse_list};
use crate::{Error, os};

/// The CPUs that the calling thread may use now: after [`pin`], just one. Empty outside Linux.
pub fn allowed() -> Vec<usize> {
    os::allowed_cpus()
}

/// Keeps the calling thread on `cpu`. Threads and processes that it starts later inherit that.
pub fn pin(cpu: usize) -> Result<(), Error> {
    os::pin(cpu).map_err(|cause| Error::Pin {
        cpu,
        allowed: allowed(),
        cause,
    })
}

/// An allowed CPU of the fastest core type. If there is a choice it is on another core than
/// CPU 0, which serves most interrupts.
pub fn preferred() -> Option<usize> {
    choose(&*kernel::current(), &allowed())
}

/// The kernel's id for the calling thread, as [`Meter::open`](crate::Meter::open) takes it.
pub fn thread_id() -> i32 {
    os::thread_id()
}

/// The CPUs for the threads that help one on a given CPU.
#[doc(hidden)]
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Spares {
    /// Those with a core of their own come first, fastest type first. Then come SMT siblings.
    pub cpus: Vec<usize>,
    /// How many have a core of their own.
    pub own_cores: usize,
}

/// The allowed CPUs other than `first`.
#[doc(hidden)]
pub fn spares(first: usize) -> Spares {
    spread(&*kernel::current(), first, &allowed())
}

#[doc(hidden)]
pub fn choose(kernel: &dyn Kernel, allowed: &[usize]) -> Option<usize> {
    let pmus = core_pmus(kernel).unwrap_or_default();
    let first_core = siblings(kernel, 0);
    allowed.iter().copied().max_by_key(|&cpu| {
        let is_quiet = !first_core.contains(&cpu);
        (speed(kernel, &pmus, cpu), is_quiet, cpu != 0, Reverse(cpu))
    })
}

/// CPUs' numbers say nothing of their cores: some systems number siblings in a row.
#[doc(hidden)]
pub fn spread(kernel: &dyn Kernel, first: usize, allowed: &[usize]) -> Spares {
    let pmus = core_pmus(kernel).unwrap_or_default();
    let mut others = allowed.to_vec();
    others.retain(|&cpu| cpu != first);
    others.sort_by_cached_key(|&cpu| Reverse(speed(kernel, &pmus, cpu)));
    let mut taken = siblings(kernel, first);
    let (mut cpus, sharing): (Vec<_>, Vec<_>) = others.into_iter().partition(|&cpu| {
        let is_free = !taken.contains(&cpu);
        taken.extend(siblings(kernel, cpu));
        is_free
    });
    let own_cores = cpus.len();
    cpus.extend(sharing);
    Spares { cpus, own_cores }
}

/// The CPUs of one core.
fn siblings(kernel: &dyn Kernel, cpu: usize) -> Vec<usize> {
    let list = kernel.file(&format!("{CPU_DIR}/cpu{cpu}/topology/thread_siblings_list"));
    parse_list(&list.unwrap_or_default())
}

/// Orders core types, slowest first.
fn speed(kernel: &dyn Kernel, pmus: &[Pmu], cpu: usize) -> (bool, Option<u32>) {
    let is_performance = |pmu: &Pmu| pmu.name == "cpu_core" && pmu.cpus.contains(&cpu);
    let capacity = kernel.file(&format!("{CPU_DIR}/cpu{cpu}/cpu_capacity"));
    // Cores of one type differ a little, by their highest boost clocks.
    let class = capacity.and_then(|text| Some(text.parse::<u32>().ok()?.div_ceil(128)));
    (pmus.iter().any(is_performance), class)
}
