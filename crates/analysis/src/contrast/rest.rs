//! Shares out what no intervention could take away, from counts and their measured prices.

use maxsq_record::{Cause, Side, Source, metric};

use super::share::{Kind, Share};
use super::state::State;
use super::steps::{Intervention, Walk};
use crate::PerSeed;
use crate::counts::Count;
use crate::stats::mean;

/// Few loops beat this, so extra instructions take at least the time that it implies.
const INSTRUCTIONS_PER_CYCLE: f64 = 3.0;
/// A simulator misses the end of any long loop, which real predictors learn. Its extra misses are
/// believed only where they are at least this share of the extra branches.
const UNPREDICTABLE: f64 = 0.15;
/// The causes that have a price, the surest first.
const PRICED: [Cause; 3] = [Cause::PageFaults, Cause::BranchMisses, Cause::CacheMisses];

/// Splits the gap that is left at the end of `walk`. What remains is put down to instructions.
pub(super) fn shares(walk: &Walk<'_>) -> Vec<Share> {
    let mut rest = walk.end.gap();
    let mut shares = Vec::new();
    for cause in PRICED {
        let taken = walk.counted().find(|taken| taken.step.cause == cause);
        let Some(cost) = cost(cause, &walk.end, taken) else {
            continue;
        };
        if taken.is_some_and(|taken| !taken.step.automatic || cost == 0.0) {
            continue;
        }
        let estimate = within(&rest, cause, cost, &walk.end);
        rest = &rest - &estimate;
        let share = Share::new(cause, Kind::Estimate, "estimated from counts", estimate);
        shares.extend(share.filter(|share| taken.is_none() || share.ns_per_cell.value != 0.0));
    }
    let remainder = Share::new(Cause::Instructions, Kind::Remainder, "the remainder", rest);
    shares.extend(remainder);
    shares
}

/// The nanoseconds per cell of the candidate's extra events; `None` if none was counted and priced.
fn cost(cause: Cause, end: &State<'_>, taken: Option<&Intervention<'_>>) -> Option<f64> {
    let measured = end.group.data.measured()?;
    let priced = |count: Count| Some(left_over(count, end, taken)? * count.price(measured)?);
    Count::of(cause).filter_map(priced).reduce(|a, b| a + b)
}

/// A price is what an event can cost at most, so `cost` may not exceed what the clock leaves.
fn within(rest: &PerSeed, cause: Cause, cost: f64, end: &State<'_>) -> PerSeed {
    let left = mean(rest.values());
    if cost * left > 0.0 {
        let room = 1.0 - (executing(end).unwrap_or(0.0) / left).clamp(0.0, 1.0);
        rest.map(|ns| ns * (cost / left).min(room))
    } else if cause == Cause::CacheMisses {
        rest.map(|_| cost.abs().min(left.abs()).copysign(cost))
    } else {
        rest.map(|_| cost)
    }
}

/// The least time that the candidate's extra instructions take.
fn executing(end: &State<'_>) -> Option<f64> {
    let cycle_ns = 1.0 / end.group.data.measured()?.clock_ghz?;
    Some(end.excess(metric::INSTRUCTIONS)? * cycle_ns / INSTRUCTIONS_PER_CYCLE)
}

/// The candidate's excess of an event in a cell; 0 if it is too small to matter, or `taken` has
/// dealt with it.
fn left_over(count: Count, end: &State<'_>, taken: Option<&Intervention<'_>>) -> Option<f64> {
    let counted = end.counted(count.metric)?;
    let per_cell = counted.per_cell;
    let excess = per_cell.excess();
    if !count.differs(per_cell.baseline, per_cell.candidate) {
        return Some(0.0);
    }
    let side = Side::paying(excess);
    if taken.is_some_and(|taken| has_halved(taken, side, count, per_cell[side])) {
        return Some(0.0);
    }
    let is_simulated = counted.source != Source::Native;
    if count.cause == Cause::BranchMisses && is_simulated && are_loop_ends(excess, end) {
        return Some(0.0);
    }
    Some(excess)
}

/// Whether the solver on `side` had over twice as many events before `taken` as it has `now`.
fn has_halved(taken: &Intervention<'_>, side: Side, count: Count, now: f64) -> bool {
    let State { solvers, group } = &taken.before;
    let before = group.counted([solvers[side]], count.metric);
    before.is_some_and(|(_, [before])| now < before / 2.0)
}

fn are_loop_ends(extra_misses: f64, end: &State<'_>) -> bool {
    let extra_branches = end.excess(metric::BRANCHES);
    extra_branches.is_some_and(|branches| (0.0..UNPREDICTABLE).contains(&(extra_misses / branches)))
}
