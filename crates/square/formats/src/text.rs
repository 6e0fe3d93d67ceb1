//! Matrices as text.

mod characters;
mod delimiter;
mod esri;
mod fields;
mod heading;
mod index;
mod lines;
mod literal;
mod map;
mod pasted;
mod printed_by_r;
mod table;

use self::lines::Line;
use crate::error::{Result, fail};
use crate::{Options, Reading};

/// Each line takes memory of its own, far more than its bytes in a compressed file.
const MAX_LINES: usize = 1 << 26;

/// `named_as_table` tells that the file's name ends in .csv or .tsv, which only breaks a tie.
pub(crate) fn read(text: &str, named_as_table: bool, options: &Options) -> Result<Reading> {
    // DOS ended a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    if text.len() > MAX_LINES && text.lines().nth(MAX_LINES).is_some() {
        fail!("the text is past the limit of {MAX_LINES} lines; save it as raw PBM or .npy");
    }
    let (lines, mut notes) = lines::content(text)?;
    let map_header = map::header_length(&lines);
    // Its rows may start with `#`, and so it is sought among the comments too.
    if map_header.is_none()
        && !options.describes_table()
        && let Some(map) = characters::find(text)
    {
        return map.read(options);
    }
    if lines.is_empty() {
        fail!("there is no matrix: the file is empty, or holds only comments");
    }
    let mut reading = if let Some(header) = map_header {
        options.expect_no_table("a MovingAI map")?;
        map::read(&lines[..header], &lines[header..], options)?
    } else if let Some(header) = esri::header(&lines, options) {
        esri::read(
            &lines[..header.start],
            &lines[header.clone()],
            &lines[header.end..],
            options,
        )?
    } else if let Some(start) = printed_by_r::find(&lines) {
        pasted::read_r(&lines, start, options)?
    } else {
        let read_table = || pasted::read_table(&lines, named_as_table, options);
        match literal::find(text, &lines) {
            None => read_table()?,
            Some(start) => match table_below_title(text, start, &lines, options, read_table) {
                Some(table) => table?,
                None => {
                    // Blank lines mean nothing between brackets.
                    notes.retain(|note| note.contains("comment"));
                    options.expect_no_table("an array in brackets")?;
                    literal::read(text, start, &lines, options)?
                }
            },
        }
    };
    reading.notes.append(&mut notes);
    Ok(reading)
}

/// The table, if the brackets at `start` are only part of its title or labels.
fn table_below_title(
    text: &str,
    start: usize,
    lines: &[Line],
    options: &Options,
    read_table: impl Fn() -> Result<Reading>,
) -> Option<Result<Reading>> {
    let opens_file = text[lines[0].offset_in(text)..start].trim().is_empty();
    let last = lines[lines.len() - 1].text;
    if opens_file && text[start..].starts_with(['[', '{']) || last.contains([']', '}']) {
        return None;
    }
    let table = read_table();
    let is_full = |table: &Reading| table.sides.iter().all(|&side| side > 1);
    (options.describes_table() || table.as_ref().is_ok_and(is_full)).then_some(table)
}
