//! The walk against the storage order, where it matters which sets a stride reaches.
//!
//! With m rows, neighbours lie m bytes apart in the input and s(m + 1) apart in a full table. Each
//! cell has a cache line of its own, which the next row uses again. If a row's w lines last that
//! long, the misses are those of a matched walk. If not, each buffer misses once a cell, and a full
//! table's top read adds (1 − (1 − p)²)·s/B where a line begins.
//!
//! A stride of k whole lines reaches only S / gcd(k, S) of the S sets. So the lines stop fitting at
//! about C/B columns for one buffer and C/2B for two, and gcd(k, S) times sooner at a power of two.
//! For strides near such a multiple, the lines in each set are counted over one period of the
//! stride. At a threshold itself, that can be off severalfold.

use super::{Case, Family, Reuse, gcd, lines_per_value, load_per_value, reach};
use crate::Level;

/// The bytes between neighbours in a row: of the input, and of the table.
fn strides(case: Case) -> (u64, u64) {
    (case.rows, case.table_lines() * case.entry_bytes)
}

/// How many sets get 0, 1, … lines from one row, up to one more than the ways.
fn occupancy(stride: u64, width: u64, level: Level) -> Vec<f64> {
    let sets = level.sets();
    let full = level.ways as usize + 1;
    let line = u64::from(level.line_bytes);
    let lines = (width as f64 * lines_per_value(stride, level)).ceil() as u64;
    // Addresses repeat modulo the size of a way, so one period stands for all of them.
    let step = stride.max(line) % (sets * line);
    let way = sets * line;
    let period = way / gcd(way, step);
    let mut loads = vec![0; sets as usize];
    for index in 0..lines.min(period) {
        let offset = (u128::from(index) * u128::from(step) % u128::from(way)) as u64;
        loads[(offset / line) as usize] += (lines - index).div_ceil(period);
    }
    let mut counts = vec![0.0; full + 1];
    for load in loads {
        counts[load.min(full as u64) as usize] += 1.0;
    }
    counts
}

/// The share of a row's lines that are gone in the next row. The two buffers drift past each
/// other, so a set's load from one is independent of its load from the other.
fn evicted(own: &[f64], other: &[f64], lines: f64, level: Level) -> f64 {
    let ways = level.ways as usize;
    let kept: f64 = (1..=ways)
        .map(|load| load as f64 * own[load] * other[..=ways - load].iter().sum::<f64>())
        .sum();
    (1.0 - kept / level.sets() as f64 / lines.ceil()).max(0.0)
}

/// Misses for each column of `bytes` bytes, if its lines last from row to row. A line that two
/// columns share is used in the first rows, and again in the last.
fn first_touches(case: Case, bytes: u64, level: Level) -> f64 {
    let line = u64::from(level.line_bytes);
    let lines = bytes as f64 / line as f64;
    if bytes < line {
        return case.first_touch(level) * lines;
    }
    let shared = 1.0 - gcd(bytes, line) as f64 / line as f64;
    // The rows between its uses touch all of the input's lines, but only their part of the table's.
    let input = case.cells() * load_per_value(1, level);
    let table_share = (1.0 - 1.0 / lines + line as f64 / strides(case).1 as f64).min(1.0);
    let between_uses = input + (case.whole_call_load(level) - input) * table_share;
    // A warm call finds the shared lines where the call before has just left them.
    let unseen = if case.warm { lines - shared } else { lines };
    case.first_touch(level) * unseen + shared * super::evicted(between_uses, level)
}

pub(super) fn misses_per_cell(case: Case, level: Level) -> f64 {
    let (input, table) = strides(case);
    let rows = case.rows as f64;
    let cols = case.cols as f64;
    let table_cols = case.table_width() as f64;
    let input_sets = occupancy(input, case.cols, level);
    let table_sets = occupancy(table, case.table_width(), level);
    let input_lines = lines_per_value(input, level);
    let table_lines = lines_per_value(table, level);
    let input_gone = evicted(&input_sets, &table_sets, cols * input_lines, level);
    let table_gone = evicted(&table_sets, &input_sets, table_cols * table_lines, level);
    let mix = |gone: f64, if_gone: f64, if_kept: f64| gone * if_gone + (1.0 - gone) * if_kept;
    let per_table_column = if case.family == Family::DpFull {
        // The top entry shares the new entry's cache line, except where that line begins.
        let read = 1.0 - (1.0 - case.density).powi(2);
        let straddling = read * lines_per_value(case.entry_bytes, level) * table_lines.floor();
        let if_gone = (rows + 1.0) * table_lines + rows * straddling;
        mix(table_gone, if_gone, first_touches(case, table, level))
    } else {
        table_lines * (rows * table_gone + if case.warm { table_gone } else { 1.0 })
    };
    let per_column = mix(
        input_gone,
        rows * input_lines,
        first_touches(case, input, level),
    );
    (table_cols * per_table_column + cols * per_column) / case.cells()
}

pub(super) fn loads(case: Case, level: Level) -> Vec<(Reuse, f64)> {
    let (input, table) = strides(case);
    let load = |own: u64, other: u64| {
        // A buffer that crowds into a few sets leaves most of the other's lines alone.
        let meets = reach(other, level) > 0.5;
        let beside = if meets {
            load_per_value(other, level)
        } else {
            0.0
        };
        case.cols as f64 * (load_per_value(own, level) + beside)
    };
    vec![
        (Reuse::Input, load(input, table)),
        (Reuse::PreviousLine, load(table, input)),
    ]
}
