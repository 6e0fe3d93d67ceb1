//! The same report as GitHub-flavoured Markdown.

use itertools::{Itertools, chain};

use super::files::FIGURES;
use super::{Block, CHECKS, Document, Section, Table, printable};
use crate::chart::Figure;

impl Document {
    /// The text of its README.md.
    pub fn markdown(&self) -> String {
        let title = format!("# {}", escape(&self.title));
        let mut chunks = vec![title, escape(&self.subtitle)];
        if !self.question.is_empty() {
            chunks.push(format!("## {}", escape(&self.question)));
        }
        chunks.extend(self.warnings.iter().map(|text| warning(text)));
        chunks.extend(self.answer().into_iter().map(escape));
        chunks.extend(self.headline().map(table));
        chunks.push(escape(&self.asides()));
        chunks.extend(self.lead().map(picture));
        let (open, closed) = self.shown_sections();
        for section in open {
            chunks.push(format!("## {}", escape(&section.title)));
            chunks.push(blocks(section));
        }
        if !closed.is_empty() {
            chunks.push("## In detail".into());
        }
        chunks.extend(closed.into_iter().map(folded));
        if !self.checks().is_empty() {
            chunks.push(format!("[{CHECKS}](checks.md)"));
        }
        page(chunks)
    }

    /// The text of its checks.md.
    pub fn markdown_checks(&self) -> String {
        let title = format!("# {}", escape(&self.title));
        let mut chunks = vec![title, escape(&self.subtitle), format!("## {CHECKS}")];
        chunks.extend(self.warnings.iter().map(|text| warning(text)));
        chunks.extend(self.checks().into_iter().map(folded));
        chunks.push("[Back to the answer](README.md)".into());
        page(chunks)
    }
}

fn page(mut chunks: Vec<String>) -> String {
    chunks.retain(|chunk| !chunk.is_empty());
    printable(&chunks.join("\n\n")) + "\n"
}

fn blocks(section: &Section) -> String {
    section.blocks.iter().map(block).join("\n\n")
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("### {}", escape(text)),
        Block::Paragraph(text) => escape(text),
        Block::Warning(text) => warning(text),
        Block::List(items) => format!("- {}", items.iter().map(|item| escape(item)).join("\n- ")),
        Block::Table(rows) => table(rows),
        Block::Preformatted(text) => fenced(text),
        Block::Figure(figure) => picture(figure),
        Block::Folded(detail) => folded(detail),
    }
}

/// The fence has three backticks, or more than any run of them in `text`.
fn fenced(text: &str) -> String {
    let mut fence = "```".to_owned();
    let runs = text.split(|character| character != '`');
    if let Some(longest) = runs.max_by_key(|run| run.len())
        && longest.len() >= fence.len()
    {
        fence = format!("{longest}`");
    }
    format!("{fence}text\n{}\n{fence}", text.trim_end())
}

fn picture(figure: &Figure) -> String {
    let title = escape(&figure.title);
    let caption = escape(&figure.caption);
    let image = format!("![{title}]({FIGURES}/{}.png)\n\n{caption}", figure.name);
    image.trim_end().into()
}

fn folded(section: &Section) -> String {
    let title = section
        .title
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('\n', " ");
    let body = blocks(section);
    format!("<details>\n<summary>{title}</summary>\n\n{body}\n\n</details>")
}

fn warning(text: &str) -> String {
    format!("> **{}**", escape(text))
}

fn table(table: &Table) -> String {
    let cell = |text: &String| text.lines().map(escape_inline).join("<br>");
    let line = |cells: &Vec<String>| format!("| {} |", cells.iter().map(cell).join(" | "));
    let rule = format!("{}|", "|---".repeat(table.header.len()));
    chain([line(&table.header), rule], table.rows.iter().map(line)).join("\n")
}

/// `text` as one line that starts no list and underlines no heading.
fn escape(text: &str) -> String {
    let mut line = escape_inline(text.trim());
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let rest = &line[digits..];
    let starts_block = if digits == 0 {
        rest.starts_with(['-', '+', '='])
    } else {
        ends_item_number(rest)
    };
    if starts_block {
        line.insert(digits, '\\');
    }
    line
}

/// Whether `rest` makes the digits before it the number of a list's item.
fn ends_item_number(rest: &str) -> bool {
    rest.strip_prefix(['.', ')'])
        .is_some_and(|item| item.is_empty() || item.starts_with(char::is_whitespace))
}

fn escape_inline(text: &str) -> String {
    let mut line = String::new();
    for character in text.chars() {
        match character {
            '<' => line.push_str("&lt;"),
            '>' => line.push_str("&gt;"),
            '&' => line.push_str("&amp;"),
            '\n' => line.push(' '),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => {
                line.extend(['\\', character])
            }
            _ => line.push(character),
        }
    }
    line
}
