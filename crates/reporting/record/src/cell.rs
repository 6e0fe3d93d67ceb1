//! The columns of samples.csv, and users' text in its cells.

use std::borrow::Cow;

/// The last column, which format 1 lacks.
pub(crate) const REPEAT: &str = "repeat";

/// The columns before the metrics.
pub(crate) const LEADING: [&str; 8] = [
    "solver",
    "rows",
    "cols",
    "density",
    "seed",
    "iteration",
    "source",
    "side",
];

/// The other columns that are not metrics. They follow the fixed metrics.
pub(crate) const FURTHER: [&str; 6] = ["part", "input", "depth", "area", "batch", "flags"];

pub(crate) const FLAG_SEPARATOR: &str = "|";

const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub fn escape_cell(text: &str) -> Cow<'_, str> {
    if text.starts_with(FORMULA_STARTS) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub(crate) fn unescape_cell(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_STARTS))
        .unwrap_or(text)
}
