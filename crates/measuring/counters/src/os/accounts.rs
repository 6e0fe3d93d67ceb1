//! What the kernel keeps for each thread and process.

/// What the kernel has charged to one thread.
#[derive(Debug, Clone, Copy, Default)]
pub struct Charges {
    pub faults: u64,
    pub switches: u64,
    pub cpu: usize,
}

/// One thread's CPU clocks, in nanoseconds.
#[derive(Debug, Clone, Copy, Default)]
pub struct Clocks {
    /// Exact.
    pub total: u64,
    /// Sampled at scheduler ticks, in user mode and in the kernel.
    pub ticked: u64,
    /// Sampled at scheduler ticks, in user mode.
    pub ticked_user: u64,
}

/// Which transparent huge pages, of any size, a process refuses. Its children inherit this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The system's settings decide.
    None,
    /// Those that it did not ask for with `madvise`. This needs Linux 6.18.
    Unasked,
    /// Even those that it asks for.
    All,
}
