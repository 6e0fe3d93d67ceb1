//! Turns a group's running totals into whole counts, or refuses to.

use crate::group::{Group, Reading};

/// How often a region runs for one group before its events are given up as missing.
pub const ATTEMPTS: usize = 3;

pub struct Tally {
    pub group: Box<dyn Group>,
    /// A reset would not clear the times, so everything is a difference from here.
    /// `None` after a failed read.
    last: Option<Reading>,
}

impl Tally {
    pub fn new(group: Box<dyn Group>) -> Self {
        Self {
            group,
            last: Some(Reading::default()),
        }
    }

    /// The counts since the last call, if the group was counting for all the time that its thread
    /// ran. A thread that `may_sleep` need not have run at all.
    pub fn take(&mut self, may_sleep: bool) -> Result<Vec<u64>, String> {
        let last = self.last.take();
        let now = self.group.read();
        let now = now.map_err(|error| format!("the counters could not be read: {error}"))?;
        let now = &*self.last.insert(now);
        let last = last.ok_or("the previous reading was lost")?;

        let enabled = now.enabled_ns.saturating_sub(last.enabled_ns);
        let running = now.running_ns.saturating_sub(last.running_ns);
        if running == 0 && (enabled > 0 || !may_sleep) {
            return Err("its group was never scheduled".to_owned());
        }
        // Some kernels report a little more time running than enabled.
        if running < enabled {
            return Err("its group was counting for only part of the call".to_owned());
        }
        let earlier = last.counts.iter().chain(std::iter::repeat(&0));
        let pairs = now.counts.iter().zip(earlier);
        let counts: Option<_> = pairs.map(|(new, old)| new.checked_sub(*old)).collect();
        counts.ok_or_else(|| "a counter ran backwards".to_owned())
    }
}
