//! One self-contained page.

use std::collections::BTreeMap;

use maxsq_analysis::Outcome;
use minijinja::{Environment, context};

use super::{Document, printable};

/// A longer line is a sentence, even if it starts with a number.
const LONGEST_FIGURES: usize = 32;

/// Whether a line of a cell is a value, perhaps with its interval, which should not be wrapped.
fn is_figures(line: &str) -> bool {
    line.starts_with(|first: char| first.is_ascii_digit() || first == '−')
        && line.chars().count() <= LONGEST_FIGURES
}

/// `svgs` holds each figure's markup by name. It is the only text that is not escaped here.
pub(super) fn render(document: &Document, svgs: &BTreeMap<String, String>) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.add_test("figures", is_figures);
    let (open, folded) = document.shown_sections();
    let values = context! {
        title => document.title,
        subtitle => document.subtitle,
        warnings => document.warnings,
        opening => document.answer(),
        question => document.question,
        asides => document.asides(),
        lead => document.lead(),
        open,
        folded,
        outcomes => Outcome::ALL,
        style => include_str!("page.css"),
        svgs,
    };
    // The name's extension turns escaping on.
    let page = environment.render_named_str("page.html", include_str!("page.html"), values);
    printable(&page.expect("the template is valid"))
}
