//! Names of the metric columns that analysis knows. A run may have more.

use crate::Run;

/// Elapsed time. Native samples only.
pub const WALL_NS: &str = "wall_ns";
/// Time on a CPU, over all threads.
pub const CPU_NS: &str = "cpu_ns";
/// CPU time in user mode. Empty for calls too short for the scheduler's ticks to tell.
pub const USER_NS: &str = "user_ns";
/// CPU time in the kernel.
pub const SYSTEM_NS: &str = "system_ns";
/// Minor and major page faults.
pub const PAGE_FAULTS: &str = "page_faults";
/// Voluntary and involuntary context switches.
pub const CONTEXT_SWITCHES: &str = "context_switches";
/// Moves to another CPU.
pub const MIGRATIONS: &str = "migrations";
/// Core cycles.
pub const CYCLES: &str = "cycles";
/// Instructions retired.
pub const INSTRUCTIONS: &str = "instructions";
/// Branches retired.
pub const BRANCHES: &str = "branches";
/// Branches mispredicted.
pub const BRANCH_MISSES: &str = "branch_misses";
/// Lines brought into the L1 data cache.
pub const L1D_MISSES: &str = "l1d_misses";
/// Data lines that the L2 cache did not hold.
pub const L2_MISSES: &str = "l2_misses";
/// Data lines that the last-level cache did not hold.
pub const LLC_MISSES: &str = "llc_misses";
/// Loads and stores. Simulated samples only.
pub const ACCESSES: &str = "accesses";

/// The most memory that one call holds, besides its input. It comes from a call of its own, which
/// is not timed, and stands in one native sample of each solver and input: the first seed's last.
pub const PEAK_BYTES: &str = "peak_bytes";

/// 32 bits that sum up what a workload returned and its digest. It is no figure.
pub const ANSWER_HASH: &str = "answer_hash";

/// Loads that missed the L1 data cache. Valgrind's samples only.
pub const L1D_READ_MISSES: &str = "l1d_read_misses";
/// Cycles stalled while a load waits for its data.
pub const LOAD_STALL_CYCLES: &str = "load_stall_cycles";

/// When the sample's block began, in seconds since 1970.
pub const UNIX_TIME: &str = "unix_time";
/// Where the solver's code lay within the cache line, in bytes.
pub const CODE_OFFSET: &str = "code_offset";
/// Where the stack lay within 4 KiB, in bytes.
pub const STACK_OFFSET: &str = "stack_offset";
/// The time of a fixed amount of arithmetic, as the block began.
pub const REFERENCE_ARITHMETIC_NS: &str = "reference_arithmetic_ns";
/// The time of one page fault, as the block began.
pub const REFERENCE_FAULT_NS: &str = "reference_fault_ns";

/// The columns that hold the conditions of a timed call, and no figure of it. Format 1 has none.
pub const CONDITIONS: [&str; 5] = [
    UNIX_TIME,
    CODE_OFFSET,
    STACK_OFFSET,
    REFERENCE_ARITHMETIC_NS,
    REFERENCE_FAULT_NS,
];

/// The hardware's count of `metric` in user mode alone, where `metric` includes the kernel.
pub fn in_user_mode(metric: &str) -> String {
    format!("{metric}_user")
}

/// The metric columns that every samples.csv has, in order.
pub const FIXED: [&str; 8] = [
    WALL_NS,
    PAGE_FAULTS,
    CYCLES,
    INSTRUCTIONS,
    BRANCHES,
    BRANCH_MISSES,
    L1D_MISSES,
    LLC_MISSES,
];

/// The metric columns of `run`: [`FIXED`], the operating system's other figures, then its events.
pub fn columns(run: &Run) -> Vec<&str> {
    let mut names = [
        &FIXED[..],
        &[CPU_NS, USER_NS, SYSTEM_NS, CONTEXT_SWITCHES, MIGRATIONS],
        &[PEAK_BYTES],
    ]
    .concat();
    if run.experiment.has_workloads() {
        names.push(ANSWER_HASH);
    }
    for event in &run.counters.events {
        if !names.contains(&event.name.as_str()) {
            names.push(&event.name);
        }
    }
    names
}

/// The operands that the cache model tells apart.
pub const OPERANDS: [&str; 6] = ["input", "top", "left", "diagonal", "store", "frequency"];

/// The model's share of `metric` (accesses, or misses at a level) that is due to one operand.
pub fn by_operand(metric: &str, operand: &str) -> String {
    format!("{metric}_{operand}")
}

/// The closed-form prediction of a miss metric. It stands in the model's samples.
pub fn closed_form(metric: &str) -> String {
    format!("{metric}_closed_form")
}

/// The model's misses in a single cache of `kib` KiB: one point of a miss-ratio curve.
pub fn misses_at(kib: u64) -> String {
    format!("misses_at_{kib}k")
}

/// The cache size in KiB of a [`misses_at`] column.
pub fn curve_point(metric: &str) -> Option<u64> {
    metric
        .strip_prefix("misses_at_")?
        .strip_suffix('k')?
        .parse()
        .ok()
}
