//! What the misses and faults that no step removed may cost: their count times their measured price.

use maxsq_record::{Cause, Costs, Measured, Side, Source, metric};

use crate::contrast::allocator::{Claim, Grounds};
use crate::contrast::clues::Clues;
use crate::contrast::profiles::PricedLines;
use crate::contrast::state::State;
use crate::counts::{Count, L1_MISSES, L2_MISSES, LAST_LEVEL_MISSES};
use crate::stats::mean;
use crate::thresholds::{MOST, STREAMED, UNPREDICTABLE};

/// For a `cause` whose events hold everything else up.
pub(super) fn blocking(cause: Cause, clues: &Clues<'_, '_>) -> Option<Claim> {
    let cost = clues.towards_slower(excess_cost(cause, clues)?);
    // A simulator mispredicts what real predictors learn. A solver that would need more than all its
    // time for those misses does not have them.
    let faster_ns = clues.walk.end.mean_times()[clues.slower.other()];
    let cost = if -cost > faster_ns { 0.0 } else { cost };
    Some(Claim::priced(Grounds::Blocking, |factor| factor * cost))
}

/// As far as the time at their lines bears the misses out. Those that survive a smaller input have
/// no lines, since what was counted at one size says nothing of another.
pub(super) fn of_cache(clues: &Clues<'_, '_>) -> Option<Claim> {
    let machine = clues.walk.end.group.data.measured()?;
    let excess = cache_excess(clues)?;
    let paying = Side::paying(excess);
    let by_line = clues
        .profiles_at_end_size()
        .filter(|_| excess != 0.0)
        .and_then(|found| found.priced(paying, |costs| misses_ns(costs, machine)));
    let Some(by_line) = by_line else {
        let cost = clues.towards_slower(excess);
        return Some(Claim::priced(Grounds::Overlapping, |factor| factor * cost));
    };
    Some(borne_out(&by_line, paying, clues, |factor| {
        factor * by_line.cost()
    }))
}

/// What the candidate's further cache misses cost. Conflicts in the second level are in no count
/// that has only the first and the last.
fn cache_excess(clues: &Clues<'_, '_>) -> Option<f64> {
    let end = &clues.walk.end;
    let in_second_level = || {
        let profiles = clues.profiles_at_end_size()?;
        let conflicts = profiles.excess(|costs| Some(costs.l2_conflicts?.in_sets as f64))?;
        let cost = conflicts * past_second_level(end.group.data.measured()?)?;
        (end.counted(L2_MISSES).is_none() && clues.yardstick.is_real(cost)).then_some(cost)
    };
    Some(excess_cost(Cause::CacheMisses, clues)? + in_second_level().unwrap_or(0.0))
}

/// What the candidate's cache misses would cost, beyond what their lines bear out.
pub(super) fn disputed(clues: &Clues<'_, '_>) -> f64 {
    let Some((excess, claim)) = cache_excess(clues).zip(of_cache(clues)) else {
        return 0.0;
    };
    (claim.weight.abs() - claim.likely.abs())
        .max(0.0)
        .copysign(excess)
}

/// Whether the slower solver's scattered misses would hold most of their claims and of a remainder of
/// so many `ns`, if all went to memory. They may, since others share the last level.
pub(super) fn may_hold(ns: f64, clues: &Clues<'_, '_>) -> Option<bool> {
    let latency = clues.walk.end.group.data.measured()?.memory_latency_ns?;
    let profiles = clues.profiles_at_end_size()?;
    let from_memory = |costs: &Costs| Some(past_second_level_misses(costs)? as f64 * latency);
    let by_line = profiles.priced(clues.slower, from_memory)?;
    let claims = [of_cache(clues)?].into_iter().chain(of_tlb(clues));
    let claimed: f64 = claims.map(|claim| claim.likely.max(0.0)).sum();
    Some(by_line.borne_out(1.0) >= MOST * (claimed + ns))
}

