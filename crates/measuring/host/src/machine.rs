//! Describes the machine that a run is made on.

mod limits;
mod pages;
pub mod script;
mod system;

use std::time::Duration;

pub use maxsq_calibrate::USUAL_TIME;
use maxsq_counters::{Processor, affinity};
use maxsq_record::{Cache, Machine, Measured};

use system::{CPU, System};

/// The machine as seen from `cpu`, or else from the CPU that a run would be pinned to. From then on
/// this process and its children get the pages that `solver_pages` says.
pub fn describe(cpu: Option<usize>) -> Machine {
    let cpu = cpu.or_else(affinity::preferred).unwrap_or(0);
    let processor = Processor::of(cpu);
    let system = System::host();
    let name = processor.name.or(processor.id.clone());
    let name = name.unwrap_or_else(|| "unknown".to_owned());
    let scripted = script::is_playing();
    let caches = maxsq_counters::caches(cpu).into_iter().map(|cache| Cache {
        level: cache.level,
        bytes: cache.bytes,
        ways: cache.ways,
        line_bytes: cache.line_bytes,
    });
    Machine {
        cpu: if scripted {
            format!("scripted {name}")
        } else {
            name
        },
        cpu_id: processor.id,
        arch: std::env::consts::ARCH.to_owned(),
        cpus: system.cpus(),
        core_type: processor.core_type,
        caches: caches.collect(),
        memory_bytes: system.kib_field("proc/meminfo", "MemTotal:"),
        page_bytes: maxsq_counters::page_bytes(),
        kernel: system.text("proc/sys/kernel/osrelease"),
        governor: system.text(format!("{CPU}/cpu{cpu}/cpufreq/scaling_governor")),
        turbo: system.turbo(),
        smt: system.smt(),
        huge_pages: pages::modes(&system),
        solver_pages: pages::even_out(&system),
        cpu_quota: limits::cpu_quota(&system),
        scripted,
        hypervisor: system.hypervisor(),
        environment: Some(crate::environment::describe()),
        measured: None,
    }
}

/// Times the memory hierarchy on the calling thread, which should be pinned.
pub fn measure(time: Duration) -> Measured {
    maxsq_calibrate::measure(available_memory(), time)
}

/// The bytes that this process can still allocate: the least that the system, its control groups
/// and its resource limits allow.
pub fn available_memory() -> Option<u64> {
    limits::available_memory(&System::host())
}
