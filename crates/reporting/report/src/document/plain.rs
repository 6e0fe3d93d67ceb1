//! The top of a report, for a terminal.

use std::iter::zip;

use itertools::{Itertools, chain};

use super::{Document, Table, printable};

const WIDTH: usize = 100;
/// The table is left to the report if the summary would be longer than this with it.
const MOST_WORDS: usize = 165;

impl Document {
    /// The question, the warnings, the opening with its table, the small print, the table to glance
    /// at and the closing.
    pub fn plain_text(&self) -> String {
        let mut top = paragraphs(&cells![
            self.question,
            ..&self.warnings,
            self.opening().join(" ")
        ]);
        if let Some(table) = self.headline() {
            top += &(table.plain_text() + "\n");
        }
        let asides = paragraphs(&[self.asides()]);
        let mut text = format!("{top}{asides}");
        let brief = self.sections.iter().find_map(|each| each.brief.as_ref());
        if let Some(table) = brief.filter(|table| !table.is_empty()) {
            let with_table = format!("{top}{}\n{asides}", table.plain_text());
            if with_table.split_whitespace().count() <= MOST_WORDS {
                text = with_table;
            }
        }
        let mut introduced = "";
        for glance in self.sections.iter().filter_map(|each| each.glance.as_ref()) {
            if glance.introduction != introduced {
                introduced = &glance.introduction;
                text += &format!("{}\n\n", wrap(introduced));
            }
            text += &format!("{}\n", glance.table.plain_text());
        }
        for paragraph in self.closing() {
            text += &wrap(paragraph);
            text.push('\n');
        }
        printable(text.trim_end()) + "\n"
    }
}

impl Table {
    /// Aligned columns. A row takes as many lines as its tallest cell.
    pub fn plain_text(&self) -> String {
        let rows = chain([&self.header], &self.rows);
        let lines: Vec<Vec<&str>> = rows.flat_map(|row| line_by_line(row)).collect();
        let mut widths = vec![0; self.header.len()];
        for line in &lines {
            for (width, cell) in zip(&mut widths, line) {
                *width = cell.chars().count().max(*width);
            }
        }
        let mut text = String::new();
        for line in lines {
            let line = zip(line, &widths)
                .map(|(cell, &width)| format!("{cell:width$}"))
                .join("  ");
            text += line.trim_end();
            text.push('\n');
        }
        printable(&text)
    }
}

fn line_by_line(row: &[String]) -> Vec<Vec<&str>> {
    let height = row.iter().map(|cell| cell.lines().count()).max();
    let mut lines = Vec::new();
    for index in 0..height.unwrap_or(0).max(1) {
        let cells = row.iter().map(|cell| cell.lines().nth(index));
        lines.push(cells.map(Option::unwrap_or_default).collect());
    }
    lines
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
