//! Arrays in brackets: JSON, and as Python, NumPy, MATLAB, C, Rust and Go write them.

mod parser;
mod scanner;

use self::parser::{Parser, SHAPE};
use self::scanner::{OPENERS, Scanner};
use super::fields::has_word;
use super::lines::Line;
use crate::axes::guess_channels;
use crate::error::{Result, fail, quoted};
use crate::selection::Selection;
use crate::{Options, Reading};

/// The offset of the first array. A file that opens with a bracket is one, or is in error.
pub(super) fn find(text: &str, lines: &[Line]) -> Option<usize> {
    let first = lines.first()?.text.trim_start();
    let is_title = |rest: &str| rest.starts_with(char::is_alphabetic) && !rest.contains(',');
    if first.starts_with('{') || first.strip_prefix('[').is_some_and(|rest| !is_title(rest)) {
        let at = lines[0].offset_in(text) + lines[0].text.len() - first.len();
        let mut scanner = Scanner { text, at };
        scanner.skip_type();
        return Some(scanner.at);
    }
    find_after(text, lines, 0)
}

fn find_after(text: &str, lines: &[Line], least: usize) -> Option<usize> {
    lines.iter().find_map(|line| {
        let start = line.offset_in(text).max(least);
        let rest = line.text.get(start - line.offset_in(text)..)?;
        // One character is found far faster than any of three.
        OPENERS.iter().find(|&&opener| rest.contains(opener))?;
        let mut brackets = rest.match_indices(OPENERS).map(|(at, _)| start + at);
        brackets.find(|&at| Scanner { text, at }.form().is_some())
    })
}

pub(super) fn more_matrices(line: usize) -> String {
    format!(
        "read the first matrix, and skipped another from line {line}; paste only the one to solve"
    )
}

pub(super) fn read(text: &str, start: usize, lines: &[Line], options: &Options) -> Result<Reading> {
    let scanner = Scanner { text, at: start };
    let before = text[lines[0].offset_in(text)..start].trim();
    if before.matches('[').count() != before.matches(']').count() {
        return Err(scanner.error(&format!("the brackets before this do not match; {SHAPE}")));
    }
    let mut parser = Parser::run(scanner, options, None)?;
    let end = parser.scanner;
    check_end(end)?;
    let sides = matrix_sides(&parser, scanner)?;
    let mut warnings = Vec::new();
    let channel_axis = guess_channels(&sides, options, &mut warnings);
    let selection = Selection::new(&sides, false, channel_axis, options)?;
    if !selection.keeps_all() {
        // Only the first reading tells which cells are in the slice or channel.
        drop(parser);
        parser = Parser::run(scanner, options, Some(selection))?;
    }
    let mut cells = parser.cells;
    let after = lines.iter().find_map(|line| {
        let rest = line
            .text
            .get(end.at.saturating_sub(line.offset_in(text))..)?;
        Some(rest.trim_start_matches([')', ';', ',', ' '])).filter(|rest| !rest.is_empty())
    });
    for (words, side) in [(Some(before), "before"), (after, "after")] {
        let note = |words| format!("skipped the text {side} the matrix: {}", quoted(words));
        cells
            .notes
            .extend(words.filter(|words| !words.is_empty()).map(note));
    }
    let other = find_after(text, lines, end.at).map(|at| Scanner { text, at }.line());
    cells.warnings.extend(other.map(more_matrices));
    cells.warnings.extend(warnings);
    cells.finish(&sides)
}

/// The sides of the array that was read from `start`.
fn matrix_sides(parser: &Parser, start: Scanner) -> Result<Vec<usize>> {
    let mut sides: Vec<usize> = parser.sides.into_iter().flatten().collect();
    match sides[..] {
        [0] => sides.push(0),
        [] if start.is_at_object() => {
            fail!(
                "the object holds no matrix under that key; name it with --array NAME, or {SHAPE}"
            )
        }
        [] | [_] => fail!("the brackets hold no matrix; {SHAPE}"),
        _ => {}
    }
    Ok(sides)
}

/// Refuses more cells after the last bracket, and operators that would change the matrix.
fn check_end(mut end: Scanner) -> Result<()> {
    let mut is_next_line = end.skip_blanks();
    while end.eat(')') || end.eat(',') || end.eat(';') {
        is_next_line |= end.skip_blanks();
    }
    let rest = end.rest_of_line().trim_end();
    let is_full_stop = rest == "." || rest.starts_with(". ");
    let is_more = match is_next_line {
        true => rest.contains(['[', ']']) && !has_word(rest),
        false => rest.starts_with(|c: char| c.is_ascii_digit() || "[]{'.*+-/=<>@^&|!".contains(c)),
    };
    if is_more && !is_full_stop {
        let rest = quoted(rest);
        return Err(end.error(&format!(
            "trailing characters, {rest}, follow the matrix; remove them"
        )));
    }
    Ok(())
}
