//! System calls. Outside Linux each says that it is unsupported.

#[cfg(target_os = "linux")]
mod linux;
#[cfg(not(target_os = "linux"))]
mod other;
#[cfg(target_os = "linux")]
mod perf;

#[cfg(not(target_os = "linux"))]
pub use other::*;
#[cfg(target_os = "linux")]
pub use {linux::*, perf::open_group};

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
