//! What the intervals of a virtual machine allow for the load on its host.
//!
//! Another guest on the same core slows some code more than other code, and so moves every ratio of
//! times. A host keeps one load for minutes, so a short run meets only that one, and no statistic of
//! its samples shows the others. The figures here are therefore assumed. They were fitted to
//! repeated runs on one host, and `maxsq coverage` tests them on any other.

use itertools::Itertools;

use crate::Estimate;
use crate::stats::{exp, ln};

/// A difference between two times may move by this share of itself, so equal code gets nothing.
const OF_DIFFERENCE: f64 = 1.0 / 3.0;
/// It may move by no more than this share of the time.
const OF_TIME: f64 = 0.06;
/// Blocks this far apart are taken to meet independent loads.
const SPELL_SECONDS: f64 = 300.0;

/// The default allows for nothing, as on bare metal and for counts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Allowance {
    /// 1 for a run that met one load.
    scale: f64,
}

impl Allowance {
    /// That of a guest whose blocks began so many `seconds` into the run, in rising order.
    pub(crate) fn of_guest(seconds: impl Iterator<Item = f64>) -> Self {
        let spells = seconds.map(|seconds| (seconds / SPELL_SECONDS) as u64);
        let loads = spells.dedup().count().max(1);
        Self {
            scale: (loads as f64).sqrt().recip(),
        }
    }

    pub(crate) fn max(self, other: Self) -> Self {
        Self {
            scale: self.scale.max(other.scale),
        }
    }

    /// The most that it allows for a ratio, in percent. `None` if it allows nothing.
    pub fn percent(self) -> Option<f64> {
        (self.scale > 0.0).then_some(100.0 * self.scale * OF_TIME)
    }

    /// How far a `difference` may move that is part of `time`.
    pub(crate) fn margin(self, difference: f64, time: f64) -> f64 {
        self.scale * (OF_DIFFERENCE * difference.abs()).min(OF_TIME * time)
    }

    /// Widens the interval of a ratio of times.
    pub fn widen(self, ratio: Estimate) -> Estimate {
        let margin = self.margin(ln(ratio.value), 1.0);
        if margin == 0.0 {
            return ratio;
        }
        Estimate {
            value: ratio.value,
            ..ratio.map(ln).with_error(margin).map(exp)
        }
    }
}
