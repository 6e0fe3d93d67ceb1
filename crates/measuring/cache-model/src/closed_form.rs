//! Misses per cell from reuse distances alone, without a trace.
//!
//! An LRU set with A ways keeps a line until A others have passed through it. If λ lines pass
//! through a set between two uses, the share that misses is clamp(λ − A, 0, 1). For adjacent bytes
//! that is a step where the reuse distance reaches the capacity C.
//!
//! The two submodules write w for the cells in a line of the walk, B for the bytes in a cache line,
//! s for the bytes of an entry (with spacing, at most B) and p for the density. Both assume random
//! cells and line-aligned buffers.

mod matched;
mod strided;

use crate::Level;

/// A recurrence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// A full table, or a ring of its lines.
    DpFull,
    /// One line of sides.
    DpRolling,
    /// One line of run lengths.
    Frequency,
}

/// Storage and walk order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Walk {
    /// Row-major, walked along rows.
    RowMajor,
    /// Column-major, walked down columns.
    ColMajor,
    /// Column-major, walked along rows.
    Strided,
}

/// One call of a solver on a random matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Case {
    /// The recurrence.
    pub family: Family,
    /// Storage and walk order.
    pub layout: Walk,
    /// The matrix's rows.
    pub rows: u64,
    /// Its columns.
    pub cols: u64,
    /// The share of cells under which the table is read: the density, or 1 if branch-free.
    pub density: f64,
    /// The size of a table entry.
    pub entry_bytes: u64,
    /// The lines of a ring that stands in for the full table.
    pub ring: Option<u64>,
    /// Entries lie this many entries apart; 1 for adjacent ones.
    pub spacing: u64,
    /// Whether the same call has just run. If not, the caches start empty.
    pub warm: bool,
}

/// Data that is used again, and so can hit or miss.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reuse {
    /// What one line of the walk leaves for the next.
    PreviousLine,
    /// A ring's line, when its turn comes again.
    Ring,
    /// A cache line of input, in the next row of a strided walk.
    Input,
    /// Everything, from one call to the next.
    WholeCall,
}

/// A width at which a reuse stops fitting in a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Threshold {
    /// The index of the level.
    pub level: usize,
    /// What no longer fits.
    pub reuse: Reuse,
    /// The cells in a line of the walk: rows for [`Walk::ColMajor`], else columns.
    pub width: f64,
}

/// Misses per cell at each level. `None` for an empty matrix, a geometry that cannot be simulated,
/// and a strided walk with a ring or spacing.
pub fn misses_per_cell(case: Case, levels: &[Level]) -> Vec<Option<f64>> {
    if !case.is_modelled(levels) {
        return vec![None; levels.len()];
    }
    let mut reaching = f64::INFINITY;
    let at_level = |&level: &Level| {
        let alone = match case.layout {
            Walk::Strided => strided::misses_per_cell(case, level),
            _ => matched::misses_per_cell(case, level),
        };
        reaching = reaching.min(alone);
        Some(reaching)
    };
    levels.iter().map(at_level).collect()
}

/// The widths at which [`misses_per_cell`] changes, all else in `case` staying as it is.
pub fn thresholds(case: Case, levels: &[Level]) -> Vec<Threshold> {
    if !case.is_modelled(levels) {
        return Vec::new();
    }
    let mut found = Vec::new();
    for (index, &level) in levels.iter().enumerate() {
        let mut loads = match case.layout {
            Walk::Strided => strided::loads(case, level),
            _ => matched::loads(case, level),
        };
        if case.warm {
            loads.push((Reuse::WholeCall, case.whole_call_load(level)));
        }
        found.extend(loads.into_iter().map(|(reuse, load)| Threshold {
            level: index,
            reuse,
            width: case.width() as f64 * f64::from(level.ways) / load,
        }));
    }
    found
}

impl Case {
    /// The cells in a line of the walk.
    pub fn width(self) -> u64 {
        match self.layout {
            Walk::ColMajor => self.rows,
            _ => self.cols,
        }
    }

    fn height(self) -> u64 {
        match self.layout {
            Walk::ColMajor => self.cols,
            _ => self.rows,
        }
    }

    fn is_modelled(self, levels: &[Level]) -> bool {
        let sides = [self.rows, self.cols, self.entry_bytes, self.spacing];
        Level::check(levels).is_ok()
            && sides.iter().all(|side| (1..1 << 31).contains(side))
            && (0.0..=1.0).contains(&self.density)
            && self.ring.is_none_or(|ring| ring >= 2)
            && (self.layout != Walk::Strided || (self.ring.is_none() && self.spacing == 1))
    }

    /// The ring's lines, if the walk comes round to them again.
    fn ring(self) -> Option<u64> {
        let comes_round = |&ring: &u64| self.family == Family::DpFull && ring <= self.height();
        self.ring.filter(comes_round)
    }

    fn table_lines(self) -> u64 {
        match self.family {
            Family::DpFull => self.ring().unwrap_or(self.height() + 1),
            _ => 1,
        }
    }

    fn entry_stride(self) -> u64 {
        self.entry_bytes * self.spacing
    }

    /// The entries in a table line. A full table has a border.
    fn table_width(self) -> u64 {
        self.width() + u64::from(self.family == Family::DpFull)
    }

    fn cells(self) -> f64 {
        (self.rows * self.cols) as f64
    }

    fn whole_call_load(self, level: Level) -> f64 {
        let entries = (self.table_width() * self.table_lines()) as f64;
        self.cells() * load_per_value(1, level)
            + entries * load_per_value(self.entry_stride(), level)
    }

    /// The share of cache lines that miss when a call first touches them.
    fn first_touch(self, level: Level) -> f64 {
        if self.warm {
            evicted(self.whole_call_load(level), level)
        } else {
            1.0
        }
    }
}

/// Cache lines for each of many values that lie `stride` bytes apart.
fn lines_per_value(stride: u64, level: Level) -> f64 {
    (stride as f64 / f64::from(level.line_bytes)).min(1.0)
}

/// The share of sets that such values reach: a stride of whole lines may skip some.
fn reach(stride: u64, level: Level) -> f64 {
    let line = u64::from(level.line_bytes);
    match stride % line {
        0 => 1.0 / gcd(stride / line, level.sets()) as f64,
        _ => 1.0,
    }
}

/// What each such value adds to the lines in a set that it reaches.
fn load_per_value(stride: u64, level: Level) -> f64 {
    lines_per_value(stride, level) / (reach(stride, level) * level.sets() as f64)
}

/// The share of lines that are gone at their next use, when `load` lines pass through each set.
fn evicted(load: f64, level: Level) -> f64 {
    (load - f64::from(level.ways)).clamp(0.0, 1.0)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
