//! The result of measuring a region.

use crate::group::Counted;
use crate::usage::{self, Usage};

/// The figures for one region.
///
/// | name | meaning |
/// |---|---|
/// | `wall_ns` | elapsed time |
/// | `cpu_ns` | time on a CPU, summed over threads. It includes starting and stopping the counters |
/// | `user_ns`, `system_ns` | `cpu_ns`, split by the scheduler ticks that fell in the region. Absent, and not listed as missing, if there were fewer than four |
/// | `page_faults`, `context_switches` | summed over threads |
/// | `migrations` | the threads that ended on another CPU than they began on |
///
/// Those come from the call that counted the first group. The survey's events follow.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Measurement {
    values: Vec<(String, u64)>,
    missing: Vec<(String, String)>,
    switched: bool,
    migrated: bool,
}

impl Measurement {
    /// Each figure that was measured, by name.
    pub fn values(&self) -> impl Iterator<Item = (&str, u64)> {
        self.values.iter().map(|(name, value)| (&**name, *value))
    }

    /// One figure, if it was measured.
    pub fn get(&self, name: &str) -> Option<u64> {
        let (_, value) = self.values().find(|(known, _)| *known == name)?;
        Some(value)
    }

    /// Figures that the survey promised and this measurement lacks, each with the reason.
    pub fn missing(&self) -> impl Iterator<Item = (&str, &str)> {
        self.missing.iter().map(|(name, why)| (&**name, &**why))
    }

    /// Whether a thread was switched out in any call that gave a figure.
    pub fn switched(&self) -> bool {
        self.switched
    }

    /// Whether a thread moved to another CPU in any call that gave a figure.
    pub fn migrated(&self) -> bool {
        self.migrated
    }
}

/// One run of a region, under one group of events.
pub struct Call {
    pub wall_ns: u64,
    /// `None` if the system did not tell.
    pub usage: Option<Usage>,
    pub counts: Result<Vec<u64>, String>,
}

impl Measurement {
    pub(crate) fn note_disturbances(&mut self, call: &Call) {
        let happened = |wanted| {
            let mut usage = call.usage.iter().flatten();
            usage.any(|&(name, count)| name == wanted && count > 0)
        };
        self.switched |= happened(usage::CONTEXT_SWITCHES);
        self.migrated |= happened(usage::MIGRATIONS);
    }

    pub(crate) fn add_usage(&mut self, call: &Call) {
        self.values.push((usage::WALL_NS.to_owned(), call.wall_ns));
        let named = |&(name, value): &(&str, u64)| (name.to_owned(), value);
        self.values.extend(call.usage.iter().flatten().map(named));
        if call.usage.is_none() && cfg!(target_os = "linux") {
            let why = "the system did not report a thread's usage";
            self.missing
                .extend(usage::EXPECTED.map(|name| (name.to_owned(), why.to_owned())));
        }
    }

    pub(crate) fn add_counts(&mut self, events: &[Counted], counts: Result<Vec<u64>, String>) {
        let mut counts = counts.map(Vec::into_iter);
        for event in events {
            let name = event.name.clone();
            match &mut counts {
                Ok(counts) => self
                    .values
                    .push((name, counts.take(event.codes.len()).sum())),
                Err(why) => self.missing.push((name, why.clone())),
            }
        }
    }
}
