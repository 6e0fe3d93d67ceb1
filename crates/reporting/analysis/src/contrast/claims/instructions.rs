//! What the slower solver's extra instructions may cost.

use maxsq_record::Costs;

use crate::contrast::allocator::{Claim, Grounds};
use crate::contrast::clues::Clues;
use crate::contrast::profiles::PricedLines;
use crate::counts::INSTRUCTIONS;
use crate::thresholds::INSTRUCTIONS_PER_CYCLE;

/// One solver's instructions and nanoseconds in a cell.
#[derive(Clone, Copy)]
struct Work {
    instructions: f64,
    ns: f64,
}

impl Work {
    /// The nanoseconds of one instruction, on average.
    fn pace(self) -> f64 {
        self.ns / self.instructions
    }
}

pub(super) fn claim(clues: &Clues<'_, '_>) -> Option<Claim> {
    let counts = clues.instructions()?;
    let gap = clues.mean_gap();
    let faster = Work {
        instructions: counts[clues.slower.other()],
        ns: clues.walk.end.mean_times()[clues.slower.other()],
    };
    let mut slower = Work {
        instructions: counts[clues.slower],
        ns: faster.ns + gap,
    };

    let usual_ns = faster.pace().min(slower.pace());
    let at_usual_pace = |costs: &Costs| Some(costs.instructions as f64 * usual_ns);
    let profiles = clues.profiles.as_ref();
    let by_line = profiles.and_then(|found| found.priced(clues.slower, at_usual_pace));
    // Instructions that run in the shadow of others take no time, and so explain none.
    slower.instructions -= by_line.as_ref().map_or(0.0, PricedLines::far_too_dear) / usual_ns;
    let extra = slower.instructions - faster.instructions;
    if extra <= 0.0 || gap == 0.0 || !clues.yardstick.matters(INSTRUCTIONS, extra) {
        return Some(Claim::new(Grounds::Counted, 0.0, [0.0; 2]));
    }

    // Cheap instructions on one line do not account for the time of slow ones on another.
    let outside_slow_lines = gap - by_line.as_ref().map_or(0.0, PricedLines::far_too_slow);
    let clock_ghz = clues
        .walk
        .end
        .group
        .data
        .measured()
        .and_then(|machine| machine.clock_ghz);
    let low = clock_ghz.map_or(0.0, |clock_ghz| {
        beyond_idle_cycles(extra, faster, clock_ghz)
    });
    let by_count = part_of_number(faster, slower).max(low);
    let likely = by_count.min(outside_slow_lines.max(0.0));
    Some(Claim::new(
        Grounds::Counted,
        likely,
        [low, extra * slower.pace()],
    ))
}

/// The part of a gap that comes from the number of instructions, and not from their pace.
///
/// A time is the number times the pace, so the logarithm of a ratio of times is the sum of two
/// parts. With 4 times the time and 2 times the instructions, the number has half of the gap.
fn part_of_number(faster: Work, slower: Work) -> f64 {
    let of_number = libm::log(slower.instructions / faster.instructions);
    let of_time = libm::log(slower.ns / faster.ns);
    (slower.ns - faster.ns) * of_number / of_time
}

/// The least time of so many `extra` instructions: they run at full speed, and first fill the cycles
/// in which the `faster` solver waits.
///
/// At 1 GHz, 12 instructions take at least 4 ns. If the faster solver waits for 1, that leaves 3.
fn beyond_idle_cycles(extra: f64, faster: Work, clock_ghz: f64) -> f64 {
    let shortest_ns = 1.0 / (clock_ghz * INSTRUCTIONS_PER_CYCLE);
    let waiting_ns = (faster.ns - faster.instructions * shortest_ns).max(0.0);
    (extra * shortest_ns - waiting_ns).max(0.0)
}
