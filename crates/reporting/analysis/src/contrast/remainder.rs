//! Names what is left when every cause with a price has had its share.
//!
//! A time is a number of instructions times the time of each, so the logarithm of a ratio of times
//! is the sum of two parts. The part that comes from the number is put down to `instructions`,
//! as far as the time at each line bears that out.

use maxsq_record::{Cause, Side, metric};

use super::profiles::{PricedLines, Profiles};
use super::rest::Rest;
use super::share::{Doubt, Kind, Share};
use super::state::State;
use crate::counts::{INSTRUCTIONS, L1_MISSES};
use crate::stats::mean;

/// Evidence speaks for the remainder, or against it, from this share of it on.
const MOST: f64 = 0.5;

/// A fraction of the rest, from 0 to 1.
#[derive(Default)]
struct Part {
    likely: f64,
    /// If each extra instruction took as long as the slower solver's do on average.
    most: f64,
}

/// All the shares of `rest`, with the remainder as the last.
pub(super) fn name(mut rest: Rest, end: &State<'_>, profiles: Option<&Profiles<'_>>) -> Vec<Share> {
    let cause = match part_of_instructions(&rest, end, profiles) {
        None => Cause::Unexplained,
        Some(part) if part.likely >= MOST => {
            // They get all of it, but the evidence is for their part alone.
            rest.doubt = rest.doubt + Doubt::between(1.0, [part.likely, 1.0]).scaled(rest.mean());
            Cause::Instructions
        }
        Some(part) => {
            let is_slow = are_instructions_slow(&rest, end, profiles);
            take_instructions(&mut rest, part);
            if is_slow {
                Cause::SlowInstructions
            } else {
                Cause::Unexplained
            }
        }
    };
    let remainder = Share::new(cause, Kind::Remainder, "the remainder", rest.per_seed);
    let mut shares = rest.shares;
    shares.extend(remainder.map(|share| share.with_doubt(rest.doubt)));
    shares
}

fn take_instructions(rest: &mut Rest, part: Part) {
    // Adding zero turns −0 into 0.
    let per_seed = rest.per_seed.map(|ns| part.likely * ns + 0.0);
    // Extra instructions can also hide behind slow ones, and then cost nothing.
    let doubt = Doubt::between(part.likely, [0.0, part.most]).scaled(rest.mean());
    let name = "estimated from counts";
    if let Some(share) = Share::new(Cause::Instructions, Kind::Estimate, name, per_seed) {
        rest.take(share.with_doubt(doubt));
    }
}

/// How much of `rest` the number of instructions accounts for. `None` if they were not counted, or
/// not in every thread.
fn part_of_instructions(
    rest: &Rest,
    end: &State<'_>,
    profiles: Option<&Profiles<'_>>,
) -> Option<Part> {
    if profiles.is_some_and(Profiles::has_threads) {
        return None;
    }
    let instructions = rest.instructions?;
    let slower = Side::paying(rest.mean());
    let fewer = instructions[slower.other()];
    let mut more = instructions[slower];
    let times = end.times().map(|time| mean(time.values()));
    let usual_ns = times[slower.other()].min(times[slower] * fewer / more) / fewer;
    let by_line = profiles
        .and_then(|found| found.priced(slower, |costs| Some(costs.instructions as f64 * usual_ns)));
    // Instructions that run in the shadow of others take no time, and so explain none.
    more -= by_line.as_ref().map_or(0.0, PricedLines::far_too_dear) / usual_ns;
    if more <= fewer + INSTRUCTIONS.floor {
        return Some(Part::default());
    }
    // An estimate can leave nothing but its own doubt, which a few instructions do not account for.
    let to_explain = rest.mean().abs().max(rest.doubt.up).max(rest.doubt.down);
    let time_ratio = 1.0 + to_explain / times[slower.other()];
    let by_count = (more / fewer).ln() / time_ratio.ln();
    // Cheap instructions on one line do not account for the time of slow ones on another.
    let at_slow_lines = by_line.as_ref().map_or(0.0, PricedLines::far_too_slow);
    let by_clock = 1.0 - at_slow_lines / to_explain;
    Some(Part {
        likely: by_count.min(by_clock).clamp(0.0, 1.0),
        most: ((1.0 - fewer / more) / (1.0 - 1.0 / time_ratio)).min(1.0),
    })
}

/// Whether `rest` is clearly there, is spent in user mode, and cannot be waiting for memory.
fn are_instructions_slow(rest: &Rest, end: &State<'_>, profiles: Option<&Profiles<'_>>) -> bool {
    let is_most = |ns: f64| ns / rest.mean() >= MOST;
    let estimate = rest.per_seed.mean();
    let is_clear = estimate.is_some_and(|rest| rest.above(0.0) || rest.below(0.0));
    let were_misses_priced =
        end.counted(L1_MISSES).is_some() && end.group.data.measured().is_some();

    // Samples have had the kernel's time taken out already.
    let in_kernel = match profiles {
        Some(_) => Some(0.0),
        None => end.excess(metric::SYSTEM_NS),
    };
    let on_cpu = end.excess(metric::CPU_NS).zip(end.excess(metric::WALL_NS));
    let is_waiting = on_cpu.is_some_and(|(cpu, wall)| is_most(wall - cpu));
    let is_in_user_mode = in_kernel.is_some_and(|ns| !is_most(ns)) && !is_waiting;

    is_clear && is_in_user_mode && were_misses_priced && !is_most(rest.disputed)
}
