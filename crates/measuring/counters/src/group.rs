//! Events as the kernel takes them, in groups that count together.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

/// `perf_event_attr`'s `type`, `config` and `config1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Code {
    pub kind: u32,
    pub config: u64,
    /// On Intel, the requests and responses that an offcore event counts.
    #[serde(default)]
    pub config1: u64,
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
            config1: 0,
            user_only: false,
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "type={},config={:#x}", self.kind, self.config)?;
        if self.config1 != 0 {
            write!(out, ",config1={:#x}", self.config1)?;
        }
        Ok(())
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
