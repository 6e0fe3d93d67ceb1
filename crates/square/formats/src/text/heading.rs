//! Tells titles, column names and sizes from the first row of data.

use super::fields::{cell, counting, has_word, is_bit, size_line};
use super::index;
use super::lines::Line;
use super::table::TextTable;
use crate::Delimiter;
use crate::error::{Result, counted, fail, quoted};

const MAX_HEADING_LINES: usize = 32;

/// The lines above the data.
#[derive(Default)]
pub(super) struct Heading<'a> {
    pub length: usize,
    /// The line that may name the columns.
    pub names: Option<Line<'a>>,
    /// A line that states the size, and its numbers.
    pub size: Option<(Line<'a>, Vec<usize>)>,
    pub notes: Vec<String>,
}

pub(super) fn find<'a>(table: &TextTable<'a>) -> Result<Heading<'a>> {
    let mut heading = Heading::default();
    let mut seen_names = false;
    // The last line is data, or else an error.
    for at in 0..MAX_HEADING_LINES.min(table.lines.len() - 1) {
        let line = table.lines[at];
        let below = &table.lines[at + 1..];
        let fields: Vec<&str> = table.fields(line).collect();
        let size = size_line(line.text).filter(|_| heading.size.is_none());
        // Below names, `0,1` is data. A title can have as many words as there are columns, though.
        let may_number = !seen_names
            || fields.first() == Some(&"")
            || fields.len() > 2 && counting(fields.iter().copied()).is_some();
        let what = if is_size(table, line, size.as_deref(), below)? {
            heading.size = size.map(|size| (line, size));
            "the size"
        } else if is_words(table, line, &fields) {
            heading.names = Some(line);
            seen_names = fields.len() > 1 && fields.len() == table.width;
            if seen_names {
                "a header"
            } else {
                "a title or header"
            }
        } else if may_number && is_numbering(table, line, &fields, below, &mut heading.notes)? {
            heading.names = Some(line);
            heading.notes.push(line.skipped("column numbers"));
            heading.length += 1;
            // Only pandas' line with the index's name can follow, and that has one field.
            if below.len() > 1
                && table.width > 1
                && table.fields(below[0]).count() == 1
                && has_word(below[0].text)
            {
                heading
                    .notes
                    .push(below[0].skipped("the name of the index"));
                heading.length += 1;
            }
            break;
        } else {
            break;
        };
        heading.notes.push(line.skipped(what));
        heading.length += 1;
    }
    Ok(heading)
}

fn ambiguous<T>(table: &TextTable, line: Line, what: &str) -> Result<T> {
    let above = table
        .lines
        .iter()
        .take_while(|other| other.number < line.number)
        .count();
    fail!(
        "line {}: {} may be {what} or a row of data; give --skip-rows {} to skip it, or \
         --skip-rows {above} to keep it",
        line.number,
        quoted(line.text.trim()),
        above + 1
    )
}

/// Whether a line is a title or names, and not a row with a label or a slip of the finger.
fn is_words(table: &TextTable, line: Line, fields: &[&str]) -> bool {
    let bits = fields.iter().filter(|field| is_bit(field)).count();
    let mut cells = fields.iter().filter(|field| cell(field).is_some());
    if table.delimiter == Delimiter::None {
        return bits * 2 < fields.len() && (has_word(line.text) || cells.next().is_none());
    }
    if fields.len() == table.width {
        return cells.next().is_none()
            && (has_word(line.text)
                || fields.iter().all(|field| !field.contains(char::is_numeric)));
    }
    // A rule such as `-----` has no word, and no digit either.
    bits * 2 <= fields.len() && has_word(line.text) || !line.text.contains(char::is_alphanumeric)
}

fn is_size(table: &TextTable, line: Line, size: Option<&[usize]>, below: &[Line]) -> Result<bool> {
    let Some(size) = size else { return Ok(false) };
    let could_be_row = table.fields(line).count() == table.width
        && table.fields(line).all(|field| cell(field).is_some())
        && (table.delimiter != Delimiter::None || size.len() == 1);
    if could_be_row {
        let fits = size == [below.len(), 2] || size == [2, below.len()];
        return match fits && table.delimiter != Delimiter::None {
            true => settle(table, line, below, "the size"),
            false => Ok(false),
        };
    }
    Ok(match *size {
        [side] => side > 1 && side == below.len() && side == table.width,
        // `1 1` above one cell. With a comma, or above more, it is the start of a ragged table.
        [1, 1] => below.len() == 1 && table.width == 1 && !line.text.contains([',', ';']),
        // Labels of two columns, above an index.
        [0, 1] | [1, 2] if table.width == 3 && below.len() > 1 => false,
        [rows, cols] => rows.max(cols) > 1 && (rows.min(cols) > 0 || table.width == 1),
        _ => false,
    })
}

