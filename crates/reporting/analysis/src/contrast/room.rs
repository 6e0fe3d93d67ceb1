//! How much of the remaining gap an estimate may take.
//!
//! A count times a price can exceed the time that is there. So an estimate gets only what the
//! clock leaves, once the extra instructions and any rival cause have had theirs.

use maxsq_record::{Cause, Side};

use super::estimates::Priced;
use super::rest::Rest;
use super::state::State;
use crate::stats::mean;

/// Few loops beat this, so instructions take at least the time that it implies.
const INSTRUCTIONS_PER_CYCLE: f64 = 3.0;

/// Nanoseconds per cell, for each end of the estimate's interval and for its value.
pub(super) struct Room {
    pub least: f64,
    pub likely: f64,
    pub most: f64,
}

impl Room {
    /// For a cost of the faster solver, which widens the rest instead of filling it.
    pub fn for_faster(cause: Cause, rest: &Rest) -> Self {
        let ns = if cause == Cause::CacheMisses {
            rest.mean().abs()
        } else {
            f64::INFINITY
        };
        Self {
            least: ns,
            likely: ns,
            most: ns,
        }
    }

    /// For a cost of the slower solver. A `rival` comes next, and may lay claim to the same time.
    pub fn for_slower(
        priced: &Priced,
        rival: Option<&Priced>,
        rest: &Rest,
        end: &State<'_>,
    ) -> Self {
        let slower = Side::paying(rest.mean());
        let left = rest.mean().abs();
        let executing = Executing::of(slower, rest, end).unwrap_or_default();
        let free = (left - executing.least).max(0.0);
        // Earlier estimates may have taken too much or too little.
        let doubt = rest.doubt.scaled(slower.sign());
        let mut room = Self {
            least: (left - executing.usual - doubt.down).clamp(0.0, free),
            likely: free,
            most: free + doubt.up,
        };
        if let Some(rival) = rival.filter(|rival| rival.value * priced.value > 0.0) {
            let in_proportion = free * priced.by_count / (priced.by_count + rival.by_count);
            room.likely = in_proportion.max(free - rival.value.abs());
            room.least = (room.least - rival.dearest.abs()).max(0.0);
        }
        room
    }
}

/// The nanoseconds per cell that one solver's extra instructions take.
#[derive(Default)]
struct Executing {
    /// If they first fill the cycles in which the other solver waits.
    least: f64,
    /// At the other solver's pace.
    usual: f64,
}

impl Executing {
    fn of(side: Side, rest: &Rest, end: &State<'_>) -> Option<Self> {
        let shortest_ns = 1.0 / (end.group.data.measured()?.clock_ghz? * INSTRUCTIONS_PER_CYCLE);
        let counts = rest.instructions?;
        let other_count = counts[side.other()];
        let other_ns = mean(end.times()[side.other()].values());
        let extra = (counts[side] - other_count).max(0.0);
        let waiting_ns = (other_ns - other_count * shortest_ns).max(0.0);
        Some(Self {
            least: (extra * shortest_ns - waiting_ns).max(0.0),
            usual: extra * other_ns / other_count,
        })
    }
}
