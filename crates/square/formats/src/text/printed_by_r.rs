//! A matrix as R prints it, with `[,1]` above its columns or `[1,]` before its rows.

use super::fields::is_digits;
use super::lines::Line;
use crate::error::{Result, fail};

/// The number in a label such as `[,3]`.
fn column_number(label: &str) -> Option<usize> {
    label.strip_prefix("[,")?.strip_suffix(']')?.parse().ok()
}

/// A row's label, and its cells.
fn split_label<'a>(line: &Line<'a>) -> (&'a str, &'a str) {
    let text = line.text.trim_start();
    text.split_once(char::is_whitespace).unwrap_or((text, ""))
}

/// Whether a block of columns starts with the first of these lines.
fn starts_block(lines: &[Line]) -> bool {
    let is_first_row = |line: &Line| {
        let (label, cells) = split_label(line);
        label == "[1,]" && !cells.is_empty()
    };
    match lines {
        [line, ..] if column_number(split_label(line).0).is_some() => true,
        [_, next, ..] => is_first_row(next),
        _ => false,
    }
}

/// The index of the first column labels, if R printed these lines. A few prompts may precede it.
pub(super) fn find(lines: &[Line]) -> Option<usize> {
    const MAX_LINES_ABOVE: usize = 32;
    let is_slice = |line: &Line| line.text.strip_prefix(", , ").is_some_and(is_digits);
    let start = (0..lines.len().min(MAX_LINES_ABOVE)).find(|&at| starts_block(&lines[at..]))?;
    // The slices of an array are refused with a clearer message from there.
    Some(lines[..start].iter().position(is_slice).unwrap_or(start))
}

/// The whole rows without their labels, each with its first line. R cuts a matrix that is too wide
/// for its window into blocks of columns.
pub(super) fn rows(lines: &[Line]) -> Result<Vec<(usize, String)>> {
    if !starts_block(lines) {
        fail!("this is an array of R in slices; print one of them, such as a[, , 1]");
    }
    let starts: Vec<usize> = (0..lines.len())
        .filter(|&at| starts_block(&lines[at..]))
        .collect();
    let first_rows = &lines[1..starts.get(1).copied().unwrap_or(lines.len())];
    let mut rows: Vec<_> = first_rows
        .iter()
        .map(|row| (row.number, String::new()))
        .collect();
    let mut columns = 0;
    for (index, &start) in starts.iter().enumerate() {
        let heading = lines[start];
        let parts = &lines[start + 1..starts.get(index + 1).copied().unwrap_or(lines.len())];
        let continues = match column_number(split_label(&heading).0) {
            Some(number) => index == 0 || number == columns + 1,
            None => index == 0 || heading.text != lines[0].text,
        };
        let label = |line| split_label(line).0;
        if !continues || !parts.iter().map(label).eq(first_rows.iter().map(label)) {
            fail!(
                "line {}: this block of columns does not continue the last; paste one matrix",
                heading.number
            );
        }
        columns += heading.text.split_whitespace().count();
        for ((_, row), part) in rows.iter_mut().zip(parts) {
            row.extend([" ", split_label(part).1]);
        }
    }
    Ok(rows)
}
