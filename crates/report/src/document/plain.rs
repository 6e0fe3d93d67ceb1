//! The top of a report, for a terminal.

use std::iter::zip;

use itertools::Itertools;

use super::{Document, Table, printable};

const WIDTH: usize = 100;
/// The table is left to the report if the summary would be longer than this with it.
const MOST_WORDS: usize = 165;

impl Document {
    /// The question, the warnings, the opening, the terminal's table and the small print.
    pub fn plain_text(&self) -> String {
        let top = cells![self.question, ..&self.warnings, self.opening().join(" ")];
        let [top, asides] = [top, vec![self.asides()]].map(|texts| {
            String::from_iter(
                texts
                    .iter()
                    .filter(|text| !text.is_empty())
                    .map(|text| wrap(text) + "\n"),
            )
        });
        let brief = self.sections.iter().find_map(|each| each.brief.as_ref());
        let table = brief
            .filter(|table| !table.is_empty())
            .map(Table::plain_text);
        let whole = table.map(|table| format!("{top}{table}\n{asides}"));
        let whole = whole.filter(|whole| whole.split_whitespace().count() <= MOST_WORDS);
        printable(whole.unwrap_or(top + &asides).trim_end()) + "\n"
    }
}

impl Table {
    /// Aligned columns, one line a row.
    pub fn plain_text(&self) -> String {
        let rows = || [&self.header].into_iter().chain(&self.rows);
        let width = |column: usize| rows().map(|row| row[column].chars().count()).max();
        let widths: Vec<usize> = (0..self.header.len()).filter_map(width).collect();
        let padded =
            |(cell, width): (&String, &usize)| format!("{:width$}", cell.replace('\n', " "));
        let line = |row| format!("{}\n", zip(row, &widths).map(padded).join("  ").trim_end());
        printable(&rows().map(line).collect::<String>())
    }
}

fn wrap(paragraph: &str) -> String {
    let (mut text, mut column) = (String::new(), 0);
    for word in paragraph.split_whitespace() {
        let length = word.chars().count();
        if column > 0 {
            let fits = column + 1 + length <= WIDTH;
            text.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        text.push_str(word);
        column += length;
    }
    text + "\n"
}
