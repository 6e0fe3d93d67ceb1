//! The same report as GitHub-flavoured Markdown.

use itertools::{Itertools, chain};

use super::files::FIGURES;
use super::{Block, Document, Section, Table, printable};
use crate::chart::Figure;

pub(super) fn render(document: &Document) -> String {
    let title = format!("# {}", escape(&document.title));
    let mut chunks = vec![title, escape(&document.subtitle)];
    if !document.question.is_empty() {
        chunks.push(format!("## {}", escape(&document.question)));
    }
    chunks.extend(document.warnings.iter().map(|text| warning(text)));
    chunks.extend(document.opening().into_iter().map(escape));
    chunks.push(escape(&document.asides()));
    chunks.extend(document.lead().map(picture));
    let (open, closed) = document.shown_sections();
    for section in open {
        chunks.push(format!("## {}", escape(&section.title)));
        chunks.push(blocks(section));
    }
    chunks.extend((!closed.is_empty()).then(|| "## In detail".into()));
    chunks.extend(closed.into_iter().map(folded));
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
        Block::Preformatted(text) => {
            let longest_run = text.split(|character| character != '`').map(str::len).max();
            let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
            format!("{fence}text\n{}\n{fence}", text.trim_end())
        }
        Block::Figure(figure) => picture(figure),
        Block::Folded(detail) => folded(detail),
    }
}

fn picture(figure: &Figure) -> String {
    let (title, name, caption) = (escape(&figure.title), &figure.name, escape(&figure.caption));
    let image = format!("![{title}]({FIGURES}/{name}.png)\n\n{caption}");
    image.trim_end().into()
}

fn folded(section: &Section) -> String {
    let title = section.title.replace('&', "&amp;").replace('<', "&lt;");
    let (title, body) = (title.replace('\n', " "), blocks(section));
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
    let starts_block = match digits {
        0 => rest.starts_with(['-', '+', '=']),
        _ => {
            rest.starts_with(['.', ')']) && rest[1..].chars().next().is_none_or(char::is_whitespace)
        }
    };
    if starts_block {
        line.insert(digits, '\\');
    }
    line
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
