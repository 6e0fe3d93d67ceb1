//! What was counted and sampled of both solvers as they come, before any step.

use itertools::Itertools;
use maxsq_record::{Cause, Pair, Side};

use super::split::Split;
use crate::counts::{
    BRANCH_MISSES, Count, Counted, INSTRUCTIONS, L1_MISSES, L2_MISSES, LAST_LEVEL_MISSES,
    PAGE_FAULTS,
};

/// A function of the system's libraries, and one solver's time in it.
#[derive(Debug, Clone, Copy)]
pub struct Callee<'a> {
    pub name: &'a str,
    /// Where all of that solver's time is 1.
    pub share: f64,
    pub ns_per_cell: f64,
}

impl<'a> Split<'a> {
    /// Each event, with its counts if one source has them for both.
    pub fn counts(&self) -> Vec<(Count, Option<Counted<Pair<f64>>>)> {
        let start = self.start();
        let events = [
            INSTRUCTIONS,
            BRANCH_MISSES,
            L1_MISSES,
            L2_MISSES,
            LAST_LEVEL_MISSES,
            PAGE_FAULTS,
        ];
        events.map(|count| (count, start.counted(count))).into()
    }

    /// Those of one solver, from the one with the most time.
    pub fn callees(&self, side: Side) -> Vec<Callee<'a>> {
        let Some(profile) = self.time_profile(side) else {
            return Vec::new();
        };
        let callees = profile.callees.iter().map(|(name, samples)| {
            let share = samples / profile.total.all();
            Callee {
                name,
                share,
                ns_per_cell: share * self.running_ns(side),
            }
        });
        callees
            .sorted_by(|a, b| b.share.total_cmp(&a.share))
            .collect()
    }

    /// Whether nothing but the clock has seen the slower solver, which runs in a child process.
    pub fn is_only_timed(&self) -> bool {
        let has_child = self
            .solvers
            .into_array()
            .iter()
            .any(|solver| solver.runs_in_child());
        let is_unexplained = self
            .largest()
            .is_some_and(|share| share.cause == Cause::Unexplained);
        has_child && is_unexplained && self.start().counted(INSTRUCTIONS).is_none()
    }
}
