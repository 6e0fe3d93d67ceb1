//! What each cause claims of the gap that the steps leave. All that is particular to a cause in
//! sharing out that gap is here.

mod instructions;
mod misses;

use maxsq_record::{Cause, Pair, Side, Ticks, metric};

use super::allocator::{Claim, Grounds};
use super::clues::Clues;
use crate::counts::{L1_MISSES, PAGE_FAULTS};
use crate::stats::mean;
use crate::thresholds::{FEW_SAMPLES, MOST};

/// `None` if nothing speaks for `cause` or against it, or a step has dealt with it.
pub(super) fn of(cause: Cause, clues: &Clues<'_, '_>) -> Option<Claim> {
    match cause {
        Cause::PageFaults => sampled_faults(clues).or_else(|| misses::blocking(cause, clues)),
        Cause::BranchMisses => misses::blocking(cause, clues),
        Cause::CacheMisses => misses::of_cache(clues),
        Cause::TlbMisses => misses::of_tlb(clues),
        Cause::SystemCalls => in_kernel(clues, |ticks| ticks.system_calls),
        Cause::Instructions => instructions::claim(clues),
        // Nothing measures these. They only name a remainder.
        Cause::SlowInstructions | Cause::Unexplained => None,
    }
}

/// The cause that gets a remainder if its own claim is for most of that. Extra instructions have no
/// fixed price, so their claim may well fall short.
pub(super) const HEIR: Cause = Cause::Instructions;

/// The name of a remainder of so many nanoseconds that the [`HEIR`] does not get. If it `is_clear`
/// of the noise and lies at lines with scattered misses, it is theirs. It is slow instructions only
/// if it is clear, is spent in user mode, and cannot be more
/// instructions or waiting for memory.
pub(super) fn name_remainder(ns: f64, is_clear: bool, clues: &Clues<'_, '_>) -> Cause {
    if is_clear && misses::may_hold(ns, clues) == Some(true) {
        return Cause::CacheMisses;
    }
    let end = &clues.walk.end;
    let is_most = |excess: f64| clues.towards_slower(excess) >= MOST * ns;
    let were_counted = clues.instructions().is_some()
        && end.counted(L1_MISSES).is_some()
        && end.group.data.measured().is_some();
    // Samples have had the kernel's time taken out already.
    let in_kernel = match clues.profiles {
        Some(_) => Some(0.0),
        None => end.excess(metric::SYSTEM_NS),
    };
    let on_cpu = end.excess(metric::CPU_NS).zip(end.excess(metric::WALL_NS));
    let is_waiting = on_cpu.is_some_and(|(cpu, wall)| is_most(wall - cpu));
    let is_in_user_mode = in_kernel.is_some_and(|ns| !is_most(ns)) && !is_waiting;
    let is_disputed = is_most(clues.walk.disputed() + misses::disputed(clues));
    if is_clear && were_counted && is_in_user_mode && !is_disputed {
        Cause::SlowInstructions
    } else {
        Cause::Unexplained
    }
}

/// Interrupts are in the kernel too, so the count must agree that there were faults.
fn sampled_faults(clues: &Clues<'_, '_>) -> Option<Claim> {
    let faults = clues.walk.end.counted(PAGE_FAULTS)?.per_cell;
    let differ = clues
        .yardstick
        .differs(PAGE_FAULTS, faults.baseline, faults.candidate);
    in_kernel(clues, |ticks| ticks.faults).filter(|_| differ)
}

/// The extra time that the clock's samples show in one `mode` of the kernel.
fn in_kernel(clues: &Clues<'_, '_>, mode: fn(Ticks) -> f64) -> Option<Claim> {
    let samples = clues
        .profiles
        .as_ref()?
        .sampled
        .map(|profile| profile.total);
    let fractions = samples.map(|ticks| mode(ticks) / ticks.all());
    if fractions.baseline.max(fractions.candidate) < FEW_SAMPLES {
        return None;
    }
    let times = clues
        .walk
        .end
        .running_times()
        .map(|time| mean(time.values()));
    let excess = Pair::from_fn(|side| fractions[side] * times[side]).excess();
    let mut error = 0.0;
    for side in Side::BOTH {
        error += sampling_error(fractions[side], samples[side].all()) * times[side];
    }
    let likely = clues.towards_slower(excess);
    Some(Claim::new(
        Grounds::Sampled,
        likely,
        [likely - error, likely + error],
    ))
}

/// Two standard errors of a `fraction` of so many `samples`.
fn sampling_error(fraction: f64, samples: f64) -> f64 {
    2.0 * (fraction * (1.0 - fraction) / samples).sqrt()
}
