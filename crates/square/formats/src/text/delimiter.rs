//! Finds what separates the cells of a table.

use super::fields::{has_word, is_digits, size_line, without_tail};
use super::lines::Line;
use crate::Delimiter;
use crate::error::{Result, fail, quoted};

const SAMPLE_LINES: usize = 64;

pub(super) fn detect(lines: &[Line]) -> Result<Delimiter> {
    let lines = &lines[..lines.len().min(SAMPLE_LINES)];
    // Titles have punctuation of their own. If most lines have words, those are row names.
    let wordless: Vec<Line> = lines
        .iter()
        .copied()
        .filter(|line| !has_word(line.text))
        .collect();
    let ends_in_cells =
        wordless.last().map(|line| line.number) == lines.last().map(|line| line.number);
    let sample = if ends_in_cells || wordless.len() > 1 {
        &wordless[..]
    } else {
        &lines[lines.len() / 2..]
    };
    // A first line such as `3 4` may stand above any kind of row.
    let rows = match sample {
        [first, rest @ ..] if !rest.is_empty() && size_line(first.text).is_some() => rest,
        _ => sample,
    };
    if let Some(delimiter) = separator(rows) {
        check(delimiter, sample)?;
        return Ok(delimiter);
    }
    if is_packed(rows)? {
        return Ok(Delimiter::None);
    }
    match separator(sample) {
        Some(delimiter) => Ok(delimiter),
        None if is_packed(sample)? => Ok(Delimiter::None),
        None => Ok(Delimiter::Space),
    }
}

fn separator(rows: &[Line]) -> Option<Delimiter> {
    let splits = |delimiter: Delimiter| {
        rows.iter()
            .any(|row| delimiter.split(row.text.trim()).nth(1).is_some())
    };
    // In `1,0 0,0` and in `1 0<tab>1`, blanks part the cells.
    let leaves_cells_joined = |delimiter: Delimiter| {
        let mut fields = rows.iter().flat_map(|row| delimiter.split(row.text));
        fields.any(|field| field.contains(char::is_whitespace) && !has_word(field))
    };
    let is_indexed = |delimiter: Delimiter| {
        // Only the first field has blanks, as a date and time has.
        let mut later = rows
            .iter()
            .flat_map(|row| delimiter.split(row.text).skip(1));
        !later.any(|field| field.contains(char::is_whitespace))
            && rows.iter().any(|row| row.text.contains(':'))
    };
    let sure = [Delimiter::Semicolon, Delimiter::Bar]
        .into_iter()
        .find(|&delimiter| splits(delimiter));
    sure.or_else(|| {
        let mut likely = [Delimiter::Tab, Delimiter::Comma].into_iter();
        likely.find(|&found| splits(found) && (!leaves_cells_joined(found) || is_indexed(found)))
    })
    .or_else(|| splits(Delimiter::Space).then_some(Delimiter::Space))
}

/// Stops at text that reads well in two ways.
fn check(delimiter: Delimiter, rows: &[Line]) -> Result<()> {
    let Line { number, text } = rows[0];
    if rows.len() == 1 && delimiter == Delimiter::Semicolon && without_tail(text).contains(',') {
        fail!(
            "line {number}: {} may be one row with decimal commas, or rows parted by semicolons; \
             give --delimiter semicolon, or put each row on its own line",
            quoted(text)
        );
    }
    let is_group = |field: &str| field.len() > 1 && is_bits(field);
    let all_groups = |row: &Line| delimiter.split(row.text).all(is_group);
    if delimiter == Delimiter::Space && rows.iter().all(all_groups) {
        fail!(
            "line {number}: {} may be numbers or groups of cells; give --delimiter space for \
             numbers, or --delimiter none for one cell a digit",
            quoted(text)
        );
    }
    Ok(())
}

fn is_bits(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

/// Whether lines of one field are rows of digits, and not one column of numbers.
fn is_packed(rows: &[Line]) -> Result<bool> {
    let texts = || rows.iter().map(|row| without_tail(row.text).trim());
    let long = || texts().filter(|text| text.len() > 1 && is_digits(text));
    if long().any(|text| text.starts_with('0') || is_bits(text)) {
        return Ok(true);
    }
    if let Some(first) = long().next()
        && texts().all(|text| is_digits(text) && text.len() == first.len())
    {
        fail!(
            "line {}: {} may be one number or a row of digits; give --delimiter space for a \
             column of numbers, or --delimiter none for one cell a digit",
            rows[0].number,
            quoted(first)
        );
    }
    Ok(false)
}
