//! What the kernel keeps count of for each thread.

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
