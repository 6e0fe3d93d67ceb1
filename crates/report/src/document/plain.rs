//! The top of a report, for a terminal.

use super::{Document, Table, printable};

const WIDTH: usize = 100;
/// The table is left to the report if the summary would be longer than this with it.
const MOST_WORDS: usize = 165;

impl Document {
    /// The question, the warnings, the opening, the terminal's table and the small print.
    pub fn plain_text(&self) -> String {
        let asides = self.asides();
        let warnings = self.warnings.iter().map(String::as_str);
        let opening = self.opening().join(" ");
        let paragraphs = [&*self.question]
            .into_iter()
            .chain(warnings)
            .chain([&*opening, &asides]);
        let mut chunks: Vec<String> = paragraphs
            .filter(|text| !text.is_empty())
            .map(wrap)
            .collect();
        let words = |text: &String| text.split_whitespace().count();
        let room = MOST_WORDS.saturating_sub(chunks.iter().map(words).sum());
        let table = self.terminal_table.iter().filter(|table| !table.is_empty());
        let place = chunks.len() - usize::from(!asides.is_empty());
        chunks.splice(
            place..place,
            table
                .map(Table::plain_text)
                .filter(|table| words(table) <= room),
        );
        printable(&chunks.join("\n"))
    }
}

impl Table {
    /// Aligned columns, one line a row.
    pub fn plain_text(&self) -> String {
        let rows = || [&self.header].into_iter().chain(&self.rows);
        let width = |column: usize| {
            rows()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.header.len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("{:width$}", cell.replace('\n', " ")));
            format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
        };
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
