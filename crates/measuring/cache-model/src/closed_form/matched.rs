//! Walks that follow the storage order.
//!
//! A cache line of the previous table row is read if any of its B/s + 1 readers is a one:
//! q = 1 − (1 − p)^(B/s + 1). Between a store and the read below it come one line of input, one
//! line of stores and the share q of another. Without the border and the first pass, that gives:
//!
//! | term | misses per cell | when this exceeds C |
//! |---|---|---|
//! | input | 1/B | the whole call's footprint, or always in a cold call |
//! | full table, stores | s/B | the same |
//! | full table, top reads | q·s/B | w(1 + s + q·s) |
//! | ring of r rows, stores | s/B | w((r − 1)(1 + s) + q·s) |
//! | rolling row, frequency array | s/B | w(1 + s) |
//!
//! The left entry was just written and the diagonal one just read as the top, so they almost never
//! miss.

use super::{Case, Family, Reuse, evicted, lines_per_value, load_per_value, reach};
use crate::Level;

/// What one line of the walk puts in a set.
struct Sweep {
    input: f64,
    table: f64,
    /// The share of the previous line's cache lines that a full table reads.
    read: f64,
}

impl Sweep {
    fn new(case: Case, level: Level) -> Self {
        let width = case.width() as f64;
        // A cache line is read under any one-cell below it, or just past it, as the diagonal.
        let readers = 1.0 / lines_per_value(case.entry_stride(), level) + 1.0;
        Self {
            input: width * load_per_value(1, level),
            table: case.table_width() as f64 * load_per_value(case.entry_stride(), level),
            read: match case.family {
                Family::DpFull => 1.0 - (1.0 - case.density).powf(readers),
                _ => 0.0,
            },
        }
    }

    /// The load of `lines` lines of the walk.
    fn load(&self, lines: f64) -> f64 {
        lines * (self.input + self.table) + self.read * self.table
    }
}

pub(super) fn misses_per_cell(case: Case, level: Level) -> f64 {
    let sweep = Sweep::new(case, level);
    let height = case.height() as f64;
    let previous_line = evicted(sweep.load(1.0), level);
    let first_pass = |again: f64| if case.warm { again } else { 1.0 };
    // Whole passes over one table line that miss.
    let passes = match (case.family, case.ring()) {
        (Family::DpFull, None) => {
            (height + 1.0) * case.first_touch(level) + height * sweep.read * previous_line
        }
        (Family::DpFull, Some(ring)) => {
            let ring = ring as f64;
            let after = |lines: f64| {
                let unread = lines * sweep.input + lines.min(ring) * sweep.table;
                sweep.read * evicted(sweep.load(lines - 1.0).min(unread), level)
                    + (1.0 - sweep.read) * evicted(unread, level)
            };
            // A call ends part of the way round, and the next starts from the ring's first line.
            let last_lap = (height + 1.0) % ring;
            last_lap * first_pass(after(last_lap))
                + (ring - last_lap) * first_pass(after(ring + last_lap))
                + (height + 1.0 - ring) * after(ring)
                + height * sweep.read * previous_line
        }
        _ => first_pass(previous_line) + height * previous_line,
    };
    let shared_sets = reach(case.entry_stride(), level);
    let input = shared_sets * case.first_touch(level)
        + (1.0 - shared_sets) * first_pass(evicted(height * sweep.input, level));
    let entries_per_cell = case.table_width() as f64 / case.cells();
    input * lines_per_value(1, level)
        + passes * entries_per_cell * lines_per_value(case.entry_stride(), level)
}

pub(super) fn loads(case: Case, level: Level) -> Vec<(Reuse, f64)> {
    let sweep = Sweep::new(case, level);
    let mut loads = vec![(Reuse::PreviousLine, sweep.load(1.0))];
    loads.extend((case.ring()).map(|ring| (Reuse::Ring, sweep.load(ring as f64 - 1.0))));
    loads
}
