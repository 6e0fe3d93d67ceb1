//! Takes a table out of a problem statement or a console.

use std::borrow::Cow;

use super::fields::has_word;
use super::lines::Line;
use super::{printed_by_r, table};
use crate::error::{Result, fail};
use crate::{Delimiter, Options, Reading};

const INPUT_LABELS: [&str; 3] = ["input", "sample input", "example input"];
const END_LABELS: [&str; 7] = [
    "output",
    "sample output",
    "example output",
    "expected output",
    "expected",
    "explanation",
    "constraints",
];

pub(super) fn read_table(all: &[Line], named_as_table: bool, options: &Options) -> Result<Reading> {
    let mut notes = Vec::new();
    let mut warnings = Vec::new();
    let input = match options.skip_rows {
        None => from_input_label(all, &mut notes),
        Some(_) => None,
    };
    let mut lines = input.as_deref().unwrap_or(all);
    while let ([line, rest @ ..], None) = (lines, options.skip_rows)
        && is_echo(line.text.trim())
    {
        notes.push(line.skipped("a console's own words"));
        lines = rest;
    }
    let start = match input {
        Some(_) => 0,
        None => lines.iter().position(is_row).unwrap_or(lines.len()),
    };
    let is_end =
        |line: &Line| after_label(line, &END_LABELS).is_some() || is_footer(line.text.trim());
    if let Some(end) = lines[start..].iter().position(is_end) {
        let rest;
        (lines, rest) = lines.split_at(start + end);
        notes.push(rest[0].skipped("and all after it"));
        if rest.iter().filter(|line| is_row(line)).count() > 1 {
            warnings.push(super::literal::more_matrices(rest[0].number));
        }
    }
    let joined = join_column_blocks(lines)?;
    let mut lines = Cow::from(lines);
    if let Some(rows) = &joined {
        notes.push("joined the blocks of columns that MATLAB prints".to_owned());
        lines = as_lines(rows).into();
    }
    if lines.is_empty() {
        fail!("there is no matrix, only the words around one; paste it again");
    }
    let mut reading = table::read(&lines, named_as_table, options)?;
    reading.notes.append(&mut notes);
    reading.warnings.append(&mut warnings);
    Ok(reading)
}

/// Reads what R printed, from the line at `start` to the next prompt.
pub(super) fn read_r(lines: &[Line], start: usize, options: &Options) -> Result<Reading> {
    if options.describes_table() {
        return table::read(lines, false, options);
    }
    let (above, rest) = lines.split_at(start);
    let end = rest.iter().position(|line| line.text.starts_with('>'));
    let (printed, below) = rest.split_at(end.unwrap_or(rest.len()));
    let rows = printed_by_r::rows(printed)?;
    if rows.is_empty() {
        fail!("there is no matrix, only the labels of its columns; paste it again");
    }
    let bare = Options {
        skip_rows: Some(0),
        skip_cols: Some(0),
        delimiter: Some(Delimiter::Space),
        ..options.clone()
    };
    let mut reading = table::read(&as_lines(&rows), false, &bare)?;
    let notes = &mut reading.notes;
    notes.push("skipped the labels that R prints for rows and columns".to_owned());
    notes.extend(above.last().map(|line| line.skipped("and all before it")));
    notes.extend(below.first().map(|line| line.skipped("and all after it")));
    if let Some(other) = printed_by_r::find(below) {
        let warning = super::literal::more_matrices(below[other].number);
        reading.warnings.push(warning);
    }
    Ok(reading)
}

fn as_lines(rows: &[(usize, String)]) -> Vec<Line<'_>> {
    let lines = rows.iter().map(|(number, text)| Line {
        number: *number,
        text,
    });
    lines.collect()
}

fn is_row(line: &Line) -> bool {
    line.text.contains(|c: char| c.is_ascii_digit()) && !has_word(line.text)
}

/// All that follows `Input:`, if that label stands above the first row.
fn from_input_label<'a>(lines: &[Line<'a>], notes: &mut Vec<String>) -> Option<Vec<Line<'a>>> {
    let mut above = lines.iter().take_while(|line| !is_row(line)).enumerate();
    let (at, text) = above.find_map(|(at, line)| Some((at, after_label(line, &INPUT_LABELS)?)))?;
    let number = lines[at].number;
    notes.push(format!(
        "skipped the text up to the input, in line {number}"
    ));
    let first = (!text.is_empty()).then_some(Line { number, text });
    Some(first.iter().chain(&lines[at + 1..]).copied().collect())
}

/// What follows a label such as `Input:` or `Sample Input 1`, if the line starts with one.
fn after_label<'a>(line: &Line<'a>, labels: &[&str]) -> Option<&'a str> {
    let text = line.text.trim_start_matches([' ', '\t', '*']);
    labels.iter().find_map(|label| {
        let (start, rest) = text.split_at_checked(label.len())?;
        let rest = start.eq_ignore_ascii_case(label).then_some(rest)?;
        let (number, after) = rest.split_once(':').unwrap_or((rest, ""));
        let is_number = number
            .trim_matches([' ', '#', '*'])
            .bytes()
            .all(|byte| byte.is_ascii_digit());
        is_number.then(|| after.trim_matches([' ', '\t', '*']))
    })
}

/// Whether a console printed this above a matrix: `>> A`, `A =` or `3×4 logical array`.
fn is_echo(text: &str) -> bool {
    let states_type = text.starts_with(|c: char| c.is_ascii_digit())
        && (text.ends_with(" array") || text.ends_with(" matrix"));
    text.starts_with(">>") || text.ends_with('=') || states_type
}

/// Whether this follows one: a prompt, pandas' `[3 rows x 4 columns]`, or a problem's `Return 4.`
fn is_footer(text: &str) -> bool {
    text.starts_with(">>")
        || text.starts_with('[') && text.ends_with(" columns]")
        || text.starts_with("Return ") && (text.ends_with('.') || text.split(' ').count() == 2)
}

/// The first and last columns in a line such as `Columns 1 through 13`.
fn column_block(line: &Line) -> Option<(usize, usize)> {
    let rest = line
        .text
        .trim_start()
        .strip_prefix("Column")?
        .trim_end_matches(':');
    match rest.split_whitespace().collect::<Vec<_>>()[..] {
        ["s", first, "through" | "and", last] => Some((first.parse().ok()?, last.parse().ok()?)),
        [only] => only.parse().ok().map(|only| (only, only)),
        _ => None,
    }
}

/// The whole rows of a matrix that is too wide for MATLAB's window, each with its first line.
fn join_column_blocks(lines: &[Line]) -> Result<Option<Vec<(usize, String)>>> {
    if !matches!(lines.first().and_then(column_block), Some((1, 2..))) {
        return Ok(None);
    }
    let mut rows = Vec::<(usize, String)>::new();
    let mut columns = 0;
    for block in lines.chunk_by(|_, next| column_block(next).is_none()) {
        let number = block[0].number;
        let parts = &block[1..];
        if columns == 0 {
            rows.extend(parts.iter().map(|part| (part.number, String::new())));
        }
        match column_block(&block[0]) {
            Some((first, last))
                if first.checked_sub(1) == Some(columns) && parts.len() == rows.len() =>
            {
                columns = last;
            }
            _ => fail!(
                "line {number}: this block of columns does not continue the last; paste the matrix again"
            ),
        }
        for ((_, row), part) in rows.iter_mut().zip(parts) {
            row.extend([" ", part.text]);
        }
    }
    Ok(Some(rows))
}
