//! Shares out the gap that no step could take away, from the surest evidence to the weakest.

use maxsq_record::{Cause, Pair, Side, Source, Ticks};

use super::estimates::{self, Priced};
use super::profiles::Profiles;
use super::remainder;
use super::room::Room;
use super::share::{Doubt, Kind, Share, without_residue};
use super::state::State;
use super::steps::Walk;
use crate::PerSeed;
use crate::counts::PAGE_FAULTS;
use crate::stats::mean;

/// A solver with a smaller share of its samples in system calls only allocates and frees.
const FEW_SAMPLES: f64 = 0.02;

/// What is left of the gap, and the shares that have been taken out of it.
pub(super) struct Rest {
    pub per_seed: PerSeed,
    pub doubt: Doubt,
    pub shares: Vec<Share>,
    /// The time that one piece of evidence puts down to misses, and another does not.
    pub disputed: f64,
    /// Each solver's instructions in a cell, if they were counted.
    pub instructions: Option<Pair<f64>>,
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
        instructions: instructions(&walk.end, profiles),
    };
    for cause in [Cause::SystemCalls, Cause::PageFaults] {
        if let Some(share) = profiles.and_then(|found| in_kernel(cause, &walk.end, found)) {
            rest.take(share);
        }
    }
    let priced = |cause| estimates::of(cause, walk, profiles);
    for cause in [Cause::PageFaults, Cause::BranchMisses] {
        let is_sampled = rest.shares.iter().any(|share| share.cause == cause);
        if !is_sampled && let Some(priced) = priced(cause) {
            rest.take_priced(cause, &priced, None, &walk.end);
        }
    }
    // One load can miss both the cache and the TLB, so neither has the first claim on its time.
    let tlb = priced(Cause::TlbMisses);
    if let Some(cache) = priced(Cause::CacheMisses) {
        rest.take_priced(Cause::CacheMisses, &cache, tlb.as_ref(), &walk.end);
    }
    if let Some(tlb) = tlb {
        rest.take_priced(Cause::TlbMisses, &tlb, None, &walk.end);
    }
    remainder::name(rest, &walk.end, profiles)
}

impl Rest {
    pub fn mean(&self) -> f64 {
        mean(self.per_seed.values())
    }

    pub fn take(&mut self, share: Share) {
        self.per_seed = (&self.per_seed - &share.per_seed).map(without_residue);
        self.doubt = self.doubt + share.doubt.scaled(-1.0);
        self.shares.push(share);
    }

    /// A `rival` is the cause that comes next, and may lay claim to the same time.
    fn take_priced(
        &mut self,
        cause: Cause,
        priced: &Priced,
        rival: Option<&Priced>,
        end: &State<'_>,
    ) {
        let left = self.mean();
        let is_paid_by_slower = priced.value * left > 0.0;
        let room = if is_paid_by_slower {
            Room::for_slower(priced, rival, self, end)
        } else {
            Room::for_faster(cause, self)
        };
        let within = |cost: f64, most: f64| cost.clamp(-most, most);
        let value = within(priced.value, room.likely);
        let per_seed = if is_paid_by_slower {
            self.per_seed.map(|ns| ns * value / left)
        } else {
            self.per_seed.map(|_| value)
        };
        let cheapest = within(priced.cheapest, room.least);
        let dearest = within(priced.dearest, room.most);
        self.disputed += priced.disputed;
        if let Some(share) = Share::new(cause, Kind::Estimate, "estimated from counts", per_seed) {
            self.take(share.with_doubt(Doubt::between(value, [cheapest, dearest])));
        }
    }
}

/// The instructions in a cell, as a processor counts them.
fn instructions(end: &State<'_>, profiles: Option<&Profiles<'_>>) -> Option<Pair<f64>> {
    let counted = end.instructions()?;
    match profiles.and_then(Profiles::string_repeats) {
        Some(repeats) if counted.source == Source::Valgrind => {
            Some(Pair::from_fn(|side| counted.per_cell[side] - repeats[side]))
        }
        _ => Some(counted.per_cell),
    }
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
    let times = end.running_times();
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
