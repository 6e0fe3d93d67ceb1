//! Whether a count matters, by what it costs beside the gap that is to be explained.

use maxsq_record::{Measured, Pair};

use super::Count;
use crate::thresholds::{MOVED, NARROWEST_GAP, REAL_SHARE, SMALLEST_SAVING};

/// One gap, and the prices that turn counts into parts of it.
#[derive(Debug, Clone, Copy)]
pub struct Yardstick<'a> {
    gap_ns: f64,
    machine: Option<&'a Measured>,
}

impl<'a> Yardstick<'a> {
    /// For two solvers that take so many nanoseconds a cell on `machine`.
    pub fn new(times: Pair<f64>, machine: Option<&'a Measured>) -> Self {
        let longer = times.baseline.max(times.candidate);
        let gap = times.excess().abs().max(NARROWEST_GAP * longer);
        Self {
            gap_ns: gap,
            machine,
        }
    }

    /// Whether a cost of so many nanoseconds a cell matters, in either direction.
    pub fn is_real(&self, ns: f64) -> bool {
        ns.abs() > REAL_SHARE * self.gap_ns
    }

    /// Whether so many more or fewer events in a cell matter.
    pub fn matters(&self, count: Count, events: f64) -> bool {
        self.is_real(self.cost(count, events))
    }

    /// Roughly what so many more or fewer events in a cell come to, in nanoseconds.
    pub fn cost(&self, count: Count, events: f64) -> f64 {
        let measured = self.machine.and_then(|machine| count.price(machine));
        events.abs() * measured.unwrap_or(count.typical_ns)
    }

    /// Whether a step can show that it saves so many nanoseconds, if other processes time it.
    pub fn is_worth_a_step(&self, ns: f64) -> bool {
        ns > SMALLEST_SAVING * self.gap_ns
    }

    /// Whether two figures per cell clearly differ, and by enough to matter.
    pub fn differs(&self, count: Count, one: f64, other: f64) -> bool {
        one.max(other) > MOVED * one.min(other) && self.matters(count, one - other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::INSTRUCTIONS;

    #[test]
    fn a_count_matters_by_its_share_of_the_gap_at_any_scale() {
        let differ = |scale: f64, instructions: [f64; 2]| {
            let yardstick = Yardstick::new([2.0 * scale, 3.0 * scale].into(), None);
            yardstick.differs(INSTRUCTIONS, instructions[0], instructions[1])
        };
        assert!(differ(0.01, [0.14, 0.19]));
        assert!(!differ(100.0, [0.14, 0.19]));
        assert!(differ(100.0, [1400.0, 1900.0]));
        assert!(!differ(100.0, [1400.0, 1500.0]));
    }
}
