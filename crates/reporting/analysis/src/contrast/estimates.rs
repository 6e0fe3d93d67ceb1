//! What the misses that no step removed cost: their count times their measured price.

use maxsq_record::{Cause, Costs, Measured, Side, Source, metric};

use super::profiles::Profiles;
use super::state::State;
use super::steps::{Intervention, Walk};
use crate::counts::{Count, L1_MISSES, LAST_LEVEL_MISSES};
use crate::stats::mean;

/// A simulator misses the end of any long loop, which real predictors learn. Its extra misses are
/// believed only where they are at least this share of the extra branches.
const UNPREDICTABLE: f64 = 0.15;
/// Fewer TLB misses in a cell cost next to nothing.
const FEW_TLB_MISSES: f64 = 0.005;

/// How far an event's cost in a solver may be from its price in a workload of nothing else.
struct PriceError {
    least: f64,
    most: f64,
}

/// Faults and branch misses hold everything up, but their price varies with the code around them.
const BLOCKING: PriceError = PriceError {
    least: 0.5,
    most: 1.5,
};
/// Misses are priced one after another, while a processor can wait for some ten at once.
const OVERLAPPING: PriceError = PriceError {
    least: 0.1,
    most: 1.5,
};

/// The nanoseconds per cell that the candidate pays more, at three prices.
pub(super) struct Priced {
    pub value: f64,
    pub cheapest: f64,
    pub dearest: f64,
    /// How much more it would be, if the time at its lines did not speak against that.
    pub disputed: f64,
    /// The count times the price, whatever the clock says. It weighs one cause against another.
    pub by_count: f64,
}

impl Priced {
    /// `cost` takes a multiple of the measured price.
    fn new(error: &PriceError, cost: impl Fn(f64) -> f64) -> Self {
        Self {
            value: cost(1.0),
            cheapest: cost(error.least),
            dearest: cost(error.most),
            disputed: 0.0,
            by_count: cost(1.0),
        }
    }
}

/// `None` if `cause` was not counted and priced, or a step has dealt with it.
pub(super) fn of(cause: Cause, walk: &Walk<'_>, profiles: Option<&Profiles<'_>>) -> Option<Priced> {
    let machine = walk.end.group.data.measured()?;
    let taken = walk.taken(cause);
    if taken.is_some_and(|taken| !taken.step.automatic) {
        return None;
    }
    let priced = |count: Count| Some(left_over(count, &walk.end, taken)? * count.price(machine)?);
    let cost = Count::of(cause).filter_map(priced).reduce(|a, b| a + b);
    let priced = match cause {
        Cause::PageFaults | Cause::BranchMisses => {
            let cost = cost?;
            Priced::new(&BLOCKING, |factor| factor * cost)
        }
        Cause::CacheMisses => cache_misses(cost?, machine, taken, profiles),
        Cause::TlbMisses => tlb_misses(machine, taken, profiles?)?,
        Cause::Instructions | Cause::SystemCalls | Cause::SlowInstructions | Cause::Unexplained => {
            return None;
        }
    };
    // A counted cause that costs nothing is worth saying once.
    let is_news = priced.value != 0.0 || (taken.is_none() && cause.is_always_listed());
    is_news.then_some(priced)
}

/// `cost` is what the counts of the whole call come to.
fn cache_misses(
    cost: f64,
    machine: &Measured,
    taken: Option<&Intervention<'_>>,
    profiles: Option<&Profiles<'_>>,
) -> Priced {
    let side = Side::paying(cost);
    let by_line = profiles.and_then(|found| found.priced(side, |costs| misses_ns(costs, machine)));
    let Some(by_line) = by_line.filter(|_| cost != 0.0) else {
        return Priced::new(&OVERLAPPING, |factor| factor * cost);
    };
    // The lines were counted before any step to a smaller matrix.
    let most = match taken {
        Some(_) => cost.abs(),
        None => f64::INFINITY,
    };
    let borne_out = |factor: f64| side.sign() * by_line.borne_out(factor).min(factor * most);
    let priced = Priced::new(&OVERLAPPING, borne_out);
    Priced {
        disputed: side.sign() * (cost.abs() - priced.value.abs()).max(0.0),
        by_count: side.sign() * by_line.cost().min(most),
        ..priced
    }
}

/// The time of the misses among `costs`, if none overlaps with another.
fn misses_ns(costs: &Costs, machine: &Measured) -> Option<f64> {
    let first = costs.l1d_misses as f64 * L1_MISSES.price(machine)?;
    let last = costs.llc_misses as f64 * LAST_LEVEL_MISSES.price(machine).unwrap_or(0.0);
    // Callgrind has no middle level. Scattered loads may miss that too, and no prefetcher helps
    // them.
    let priced_apart = costs.llc_misses.max(costs.tlb_misses.unwrap_or(0));
    let scattered = costs.scattered_misses?.saturating_sub(priced_apart);
    let past_second = machine.caches.last()?.latency_ns - machine.caches.get(1)?.latency_ns;
    Some(first + last + scattered as f64 * past_second)
}

/// Huge pages in a guest remove TLB misses only where the host's pages are huge too. So the step's
/// saving is taken off what the simulated misses cost, and the estimate is what that leaves.
fn tlb_misses(
    machine: &Measured,
    taken: Option<&Intervention<'_>>,
    profiles: &Profiles<'_>,
) -> Option<Priced> {
    let price = machine.tlb_miss_ns?;
    let extra = profiles.excess(|costs| Some(costs.tlb_misses? as f64))?;
    if extra.abs() < FEW_TLB_MISSES {
        return None;
    }
    let side = Side::paying(extra);
    let misses_ns = |costs: &Costs| Some(costs.tlb_misses.unwrap_or(0) as f64 * price);
    let by_line = profiles.priced(side, misses_ns)?;
    let saved = taken.map_or(0.0, |taken| side.sign() * mean(taken.saving().values()));
    let unsaved = |factor: f64| (factor * extra.abs() * price - saved).max(0.0);
    let borne_out = |factor: f64| side.sign() * by_line.borne_out(factor).min(unsaved(factor));
    Some(Priced {
        by_count: side.sign() * unsaved(1.0),
        ..Priced::new(&OVERLAPPING, borne_out)
    })
}

/// The candidate's excess of an event in a cell; 0 if it is too small to matter, or `taken` has
/// dealt with it.
fn left_over(count: Count, end: &State<'_>, taken: Option<&Intervention<'_>>) -> Option<f64> {
    let counted = end.counted(count)?;
    let per_cell = counted.per_cell;
    let excess = per_cell.excess();
    if !count.differs(per_cell.baseline, per_cell.candidate) {
        return Some(0.0);
    }
    let side = Side::paying(excess);
    let before = taken.and_then(|taken| taken.before.counted(count));
    if before.is_some_and(|before| per_cell[side] < before.per_cell[side] / 2.0) {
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
