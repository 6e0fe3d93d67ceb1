//! The top of a report, for a terminal.

use std::iter::zip;

use itertools::{Itertools, chain};

use super::{Document, Table, printable};

const WIDTH: usize = 100;
/// The table is left to the report if the summary would be longer than this with it.
const MOST_WORDS: usize = 165;

impl Document {
    /// The question, the warnings, the opening, the terminal's table, the small print and the
    /// closing.
    pub fn plain_text(&self) -> String {
        let top = paragraphs(&cells![
            self.question,
            ..&self.warnings,
            self.opening().join(" ")
        ]);
        let asides = paragraphs(&[self.asides()]);
        let mut text = format!("{top}{asides}");
        let brief = self.sections.iter().find_map(|each| each.brief.as_ref());
        if let Some(table) = brief.filter(|table| !table.is_empty()) {
            let with_table = format!("{top}{}\n{asides}", table.plain_text());
            if with_table.split_whitespace().count() <= MOST_WORDS {
                text = with_table;
            }
        }
        for paragraph in self.closing() {
            text += &wrap(paragraph);
            text.push('\n');
        }
        printable(text.trim_end()) + "\n"
    }
}

impl Table {
    /// Aligned columns, one line a row.
    pub fn plain_text(&self) -> String {
        let rows: Vec<&Vec<String>> = chain([&self.header], &self.rows).collect();
        let mut widths = vec![0; self.header.len()];
        for &row in &rows {
            for (width, cell) in zip(&mut widths, row) {
                *width = cell.chars().count().max(*width);
            }
        }
        let mut text = String::new();
        for row in rows {
            let line = zip(row, &widths)
                .map(|(cell, &width)| format!("{:width$}", cell.replace('\n', " ")))
                .join("  ");
            text += line.trim_end();
            text.push('\n');
        }
        printable(&text)
    }
}

/// Each text that is not empty, wrapped and followed by a blank line.
fn paragraphs(texts: &[String]) -> String {
    let texts = texts.iter().filter(|text| !text.is_empty());
    texts.map(|text| wrap(text) + "\n\n").collect()
}

fn wrap(paragraph: &str) -> String {
    let mut text = String::new();
    let mut column = 0;
    for word in paragraph.split_whitespace() {
        let length = word.chars().count();
        if column > 0 && column + 1 + length > WIDTH {
            text.push('\n');
            column = 0;
        } else if column > 0 {
            text.push(' ');
            column += 1;
        }
        text.push_str(word);
        column += length;
    }
    text
}
