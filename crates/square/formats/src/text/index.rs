//! Tells a column of row labels from the first column of data.

use std::collections::HashSet;

use super::fields::{cell, counting, is_bit};
use super::lines::Line;
use super::table::TextTable;
use crate::Delimiter;
use crate::error::{Result, fail};

const INDEX_NAMES: [&str; 7] = ["index", "idx", "id", "row", "name", "label", "unnamed: 0"];

/// What the first column looks like.
pub(super) struct Column {
    /// No entry is a cell.
    pub is_words: bool,
    /// Its first and last entries, if it counts up by one from 0 or 1.
    pub counts: Option<(usize, usize)>,
    is_distinct: bool,
    is_bits: bool,
    /// Quoted where the cells are not, as R writes row names.
    is_set_apart: bool,
}

impl Column {
    pub fn of(table: &TextTable, rows: &[Line]) -> Self {
        let labels = || {
            rows.iter()
                .map(|&row| table.fields(row).next().unwrap_or_default())
        };
        let quotes_only_label = |row: &Line| row.text.starts_with('"') && !row.text.ends_with('"');
        Self {
            is_words: labels().all(|label| !label.is_empty() && cell(label).is_none()),
            counts: counting(labels()),
            is_distinct: are_distinct(labels()),
            is_bits: labels().all(is_bit),
            is_set_apart: rows.iter().all(quotes_only_label),
        }
    }

    /// Whether it could not be a column of zeros and ones, and could be labels.
    pub fn is_evident(&self) -> bool {
        self.is_words || self.is_distinct && (!self.is_bits || self.is_set_apart)
    }
}

pub(super) fn are_distinct<'a>(mut labels: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    labels.all(|label| seen.insert(label))
}

pub(super) fn is_index_name(name: &str) -> bool {
    INDEX_NAMES
        .iter()
        .any(|known| name.eq_ignore_ascii_case(known))
}

/// Why the first column is not data, if it is not. `names` is the line that may head the columns.
pub(super) fn find(
    table: &TextTable,
    names: Option<Line>,
    rows: &[Line],
) -> Result<Option<&'static str>> {
    if table.width < 2 || table.delimiter == Delimiter::None {
        return Ok(None);
    }
    if rows.iter().all(|&row| table.fields(row).next() == Some("")) {
        return Ok(Some("which is empty"));
    }
    let column = Column::of(table, rows);
    let fields: Vec<&str> = names.iter().flat_map(|&line| table.fields(line)).collect();
    let corner = fields.first().filter(|_| fields.len() == table.width);
    let is_short = fields.len() + 1 == table.width;
    let are_numbers = |labels: &[&str]| labels.iter().all(|label| cell(label).is_some());
    let is_marked = match corner {
        Some(&"") => true,
        Some(name) if cell(name).is_none() && are_numbers(&fields[1..]) => true,
        Some(name) => is_index_name(name) && column.is_distinct,
        None => is_short && (are_numbers(&fields) || column.is_set_apart),
    };
    // In one row alone, a word is as likely a slip as a name.
    if is_marked || column.is_words && (rows.len() > 1 || corner.is_some() || is_short) {
        return Ok(Some("the row labels"));
    }
    let is_headed = corner.is_some() || is_short;
    let rest_is_bits = || {
        rows.iter()
            .all(|&row| table.fields(row).skip(1).all(is_bit))
    };
    let is_ambiguous = match column.counts {
        Some((_, last)) if last > 1 && (rows.len() > 2 || is_headed) => {
            if !table.options.has_rule() || rest_is_bits() {
                return Ok(Some("the row numbers"));
            }
            true
        }
        // Either a title has one word too few, or a header leaves out the index.
        _ => {
            is_short
                && fields.len() > 1
                && (column.counts.is_some() || column.is_evident() && table.options.has_rule())
        }
    };
    if is_ambiguous {
        fail!(
            "line {}: the first column may be row numbers or data; give --skip-cols 1 to skip it, \
             or --skip-cols 0 to keep it",
            rows[0].number
        );
    }
    Ok(None)
}
