//! Where the answer of a split may not hold.

use maxsq_record::{Cause, Side, Size, Source, flag, metric};

use super::share::Kind;
use super::split::{Split, slower_by};
use super::state::waiting_share;
use crate::counts::BRANCH_MISSES;
use crate::thresholds::{GROWTH, LINE_SHARE, SHORT_REGION};
use crate::{Case, Estimate};

/// Something that the reader of a split should know.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Caution {
    /// This solver works in several threads, of which one is sampled.
    Threads(Side),
    /// This solver spent this share of its time off the CPU.
    Waits { side: Side, share: f64 },
    /// This solver takes `factor` times as long for a cell at size `to` as at size `from`.
    Grows {
        side: Side,
        from: Size,
        to: Size,
        factor: f64,
    },
    /// The clock's own time is this share of the faster solver's.
    ShortCalls { share: f64 },
    /// Much of the gap is put down to branch misses by a simulator's count.
    SimulatedBranches,
    /// At this density the other solver is the faster. `ratio` is as in [`Split::ratio`].
    Reverses { density: f64, ratio: Estimate },
}

impl<'a> Split<'a> {
    /// They rest on every part that timed both solvers on the same kind of input.
    pub fn cautions(&self) -> Vec<Caution> {
        let mut cautions = Vec::new();
        for side in Side::BOTH {
            if self.has_threads(side) {
                cautions.push(Caution::Threads(side));
            } else if let Some(waits) = self.waiting(side) {
                // A busy machine interrupts long calls more, which would pass for growth.
                cautions.push(waits);
                continue;
            }
            cautions.extend(self.growth(side));
        }
        cautions.extend(self.short_calls());
        cautions.extend(self.simulated_branches());
        cautions.extend(self.reversals());
        cautions
    }

    fn waiting(&self, side: Side) -> Option<Caution> {
        let share = waiting_share(&self.group, self.solvers[side])?;
        Some(Caution::Waits { side, share })
    }

    /// Short calls are timed in batches, unless each needs its input renewed.
    fn short_calls(&self) -> Option<Caution> {
        let data = self.group.data;
        let empty_ns = data.run().counters.empty_region.get(metric::WALL_NS)?;
        let case = self.group.cases[0];
        let call_ns =
            self.times.baseline.value.min(self.times.candidate.value) * case.size.cells() as f64;
        let is_short =
            call_ns < SHORT_REGION * empty_ns && !data.flags().contains_key(flag::REPEATED);
        (is_short && case.size.is_of_workload()).then(|| Caution::ShortCalls {
            share: empty_ns / call_ns,
        })
    }

    fn simulated_branches(&self) -> Option<Caution> {
        let share = self
            .share(Cause::BranchMisses)
            .filter(|_| self.slower().is_some())?;
        let is_much = (share.ns_per_cell.value / self.gap.value).abs() >= LINE_SHARE;
        let is_simulated = self.start().counted(BRANCH_MISSES)?.source != Source::Native;
        (is_much && is_simulated && share.kind == Kind::Estimate)
            .then_some(Caution::SimulatedBranches)
    }

    fn related_cases(&self) -> impl Iterator<Item = &'a Case> {
        let data = self.group.data;
        let input = &self.group.cases[0].input;
        let all = data.parts().iter().flat_map(|part| data.cases(&part.name));
        all.filter(move |case| case.input == *input)
    }

    pub(super) fn growth(&self, side: Side) -> Option<Caution> {
        let time = |case: &Case| {
            let per_seed = self.group.data.time_per_cell(case, self.solvers[side]);
            per_seed.level()
        };
        let large = self.group.cases.last()?;
        let alike = |case: &&Case| case.density == large.density && time(case).is_some();
        let small = self
            .related_cases()
            .filter(alike)
            .min_by_key(|case| case.size.cells())?;
        let small_time = time(small)?;
        let large_time = time(large)?;
        let factor = large_time.value / small_time.value;
        if factor < GROWTH || !large_time.is_apart_from(small_time) {
            return None;
        }
        Some(Caution::Grows {
            side,
            from: small.size,
            to: large.size,
            factor,
        })
    }

    fn reversals(&self) -> Vec<Caution> {
        let Some(slower) = self.slower() else {
            return Vec::new();
        };
        let size = self.group.cases[0].size;
        let mut reversals = Vec::new();
        for case in self.related_cases().filter(|case| case.size == size) {
            let times = self
                .solvers
                .map(|solver| self.group.data.time_per_cell(case, solver));
            if let Some(ratio) = times.candidate.ratio(&times.baseline)
                && slower_by(ratio) == Some(slower.other())
            {
                let density = case.density;
                reversals.push(Caution::Reverses { density, ratio });
            }
        }
        reversals
    }
}