/// Whether a line numbers the columns, as pandas does by default.
fn is_numbering(
    table: &TextTable,
    line: Line,
    fields: &[&str],
    below: &[Line],
    notes: &mut Vec<String>,
) -> Result<bool> {
    if table.delimiter == Delimiter::None || fields.is_empty() {
        return Ok(false);
    }
    let has_corner = fields.len() == table.width && cell(fields[0]).is_none();
    if has_corner || fields.len() + 1 == table.width {
        let labels = &fields[usize::from(has_corner)..];
        let rows = if below.len() > 1 && table.fields(below[0]).count() == 1 {
            &below[1..]
        } else {
            below
        };
        return labels_above_index(table, line, has_corner.then_some(fields[0]), labels, rows);
    }
    let Some((first, last)) =
        counting(fields.iter().copied()).filter(|_| fields.len() == table.width)
    else {
        return Ok(false);
    };
    if last > 1 {
        return settle(table, line, below, "column numbers");
    }
    // What is left is `0`, `1` or `0,1`. pandas writes the first and the last, in bare digits.
    if first == 1 || fields.iter().any(|field| field.len() > 1) {
        return Ok(false);
    }
    let mut rest = below.iter().flat_map(|&row| table.fields(row));
    let is_other_style = rest.clone().all(|field| field.len() > 1 && is_bit(field))
        || last == 1
            && !table.options.has_rule()
            && rest.clone().any(|field| field.len() > 1)
            && !rest.any(|field| field == "1");
    let is_csv = table.delimiter != Delimiter::Space || table.named_as_table;
    if is_other_style && is_csv {
        Ok(true)
    } else if is_csv {
        ambiguous(table, line, "pandas' column numbers")
    } else {
        let number = line.number;
        let text = quoted(line.text.trim());
        notes.push(format!(
            "took line {number}, {text}, as data; if it numbers the columns, use --skip-rows"
        ));
        Ok(false)
    }
}

/// Whether `labels` head every column but the first, with `corner` above that one.
fn labels_above_index(
    table: &TextTable,
    line: Line,
    corner: Option<&str>,
    labels: &[&str],
    rows: &[Line],
) -> Result<bool> {
    let numbers = counting(labels.iter().copied());
    let column = index::Column::of(table, rows);
    let is_blank = corner.is_none_or(str::is_empty);
    if !labels.iter().all(|label| is_bit(label)) {
        // Other numbers are labels if they count, or if a blank corner and an index show it.
        let is_labelled =
            is_blank && index::are_distinct(labels.iter().copied()) && column.is_evident();
        return match numbers {
            Some(_) if !is_blank && column.is_words && table.options.has_rule() => {
                settle(table, line, rows, "column numbers")
            }
            Some(_) => Ok(corner.is_some() || column.is_evident() || column.counts.is_some()),
            None => Ok(is_labelled && (corner.is_some() || labels.len() > 2)),
        };
    }
    match (numbers, column.counts) {
        (None, _) => Ok(false),
        // `name,0,1` above `a,1,1` looks just like the rows below it.
        (Some((0, _)), _) if !is_blank && column.is_words => {
            let name = corner.unwrap_or_default();
            let next = table.fields(rows[0]).next().unwrap_or_default();
            let stem = name.trim_end_matches(char::is_numeric);
            if stem != name && stem == next.trim_end_matches(char::is_numeric) {
                return Ok(false);
            }
            Ok(index::is_index_name(name) || ambiguous(table, line, "column numbers")?)
        }
        _ if column.is_evident() => Ok(is_blank || !column.is_words),
        // Without a corner, `0,1` above `0,1,1` is as likely a row that lost a cell.
        (Some((first, _)), Some((start, _))) if first == start => {
            Ok(corner.is_some() || line.text.starts_with(' '))
        }
        _ => Ok(false),
    }
}

/// Decides on a line that has the look of a heading and the width of a row: it is a heading if its
/// values cannot be data.
fn settle(table: &TextTable, line: Line, below: &[Line], what: &str) -> Result<bool> {
    let is_labelled = index::Column::of(table, below).is_evident();
    let rest = || {
        below
            .iter()
            .flat_map(|&row| table.fields(row).skip(usize::from(is_labelled)))
    };
    let occurs_below = |field: &str| rest().any(|other| cell(other) == cell(field));
    if rest().all(is_bit) || !table.options.has_rule() && !table.fields(line).all(occurs_below) {
        return Ok(true);
    }
    ambiguous(table, line, what)
}

impl<'a> Heading<'a> {
    /// The heading that `--skip-rows` has taken off a table. It may still show an index.
    pub fn given(table: &TextTable, lines: &[Line<'a>]) -> Self {
        let Some(&last) = lines.last() else {
            return Self::default();
        };
        let has_corner = table.fields(last).next() == Some("");
        Self {
            names: (has_corner || size_line(last.text).is_none()).then_some(last),
            notes: vec![format!(
                "skipped {}, to line {}",
                counted(lines.len(), "line"),
                last.number
            )],
            ..Self::default()
        }
    }

    /// Holds the data against the size that the file states.
    pub fn check_size(&self, rows: usize, cols: usize) -> Result<()> {
        match &self.size {
            Some((line, size))
                if size.len() == 2 && *size != [rows, cols] && *size != [cols, rows] =>
            {
                fail!(
                    "line {}: {} reads as the size, but {} of {} follow; the file may be cut short. \
                 If the line is no size, correct it or give --skip-rows {}",
                    line.number,
                    quoted(line.text.trim()),
                    counted(rows, "row"),
                    counted(cols, "cell"),
                    self.length
                )
            }
            _ => Ok(()),
        }
    }
}
