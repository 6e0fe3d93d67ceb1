//! Shares out what no intervention could take away, from counts and their measured prices.

use maxsq_record::{Cause, Measured, Source, metric};

use super::steps::{Intervention, State};
use super::{Kind, Share};
use crate::counts::{COUNTS, Count};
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
    let measured = end.group.data.run().machine.measured.as_ref();
    let cycle = measured.and_then(|measured| price(measured, metric::CYCLES));
    let executing = end
        .excess(metric::INSTRUCTIONS)
        .zip(cycle)
        .map_or(0.0, |(count, ns)| count * ns / INSTRUCTIONS_PER_CYCLE);
    for cause in [Cause::PageFaults, Cause::BranchMisses, Cause::CacheMisses] {
        let taken = interventions
            .iter()
            .find(|taken| taken.step.cause == cause && taken.objection.is_none());
        let priced =
            |count: Count| Some(left_over(count, end, taken)? * price(measured?, count.metric)?);
        let costs = COUNTS
            .into_iter()
            .filter(|count| count.cause == cause)
            .filter_map(priced);
        let Some(cost) = costs
            .reduce(|a, b| a + b)
            .filter(|&cost| taken.is_none_or(|taken| taken.step.automatic && cost != 0.0))
        else {
            continue;
        };
        let left = mean(rest.values());
        let per_seed = if cost * left > 0.0 {
            // A price is what an event can cost at most, so it may not exceed what the clock leaves.
            let room = 1.0 - (executing / left).clamp(0.0, 1.0);
            rest.map(|ns| ns * (cost / left).min(room))
        } else {
            let most = if cause == Cause::CacheMisses {
                left.abs()
            } else {
                f64::INFINITY
            };
            rest.map(|_| cost.abs().min(most).copysign(cost))
        };
        rest = &rest - &per_seed;
        let share = Share::new(cause, Kind::Estimate, "estimated from counts", per_seed);
        shares.extend(share.filter(|share| taken.is_none() || share.ns_per_cell.value != 0.0));
    }
    shares.extend(Share::new(
        Cause::Instructions,
        Kind::Remainder,
        "the remainder",
        rest,
    ));
    shares
}

/// The candidate's excess of an event in a cell; 0 if it is too small to matter, or `taken` has
/// dealt with it.
fn left_over(count: Count, end: &State<'_>, taken: Option<&Intervention<'_>>) -> Option<f64> {
    let (source, [baseline, candidate]) = end.group.counted(end.solvers, count.metric)?;
    let (side, excess) = (usize::from(candidate > baseline), candidate - baseline);
    let before = taken.and_then(|taken| {
        taken.states[0]
            .group
            .counted([taken.states[0].solvers[side]], count.metric)
    });
    let was_taken = before.is_some_and(|(_, [before])| baseline.max(candidate) < before / 2.0);
    let is_loop_end = count.cause == Cause::BranchMisses
        && source != Source::Native
        && end
            .excess(metric::BRANCHES)
            .is_some_and(|branches| (0.0..UNPREDICTABLE).contains(&(excess / branches)));
    Some(
        if count.differs(baseline, candidate) && !was_taken && !is_loop_end {
            excess
        } else {
            0.0
        },
    )
}
