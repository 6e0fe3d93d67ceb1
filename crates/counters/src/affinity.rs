//! Which CPU a thread runs on.

use crate::kernel::{Host, Kernel};
use crate::processor::core_pmus;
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
    choose(&Host::default(), &allowed())
}

/// The kernel's id for the calling thread, as [`Meter::open`](crate::Meter::open) takes it.
pub fn thread_id() -> i32 {
    os::thread_id()
}

#[doc(hidden)]
pub fn choose(kernel: &dyn Kernel, allowed: &[usize]) -> Option<usize> {
    let pmus = core_pmus(kernel).unwrap_or_default();
    let performance = pmus.iter().find(|pmu| pmu.name == "cpu_core");
    let siblings = kernel.file(&format!("{CPU_DIR}/cpu0/topology/thread_siblings_list"));
    let first_core = parse_list(&siblings.unwrap_or_default());
    allowed.iter().copied().max_by_key(|cpu| {
        let capacity = kernel.file(&format!("{CPU_DIR}/cpu{cpu}/cpu_capacity"));
        (
            performance.is_some_and(|pmu| pmu.cpus.contains(cpu)),
            // Cores of one type differ a little, by their highest boost clocks.
            capacity.and_then(|text| Some(text.parse::<u32>().ok()?.div_ceil(128))),
            !first_core.contains(cpu),
            *cpu != 0,
            std::cmp::Reverse(*cpu),
        )
    })
}
