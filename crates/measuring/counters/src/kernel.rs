//! All that counting needs from the system, behind a trait so that tests can script faults.

use std::cell::RefCell;
use std::io;
use std::sync::OnceLock;

use crate::group::{Code, Group};
use crate::os;
use crate::workload::{Runner, Workload};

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

static STAND_IN: OnceLock<fn() -> Box<dyn Kernel>> = OnceLock::new();

/// Puts the kernels that `make` gives in the system's place, for the rest of this process.
pub fn stand_in(make: fn() -> Box<dyn Kernel>) {
    STAND_IN.get_or_init(|| make);
}

/// The running system, or what stands in for it.
pub fn current() -> Box<dyn Kernel> {
    match STAND_IN.get() {
        Some(make) => make(),
        None => Box::new(Host::default()),
    }
}

/// The running system.
#[derive(Default)]
pub struct Host {
    workloads: RefCell<Runner>,
}

impl Kernel for Host {
    fn open(&self, codes: &[Code], thread: i32, kernel_mode: bool) -> io::Result<Box<dyn Group>> {
        os::open_group(codes, thread, kernel_mode)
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
        os::current_cpu()
    }

    fn run(&self, workload: Workload, group: &mut dyn Group) -> io::Result<u64> {
        self.workloads.borrow_mut().run(workload, group)
    }
}
