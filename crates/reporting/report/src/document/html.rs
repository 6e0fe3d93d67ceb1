//! Self-contained pages.

use std::collections::BTreeMap;

use maxsq_analysis::Outcome;
use minijinja::{Environment, Value, context};

use super::{CHECKS, Document, printable};

/// A longer line is a sentence, even if it starts with a number.
const LONGEST_FIGURES: usize = 32;

/// Whether a line of a cell is a value, perhaps with its interval, which should not be wrapped.
fn is_figures(line: &str) -> bool {
    line.starts_with(|first: char| first.is_ascii_digit() || first == '−' || first == '[')
        && line.chars().count() <= LONGEST_FIGURES
}

/// `svgs` holds each figure's markup by name. It is the only text that is not escaped here.
pub(super) fn render(document: &Document, svgs: &BTreeMap<String, String>) -> String {
    let (open, folded) = document.shown_sections();
    let link = context! { file => "checks.html", text => CHECKS };
    let values = context! {
        question => document.question,
        opening => document.answer(),
        headline => document.headline(),
        asides => document.asides(),
        lead => document.lead(),
        open,
        folded,
        link => Some(link).filter(|_| !document.checks().is_empty()),
    };
    page(document, svgs, values)
}

pub(super) fn render_checks(document: &Document, svgs: &BTreeMap<String, String>) -> String {
    let values = context! {
        question => CHECKS,
        folded => document.checks(),
        link => context! { file => "report.html", text => "Back to the answer" },
    };
    page(document, svgs, values)
}

fn page(document: &Document, svgs: &BTreeMap<String, String>, content: Value) -> String {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.add_test("figures", is_figures);
    let values = context! {
        title => document.title,
        subtitle => document.subtitle,
        warnings => document.warnings,
        outcomes => Outcome::ALL,
        style => include_str!("page.css"),
        svgs,
        ..content
    };
    // The name's extension turns escaping on.
    let page = environment.render_named_str("page.html", include_str!("page.html"), values);
    printable(&page.expect("the template is valid"))
}
