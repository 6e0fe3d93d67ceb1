//! Drops blank lines and comments.

use crate::error::{Result, counted, quoted};
use crate::memory;

/// They start like a comment, but stand for a cell: dropping the line would lose a row.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!",
];

/// A line that holds something.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// Counted from 1, as in an editor.
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// Where it starts in the `text` that it was cut from.
    pub fn offset_in(&self, text: &str) -> usize {
        self.text.as_ptr().addr() - text.as_ptr().addr()
    }

    /// The note for a line that is not data.
    pub fn skipped(&self, what: &str) -> String {
        format!(
            "skipped line {}, {what}: {}",
            self.number,
            quoted(self.text.trim())
        )
    }
}

/// The lines that hold something, and notes on the others.
pub(super) fn content(text: &str) -> Result<(Vec<Line<'_>>, Vec<String>)> {
    let mut lines = Vec::new();
    let mut blanks = Vec::new();
    let mut comments = Vec::new();
    // The lists below, as they grow by doubling.
    let count = text.bytes().filter(|&byte| byte == b'\n').count();
    memory::expect(count * 3 * size_of::<Line>())?;
    for (text, number) in text.trim_end().lines().zip(1..) {
        // Joining files leaves byte-order marks at the start of lines.
        let text = text.trim_start_matches('\u{feff}').trim_end();
        if text
            .chars()
            .all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '"'))
        {
            blanks.push(number);
        } else if is_comment(text.trim_start().trim_start_matches('"')) {
            comments.push(number);
        } else if let Some(data) = before_comment(text) {
            comments.push(number);
            lines.push(Line { number, text: data });
        } else {
            lines.push(Line { number, text });
        }
    }
    let note = |(numbers, noun): (Vec<usize>, &str)| {
        let first = numbers.first()?;
        let place = if numbers.len() == 1 { "at" } else { "from" };
        Some(format!(
            "skipped {}, {place} line {first}",
            counted(numbers.len(), noun)
        ))
    };
    let notes = [(comments, "comment"), (blanks, "blank line")];
    Ok((lines, notes.into_iter().filter_map(note).collect()))
}

fn is_comment(text: &str) -> bool {
    (text.starts_with(['#', '%']) || text.starts_with("//") || text.starts_with("```"))
        && !SPREADSHEET_ERRORS
            .iter()
            .any(|error| text.starts_with(error))
}

/// The cells before a comment at the end of a row. A name such as `Row #1` is left alone.
fn before_comment(text: &str) -> Option<&str> {
    // Few lines have the slashes, and `contains` tells that far sooner than `find`.
    let slashes = || text.contains("//").then(|| text.find("//"))?;
    let (data, comment) = text.split_at(text.find('#').or_else(slashes)?);
    let cells = data.trim_end();
    let ends_a_row = data.ends_with([' ', '\t']) && !super::fields::has_word(cells);
    (ends_a_row && is_comment(comment)).then_some(cells)
}
