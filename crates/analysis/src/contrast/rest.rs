//! Shares out the gap that no step could take away, from the surest evidence to the weakest.

use maxsq_record::{Cause, Pair, Side, Ticks, metric};

use super::estimates::{self, Priced};
use super::profiles::Profiles;
use super::remainder;
use super::share::{Doubt, Kind, Share};
use super::state::State;
use super::steps::Walk;
use crate::PerSeed;
use crate::counts::PAGE_FAULTS;
use crate::stats::mean;

/// Few loops beat this, so extra instructions take at least the time that it implies.
const INSTRUCTIONS_PER_CYCLE: f64 = 3.0;
/// A solver with a smaller share of its samples in system calls only allocates and frees.
const FEW_SAMPLES: f64 = 0.02;

/// What is left of the gap, and the shares that have been taken out of it.
pub(super) struct Rest {
    pub per_seed: PerSeed,
    pub doubt: Doubt,
    pub shares: Vec<Share>,
    /// The time that one piece of evidence puts down to misses, and another does not.
    pub disputed: f64,
}

/// Splits what `walk` leaves of the gap.
pub(super) fn shares(walk: &Walk<'_>) -> Vec<Share> {
    let profiles = Profiles::last_of(walk);
    let profiles = profiles.as_ref();
    let mut rest = Rest {
        per_seed: walk.rest(),
        doubt: Doubt::default(),
        shares: Vec::new(),
        disputed: walk.disputed(),
    };
    for cause in [Cause::SystemCalls, Cause::PageFaults] {
        if let Some(share) = profiles.and_then(|found| in_kernel(cause, &walk.end, found)) {
            rest.take(share);
        }
    }
    for cause in [
        Cause::PageFaults,
        Cause::BranchMisses,
        Cause::CacheMisses,
        Cause::TlbMisses,
    ] {
        let is_sampled = rest.shares.iter().any(|share| share.cause == cause);
        if !is_sampled && let Some(priced) = estimates::of(cause, walk, profiles) {
            rest.take_priced(cause, &priced, &walk.end);
        }
    }
    remainder::name(rest, &walk.end, profiles)
}

impl Rest {
    pub fn mean(&self) -> f64 {
        mean(self.per_seed.values())
    }

    pub fn take(&mut self, share: Share) {
        self.per_seed = &self.per_seed - &share.per_seed;
        self.doubt = self.doubt + share.doubt.scaled(-1.0);
        self.shares.push(share);
    }

    fn take_priced(&mut self, cause: Cause, priced: &Priced, end: &State<'_>) {
        let left = self.mean();
        let is_paid_by_slower = priced.value * left > 0.0;
        // A price is what an event can cost at most, so it may not exceed what the clock leaves.
        let most = if is_paid_by_slower {
            let executing = least_time_executing(end).unwrap_or(0.0);
            left.abs() * (1.0 - (executing / left).clamp(0.0, 1.0))
        } else if cause == Cause::CacheMisses {
            left.abs()
        } else {
            f64::INFINITY
        };
        let within = |cost: f64| cost.clamp(-most, most);
        let value = within(priced.value);
        let per_seed = if is_paid_by_slower {
            self.per_seed.map(|ns| ns * value / left)
        } else {
            self.per_seed.map(|_| value)
        };
        let doubt = Doubt::between(value, [within(priced.cheapest), within(priced.dearest)]);
        self.disputed += priced.disputed;
        if let Some(share) = Share::new(cause, Kind::Estimate, "estimated from counts", per_seed) {
            self.take(share.with_doubt(doubt));
        }
    }
}

/// The least time that the candidate's extra instructions take.
fn least_time_executing(end: &State<'_>) -> Option<f64> {
    let cycle_ns = 1.0 / end.group.data.measured()?.clock_ghz?;
    Some(end.excess(metric::INSTRUCTIONS)? * cycle_ns / INSTRUCTIONS_PER_CYCLE)
}

/// The candidate's extra time in the kernel for `cause`, where the samples show any.
fn in_kernel(cause: Cause, end: &State<'_>, profiles: &Profiles<'_>) -> Option<Share> {
    let samples = profiles.sampled.map(|profile| profile.total);
    let of_cause = |ticks: Ticks| match cause {
        Cause::PageFaults => ticks.faults / ticks.all(),
        _ => ticks.system_calls / ticks.all(),
    };
    let fractions = samples.map(of_cause);
    if fractions.baseline.max(fractions.candidate) < FEW_SAMPLES {
        return None;
    }
    // Interrupts are in the kernel too, so the count must agree that there were faults.
    if cause == Cause::PageFaults {
        let faults = end.counted(PAGE_FAULTS)?.per_cell;
        if !PAGE_FAULTS.differs(faults.baseline, faults.candidate) {
            return None;
        }
    }
    let times = end.times();
    let in_kernel = Pair::from_fn(|side| times[side].map(|ns| ns * fractions[side]));
    let mut error = 0.0;
    for side in Side::BOTH {
        error += sampling_error(fractions[side], samples[side].all()) * mean(times[side].values());
    }
    let name = "estimated from samples of the clock";
    let share = Share::new(cause, Kind::Estimate, name, in_kernel.as_ref().excess())?;
    Some(share.with_doubt(Doubt::between(0.0, [-error, error])))
}

/// Two standard errors of a `fraction` of so many `samples`.
fn sampling_error(fraction: f64, samples: f64) -> f64 {
    2.0 * (fraction * (1.0 - fraction) / samples).sqrt()
}
