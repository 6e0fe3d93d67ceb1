//! Shares out what no intervention could take away, from counts and their measured prices.

use itertools::chain;
use maxsq_record::{Cause, Measured, Source, metric};

use super::steps::{Intervention, State};
use super::{Kind, Share};
use crate::counts::Count;
use crate::stats::mean;

/// Few loops beat this, so extra instructions take at least the time that it implies.
const INSTRUCTIONS_PER_CYCLE: f64 = 3.0;
/// A simulator misses the end of any long loop, which real predictors learn. Its extra misses are
/// believed only where they are at least this share of the extra branches.
const UNPREDICTABLE: f64 = 0.15;

/// The nanoseconds of one event, if nothing overlaps with it.
pub(crate) fn price(measured: &Measured, event: &str) -> Option<f64> {
    let latency = |level: usize| Some(measured.caches.get(level)?.latency_ns);
    match event {
        metric::PAGE_FAULTS => measured.page_fault_ns,
        metric::BRANCH_MISSES => measured.branch_miss_ns,
        metric::L1D_MISSES => Some(latency(1)? - latency(0)?),
        metric::LLC_MISSES => Some(measured.memory_latency_ns? - latency(1)?),
        _ => Some(1.0 / measured.clock_ghz?),
    }
}

/// Splits the gap that is left in `end`. The surest price goes first, and what remains is put down
/// to instructions.
pub(super) fn of_the_rest(end: &State<'_>, interventions: &[Intervention<'_>]) -> Vec<Share> {
    let (mut rest, mut shares) = (end.gap(), Vec::new());
    let price = |event| price(end.group.data.measured()?, event);
    let extra = end.excess(metric::INSTRUCTIONS).zip(price(metric::CYCLES));
    let executing = extra.map_or(0.0, |(count, ns)| count * ns / INSTRUCTIONS_PER_CYCLE);
    for cause in [Cause::PageFaults, Cause::BranchMisses, Cause::CacheMisses] {
        let mut counted = interventions.iter().filter(|step| step.objection.is_none());
        let taken = counted.find(|taken| taken.step.cause == cause);
        let priced = |count: Count| Some(left_over(count, end, taken)? * price(count.metric)?);
        let cost = Count::of(cause).filter_map(priced).reduce(|a, b| a + b);
        let is_left = |&cost: &f64| taken.is_none_or(|taken| taken.step.automatic && cost != 0.0);
        let Some(cost) = cost.filter(is_left) else {
            continue;
        };
        let left = mean(rest.values());
        let per_seed = if cost * left > 0.0 {
            // A price is what an event can cost at most, so it may not exceed what the clock leaves.
            let room = 1.0 - (executing / left).clamp(0.0, 1.0);
            rest.map(|ns| ns * (cost / left).min(room))
        } else if cause == Cause::CacheMisses {
            rest.map(|_| cost.abs().min(left.abs()).copysign(cost))
        } else {
            rest.map(|_| cost)
        };
        rest = &rest - &per_seed;
        let share = Share::new(cause, Kind::Estimate, "estimated from counts", per_seed);
        shares.extend(share.filter(|share| taken.is_none() || share.ns_per_cell.value != 0.0));
    }
    let remainder = Share::new(Cause::Instructions, Kind::Remainder, "the remainder", rest);
    chain(shares, remainder).collect()
}

/// The candidate's excess of an event in a cell; 0 if it is too small to matter, or `taken` has
/// dealt with it.
fn left_over(count: Count, end: &State<'_>, taken: Option<&Intervention<'_>>) -> Option<f64> {
    let (source, [baseline, candidate]) = end.group.counted(end.solvers, count.metric)?;
    let (side, excess) = (usize::from(candidate > baseline), candidate - baseline);
    let start = taken.map(|taken| &taken.states[0]);
    let before = start.and_then(|start| start.group.counted([start.solvers[side]], count.metric));
    let was_taken = before.is_some_and(|(_, [before])| baseline.max(candidate) < before / 2.0);
    let is_rare = |branches: f64| (0.0..UNPREDICTABLE).contains(&(excess / branches));
    let is_loop_end = count.cause == Cause::BranchMisses
        && source != Source::Native
        && end.excess(metric::BRANCHES).is_some_and(is_rare);
    let is_left = count.differs(baseline, candidate) && !was_taken && !is_loop_end;
    Some(if is_left { excess } else { 0.0 })
}
