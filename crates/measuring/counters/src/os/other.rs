//! Systems other than Linux.

use std::io::{self, ErrorKind::Unsupported};
use std::mem::MaybeUninit;

use super::accounts::{Charges, Clocks, Refusal};
use crate::group::{Code, Group};

pub fn open_group(_: &[Code], _: i32, _: bool) -> io::Result<Box<dyn Group>> {
    Err(Unsupported.into())
}

pub fn allowed_cpus() -> Vec<usize> {
    Vec::new()
}

pub fn pin(_: usize) -> io::Result<()> {
    Err(Unsupported.into())
}

pub fn current_cpu() -> Option<usize> {
    None
}

pub fn thread_id() -> i32 {
    0
}

/// The size of a base page.
pub fn page_bytes() -> Option<u64> {
    None
}

pub fn own_charges() -> Option<Charges> {
    None
}

pub fn clocks(_: i32) -> Option<Clocks> {
    None
}

pub fn tick_ns() -> Option<u64> {
    None
}

/// Zeroed memory that never gets huge pages.
pub fn base_pages(_: usize) -> io::Result<memmap2::MmapMut> {
    Err(Unsupported.into())
}

/// The huge pages that this process refuses.
pub fn refusal() -> Refusal {
    Refusal::None
}

/// Refuses huge pages for the faults to come.
pub fn refuse(_: Refusal) -> io::Result<()> {
    Err(Unsupported.into())
}

pub fn discard(_: &mut [MaybeUninit<u8>]) {}
