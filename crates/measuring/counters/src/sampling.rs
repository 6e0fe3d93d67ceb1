//! Finds where a thread spends its time, by interrupting it at a steady rate.
//!
//! Each interrupt raises a signal, whose handler notes the interrupted address and unwinds the
//! stack. A signal waits until the thread is back in user mode, so time in the kernel is noted at
//! the instruction that entered it.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod handler;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod symbols;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod trigger;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// What interrupts the thread.
///
/// perf's precise cycles would not serve. AMD's tag an operation as it is dispatched, wherever the
/// time goes, and Arm's driver accepts the request and ignores it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trigger {
    /// perf's software clock, which needs no PMU.
    CpuClock,
    /// A timer, which needs no permission. It cannot tell a page fault from the instruction that
    /// caused it.
    Timer,
}

impl Trigger {
    /// The best first.
    pub const ALL: [Self; 2] = [Self::CpuClock, Self::Timer];
}

/// What the thread was doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Mode {
    /// Running its own instructions.
    User,
    /// In the kernel without having asked, which is nearly always for a page fault.
    Fault,
    /// In a system call.
    SystemCall,
}

/// A place in a program or a shared library.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Address {
    /// The file that the code was loaded from.
    pub object: PathBuf,
    /// As that file's symbols count.
    pub offset: u64,
}

/// The interrupts that found the thread in one place.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hit {
    /// Within the instruction, and then within each call that led to it.
    pub stack: Vec<Address>,
    /// Whether the first address is that of the instruction *after* the one that took the time.
    pub has_skidded: bool,
    /// What the thread was doing there.
    pub mode: Mode,
    /// The function through which the stack entered its innermost library, if that has a name.
    pub callee: Option<String>,
    /// How many interrupts.
    pub count: u64,
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub use handler::Sampler;

/// Sampling needs Linux with glibc.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub enum Sampler {}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
impl Sampler {
    /// Always fails.
    pub fn start(_: Trigger) -> std::io::Result<Self> {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    /// Cannot be reached.
    pub fn watch<T>(&self, _: impl FnOnce() -> T) -> T {
        match *self {}
    }

    /// Cannot be reached.
    pub fn finish(self) -> Vec<Hit> {
        match self {}
    }
}
