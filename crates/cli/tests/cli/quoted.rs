//! The figures in the README, the findings and the manual are those of the committed runs.
//!
//! A page marks a generated passage with a comment that names a run, and ends it with `<!-- end -->`:
//!
//! | comment | the passage |
//! |---|---|
//! | `<!-- summary RUN -->` | what the command printed |
//! | `<!-- quote RUN; START; … -->` | the paragraphs and tables of its two pages that start so |
//! | `<!-- table RUNS; HEADING = SOURCE; … -->` | a row for each build |
//! | `<!-- runs RUNS; SOURCE; … -->` | a row for each run, and a column for each build |
//! | `<!-- rows RUNS; START -->` | the rows of each run's table that starts so |
//! | `<!-- compare PREFIX -->` | the command that compares the runs whose names start so, and what it prints |
//!
//! RUNS is a name, or the start of several and a `*`. A SOURCE is `CLAIM FIGURE` or `CLAIM verdict`
//! from verdicts.json, or `contrast KEY` from contrasts.json. `just figures` writes the passages anew.

mod headline;
mod tables;

use std::fs;
use std::path::Path;

use crate::fixtures::committed::{is_rewriting, rebuilt, runs};
use crate::support::*;

/// Every interval on these pages is generated.
const FINDINGS: [&str; 2] = ["README.md", "reports/findings.md"];
const MANUAL: [&str; 1] = ["docs/bitscan.md"];
const END: &str = "<!-- end -->";

#[test]
fn generated_passages_are_those_of_the_records() {
    for page in FINDINGS.into_iter().chain(MANUAL) {
        let path = workspace().join(page);
        let committed = fs::read_to_string(&path).unwrap();
        let generated = with_passages(&committed, passage);
        assert!(committed.contains(END), "{page} quotes no run");
        if is_rewriting() {
            fs::write(&path, generated).unwrap();
        } else {
            assert_eq!(committed, generated, "{page} differs: run `just figures`");
        }
    }
}

#[test]
fn no_interval_is_typed_by_hand() {
    for page in FINDINGS {
        let committed = fs::read_to_string(workspace().join(page)).unwrap();
        let typed = with_passages(&committed, |_| String::new());
        for after_bracket in typed.split('[').skip(1) {
            let is_interval =
                after_bracket.starts_with(|first: char| first.is_ascii_digit() || first == '−');
            assert!(!is_interval, "{page}: [{after_bracket}");
        }
    }
}

/// `page`, with each marked passage replaced by what `generate` makes of its comment.
fn with_passages(page: &str, generate: impl Fn(&str) -> String) -> String {
    let mut whole = String::new();
    let mut rest = page;
    while let Some((before, marked)) = rest.split_once("<!-- ") {
        let (comment, marked) = marked.split_once(" -->").unwrap();
        let (_, after) = marked.split_once(END).expect(comment);
        whole += &format!(
            "{before}<!-- {comment} -->\n\n{}\n\n{END}",
            generate(comment)
        );
        rest = after;
    }
    whole + rest
}

fn passage(comment: &str) -> String {
    let fields: Vec<&str> = comment.split(';').map(str::trim).collect();
    let (kind, run) = fields[0].split_once(' ').unwrap();
    match kind {
        "compare" => comparison(run),
        "summary" => summary(&rebuilt(run).printed),
        "quote" => quote(&rebuilt(run).dir, &fields[1..]),
        "table" => tables::by_build(run, &fields[1..]),
        "runs" => tables::by_run(run, &fields[1..]),
        "rows" => tables::joined(run, fields[1]),
        _ => panic!("{comment}"),
    }
}

fn summary(printed: &str) -> String {
    let (summary, _) = printed.split_once("Report: ").unwrap();
    format!("```text\n{}\n```", summary.trim())
}

fn comparison(prefix: &str) -> String {
    let dir = tempfile::tempdir().unwrap();
    let out = "runs/comparison";
    let names = runs().into_iter().filter(|name| name.starts_with(prefix));
    let done = maxsq(dir.path())
        .arg("compare")
        .args(names.map(|name| workspace().join("reports").join(name)))
        .args(["--out", out])
        .assert()
        .success();
    format!(
        "```sh\nmaxsq compare reports/{prefix}* --out {out}\n```\n\n```text\n{}\n```",
        stdout(&done).trim()
    )
}

/// Both pages of a report.
fn pages(run: &Path) -> String {
    let pages = ["README.md", "checks.md"].map(|name| fs::read_to_string(run.join(name)).unwrap());
    pages.join("\n")
}

fn quote(run: &Path, starts: &[&str]) -> String {
    let report = pages(run);
    let mut quoted = Vec::new();
    for start in starts {
        let found = report.split("\n\n").find(|block| block.starts_with(start));
        quoted.push(found.expect(start).trim());
    }
    quoted.join("\n\n")
}
