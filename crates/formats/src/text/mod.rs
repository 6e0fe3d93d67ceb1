//! Matrices as text.

mod delimiter;
mod fields;
mod heading;
mod index;
mod json;
mod lines;
mod map;
mod table;

use crate::error::{Result, fail};
use crate::{Options, Reading};

/// `named_as_table` tells that the file's name ends in .csv or .tsv, which only breaks a tie.
pub(crate) fn read(text: &str, named_as_table: bool, options: &Options) -> Result<Reading> {
    // DOS ended a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    let (lines, mut notes) = lines::content(text);
    let Some(first) = lines.first() else {
        fail!("there is no matrix: the file is empty, or holds only comments");
    };
    let mut reading = if json::starts(first.text) {
        options.expect_no_table("JSON")?;
        // Blank lines mean nothing in JSON.
        notes.retain(|note| note.contains("comment"));
        json::read(
            text,
            first.number..lines[lines.len() - 1].number + 1,
            options,
        )?
    } else if let Some(header) = map::header_length(&lines) {
        options.expect_no_table("a MovingAI map")?;
        map::read(&lines[..header], &lines[header..], options)?
    } else {
        table::read(&lines, named_as_table, options)?
    };
    reading.notes.append(&mut notes);
    Ok(reading)
}
