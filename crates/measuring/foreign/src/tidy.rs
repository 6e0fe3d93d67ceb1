//! Takes out of a published solution what only its collection or a web page put there. Each line
//! keeps its number.

use std::ops::Range;

use crate::form::Language;
use crate::tokens;

/// A solution as it is compiled.
pub(crate) struct Tidied {
    pub text: String,
    /// What its user should know of that.
    pub note: Option<String>,
}

pub(crate) fn tidy(original: &str, language: Language) -> Tidied {
    let text = with_plain_spaces(original);
    let tokens = tokens::split(&text);
    let mut unwanted = Vec::new();
    let mut solutions = 0;
    for item in top_level_items(&tokens) {
        let (start, is_unwanted) = match language {
            Language::Rust => (0, refers_to_its_crate(item, &tokens)),
            // The preprocessor may already choose between them.
            _ if text.contains("#if") => continue,
            _ => {
                let Some(start) = solution_class(item) else {
                    continue;
                };
                solutions += 1;
                (start, solutions > 1)
            }
        };
        if is_unwanted {
            let last = item[item.len() - 1];
            unwanted.push(tokens::offset(item[start], &text)..tokens::offset(last, &text) + 1);
        }
    }
    Tidied {
        text: blanked(&text, &unwanted),
        note: (solutions > 1)
            .then(|| format!("has {solutions} classes named Solution. The first is measured.")),
    }
}

/// Text that is copied from a web page is often indented with no-break spaces.
pub(crate) fn with_plain_spaces(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

/// Each run of tokens that ends outside all braces: in a semicolon, a brace, or Rust's `#![…]`.
fn top_level_items<'a>(tokens: &'a [&'a str]) -> Vec<&'a [&'a str]> {
    let mut items = Vec::new();
    let mut depth = 0;
    let mut start = 0;
    for (at, &token) in tokens.iter().enumerate() {
        match token {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        let ends = token == ";" || token == "}" && tokens.get(at + 1) != Some(&";");
        let ends_attribute = token == "]" && tokens[start..].starts_with(&["#", "!"]);
        if depth == 0 && (ends || ends_attribute) {
            items.push(&tokens[start..=at]);
            start = at + 1;
        }
    }
    items
}

/// Where in `item` the definition of a class named Solution starts.
fn solution_class(item: &[&str]) -> Option<usize> {
    match item[..item.iter().position(|&token| token == "{")?] {
        [ref before @ .., "public", "class", "Solution"] => Some(before.len()),
        [ref before @ .., "class", "Solution"] => Some(before.len()),
        _ => None,
    }
}

/// Whether a Rust item imports from the crate of its collection, or implements a trait of it. A
/// module that the `file` itself declares is no part of that.
fn refers_to_its_crate(item: &[&str], file: &[&str]) -> bool {
    let is_declared = |name| file.windows(2).any(|pair| pair == ["mod", name]);
    match *item {
        [_, "crate", "::", "{", name, ..] | [_, "crate", "::", name, ..] if is_declared(name) => {
            false
        }
        ["use" | "impl", "crate" | "super", "::", ..] => true,
        _ => false,
    }
}

fn blanked(text: &str, ranges: &[Range<usize>]) -> String {
    let is_kept = |&(at, letter): &(usize, char)| {
        letter == '\n' || !ranges.iter().any(|range| range.contains(&at))
    };
    let kept = text.char_indices().filter(is_kept);
    kept.map(|(_, letter)| letter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_of_several_solutions_stays() {
        let text = "class Solution {\u{a0}A{} };\nclass Solution {\n};\nclass B {};";
        let tidied = tidy(text, Language::Cpp);
        assert_eq!(tidied.text, "class Solution { A{} };\n\n\nclass B {};");
        assert!(tidied.note.unwrap().contains("2 classes"));
        let chosen = format!("#if 0\n{text}");
        assert_eq!(tidy(&chosen, Language::Cpp).note, None);
    }

    #[test]
    fn rust_loses_what_needs_its_crate() {
        let text = "use crate::{a, B};\nuse std::mem;\nimpl super::S for S {\n}\nimpl S {}";
        let tidied = tidy(text, Language::Rust);
        assert_eq!(tidied.text, "\nuse std::mem;\n\n\nimpl S {}");
    }
}
