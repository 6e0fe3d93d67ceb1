//! The source lines behind a gap.

use std::cmp::Reverse;

use maxsq_record::{Cause, Costs, LineCosts, Side};

use super::split::Split;

/// A miss of the last level takes some ten times as long as one of the first.
const LAST_LEVEL_WEIGHT: u64 = 10;

fn weight(costs: &Costs, cause: Cause) -> u64 {
    match cause {
        Cause::PageFaults => costs.llc_write_misses,
        Cause::CacheMisses => costs.l1d_misses + LAST_LEVEL_WEIGHT * costs.llc_misses,
        Cause::BranchMisses => costs.branch_misses,
        Cause::Instructions => costs.instructions,
    }
}

impl<'a> Split<'a> {
    fn counted_lines(&self, side: Side) -> &'a [LineCosts] {
        let profile = self.group.data.run().profile(self.solvers[side].original());
        profile.map_or(&[], |profile| &profile.lines)
    }

    /// The lines of one solver, from the one that does most for `cause`. What the other solver
    /// spends on a line of the same text is taken off, since shared code explains no gap.
    pub fn hottest_lines(&self, side: Side, cause: Cause) -> Vec<&'a LineCosts> {
        let others = self.counted_lines(side.other());
        let mut lines: Vec<&LineCosts> = self.counted_lines(side).iter().collect();
        lines.sort_by_key(|line| {
            let shared = others.iter().find(|other| other.text == line.text);
            let ours = weight(&line.costs, cause);
            let theirs = shared.map_or(0, |other| weight(&other.costs, cause));
            Reverse((ours.saturating_sub(theirs), ours))
        });
        lines
    }

    /// The slower solver's line that does most for the largest cause.
    pub fn culprit(&self) -> Option<&'a LineCosts> {
        let lines = self.hottest_lines(self.slower()?, self.largest()?.cause);
        lines.first().copied()
    }
}
