//! All that counting needs from the system, behind traits so that tests can script faults.

use std::io;

use serde::{Deserialize, Serialize};

use crate::workload::Workload;

/// `perf_event_attr`'s `type` and `config`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    pub kind: u32,
    pub config: u64,
    /// Leaves kernel mode out, even in a group that counts it.
    #[serde(default)]
    pub user_only: bool,
}

impl Code {
    pub const HARDWARE: u32 = 0;
    pub const SOFTWARE: u32 = 1;
    pub const CACHE: u32 = 3;
    pub const RAW: u32 = 4;

    pub const fn new(kind: u32, config: u64) -> Self {
        Self {
            kind,
            config,
            user_only: false,
        }
    }
}

/// A group's totals since it was opened.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    pub enabled_ns: u64,
    pub running_ns: u64,
    pub counts: Vec<u64>,
}

/// Events that the kernel schedules together.
pub trait Group: Send {
    fn enable(&mut self) -> io::Result<()>;
    fn disable(&mut self) -> io::Result<()>;
    fn read(&mut self) -> io::Result<Reading>;
}

pub trait Kernel {
    /// Opens a disabled group on `thread`; 0 is the caller.
    fn open(&self, codes: &[Code], thread: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>>;

    /// A file of /proc or /sys, trimmed.
    fn file(&self, path: &str) -> Option<String>;

    /// The sorted names in a directory.
    fn list(&self, path: &str) -> Option<Vec<String>>;

    /// The CPU that the caller runs on.
    fn cpu(&self) -> Option<usize>;

    /// Runs `workload` with `group` enabled, and returns how many steps it took.
    fn run(&self, workload: Workload, group: &mut dyn Group) -> io::Result<u64>;
}

/// The running system.
#[derive(Default)]
pub struct Host {
    workloads: std::cell::RefCell<crate::workload::Runner>,
}

impl Kernel for Host {
    fn open(&self, codes: &[Code], thread: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>> {
        crate::os::open_group(codes, thread, kernel_mode)
    }

    fn file(&self, path: &str) -> Option<String> {
        Some(std::fs::read_to_string(path).ok()?.trim().to_owned())
    }

    fn list(&self, path: &str) -> Option<Vec<String>> {
        let entries = std::fs::read_dir(path).ok()?.flatten();
        let mut names: Vec<_> = entries
            .filter_map(|entry| entry.file_name().into_string().ok())
            .collect();
        names.sort();
        Some(names)
    }

    fn cpu(&self) -> Option<usize> {
        crate::os::current_cpu()
    }

    fn run(&self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        self.workloads.borrow_mut().run(workload, group)
    }
}
