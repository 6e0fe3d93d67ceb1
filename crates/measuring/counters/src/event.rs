//! A counted quantity, and how far it can be trusted.

use serde::{Deserialize, Serialize};

/// One quantity that was asked for.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Event {
    /// Its name in measurements.
    pub name: String,
    /// What it counts.
    pub meaning: String,
    /// How the kernel or the simulator is asked for it; empty if there is no way.
    pub encoding: String,
    /// Whether it can be trusted.
    pub status: Status,
    /// The result of its check, or why it is missing.
    pub detail: String,
}

/// Whether an event can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// It passed its check, or is simulated.
    Ok,
    /// It is counted, but was not held against a workload of known behaviour.
    Unchecked,
    /// It opened and failed its check. Meters leave it out.
    FailedCheck,
    /// It cannot be counted.
    Unavailable,
}

impl Status {
    /// Whether meters report the event.
    pub fn is_counted(self) -> bool {
        matches!(self, Self::Ok | Self::Unchecked)
    }
}