/// Huge pages in a guest remove TLB misses only where the host's pages are huge too. So the step's
/// saving is taken off what the simulated misses cost, and the claim is for what that leaves.
pub(super) fn of_tlb(clues: &Clues<'_, '_>) -> Option<Claim> {
    let profiles = clues.profiles_at_end_size()?;
    let price = clues.walk.end.group.data.measured()?.tlb_miss_ns?;
    let taken = clues.walk.taken(Cause::TlbMisses);
    let excess = price * profiles.excess(|costs| Some(costs.tlb_misses? as f64))?;
    if !clues.yardstick.is_real(excess) || taken.is_some_and(|taken| !taken.step.automatic) {
        return None;
    }
    let paying = Side::paying(excess);
    let misses_ns = |costs: &Costs| Some(costs.tlb_misses.unwrap_or(0) as f64 * price);
    let by_line = profiles.priced(paying, misses_ns)?;
    let saved = taken.map_or(0.0, |taken| paying.sign() * mean(taken.saving().values()));
    let unsaved = |factor: f64| (factor * excess.abs() - saved).max(0.0);
    Some(borne_out(&by_line, paying, clues, unsaved))
}

/// The claim of misses that `cost` so much at a multiple of their price, where no line pays more
/// than its extra time. One load can miss both the cache and the TLB, so they weigh by that cost.
fn borne_out(
    by_line: &PricedLines,
    paying: Side,
    clues: &Clues<'_, '_>,
    cost: impl Fn(f64) -> f64,
) -> Claim {
    let paid = |factor: f64| {
        let ns = by_line.borne_out(factor).min(cost(factor));
        if paying == clues.slower { ns } else { -ns }
    };
    Claim {
        weight: cost(1.0),
        ..Claim::priced(Grounds::Overlapping, paid)
    }
}

/// The time of the misses among `costs`, if only those of streams overlap.
fn misses_ns(costs: &Costs, machine: &Measured) -> Option<f64> {
    let scattered = costs.scattered_misses?;
    let streamed = costs.l1d_misses.saturating_sub(scattered);
    let first = (scattered as f64 + STREAMED * streamed as f64) * L1_MISSES.price(machine)?;
    let last = costs.llc_misses as f64 * LAST_LEVEL_MISSES.price(machine).unwrap_or(0.0);
    let second = past_second_level_misses(costs)?;
    let priced_apart = costs.llc_misses.max(costs.tlb_misses.unwrap_or(0));
    Some(first + last + second.saturating_sub(priced_apart) as f64 * past_second_level(machine)?)
}

/// Those that no prefetcher helps. Where the second level was not simulated, any may miss it.
fn past_second_level_misses(costs: &Costs) -> Option<u64> {
    let scattered = costs.scattered_misses?;
    Some(
        costs
            .l2_conflicts
            .map_or(scattered, |second| second.misses.min(scattered)),
    )
}

fn past_second_level(machine: &Measured) -> Option<f64> {
    Some(machine.caches.last()?.latency_ns - machine.caches.get(1)?.latency_ns)
}

/// What the candidate's excess of the events of `cause` costs. `None` if they were not counted and
/// priced, or the experiment names a step for them.
fn excess_cost(cause: Cause, clues: &Clues<'_, '_>) -> Option<f64> {
    let machine = clues.walk.end.group.data.measured()?;
    if clues
        .walk
        .taken(cause)
        .is_some_and(|taken| !taken.step.automatic)
    {
        return None;
    }
    let cost = |count: Count| Some(left_over(count, clues)? * count.price(machine)?);
    Count::of(cause).filter_map(cost).reduce(|sum, ns| sum + ns)
}

/// The candidate's excess of an event in a cell; 0 if it is too small to matter, or a step has taken
/// most of it away.
fn left_over(count: Count, clues: &Clues<'_, '_>) -> Option<f64> {
    let end = &clues.walk.end;
    let counted = end.counted(count)?;
    let per_cell = counted.per_cell;
    let excess = per_cell.excess();
    if !clues
        .yardstick
        .differs(count, per_cell.baseline, per_cell.candidate)
    {
        return Some(0.0);
    }
    let paying = Side::paying(excess);
    let taken = clues.walk.taken(count.cause);
    let before = taken.and_then(|taken| taken.before.counted(count));
    if before.is_some_and(|before| per_cell[paying] < MOST * before.per_cell[paying]) {
        return Some(0.0);
    }
    let is_simulated = counted.source != Source::Native;
    if count.cause == Cause::BranchMisses && is_simulated && are_loop_ends(excess, end) {
        return Some(0.0);
    }
    Some(excess)
}

fn are_loop_ends(extra_misses: f64, end: &State<'_>) -> bool {
    let extra_branches = end.excess(metric::BRANCHES);
    extra_branches.is_some_and(|branches| (0.0..UNPREDICTABLE).contains(&(extra_misses / branches)))
}
