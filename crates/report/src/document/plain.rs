//! The top of a report, for a terminal.

use super::{Document, Table, printable};

const WIDTH: usize = 100;

impl Document {
    /// The warnings, the opening and the terminal's table.
    pub fn plain_text(&self) -> String {
        let paragraphs = self
            .warnings
            .iter()
            .map(String::as_str)
            .chain(self.opening());
        let mut chunks: Vec<String> = paragraphs.map(wrap).collect();
        chunks.extend(
            self.terminal_table
                .iter()
                .filter(|table| !table.is_empty())
                .map(Table::plain_text),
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
