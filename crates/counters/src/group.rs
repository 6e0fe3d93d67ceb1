//! Events as the kernel takes them, in groups that count together.

use std::io;

use serde::{Deserialize, Serialize};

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

/// An event that meters count: the sum of its codes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Counted {
    pub name: String,
    pub codes: Vec<Code>,
}

pub fn codes_of(events: &[Counted]) -> Vec<Code> {
    events
        .iter()
        .flat_map(|event| event.codes.clone())
        .collect()
}
