//! The figures in the README, the findings and the manual are those of the committed runs.
//!
//! A page marks a generated passage with a comment that names a run, and ends it with `<!-- end -->`:
//!
//! | comment | the passage |
//! |---|---|
//! | `<!-- summary RUN -->` | what the command printed |
//! | `<!-- quote RUN; START; … -->` | the paragraphs and tables of its two pages that start so |
//! | `<!-- table RUN; HEADING = CLAIM FIGURE; … -->` | a row for each build, from its verdicts.json |
//! | `<!-- compare PREFIX -->` | the command that compares the runs whose names start so, and what it prints |
//!
//! `just figures` writes the passages anew.

use std::fs;
use std::path::Path;

use maxsq_analysis::{Estimate, text};
use serde_json::Value;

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
    if kind == "compare" {
        return comparison(run);
    }
    let run = rebuilt(run);
    match kind {
        "summary" => summary(&run.printed),
        "quote" => quote(&run.dir, &fields[1..]),
        "table" => table(&run.dir, &fields[1..]),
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

fn quote(run: &Path, starts: &[&str]) -> String {
    let pages = ["README.md", "checks.md"].map(|name| fs::read_to_string(run.join(name)).unwrap());
    let report = pages.join("\n");
    let mut quoted = Vec::new();
    for start in starts {
        let found = report.split("\n\n").find(|block| block.starts_with(start));
        quoted.push(found.expect(start).trim());
    }
    quoted.join("\n\n")
}

fn table(run: &Path, columns: &[&str]) -> String {
    let verdicts = json(&run.join("verdicts.json"));
    let mut header = vec!["build".to_owned()];
    let mut rows: Vec<Vec<String>> = Vec::new();
    for column in columns {
        let (heading, source) = column.split_once(" = ").unwrap();
        let (claim, figure) = source.split_once(' ').unwrap();
        header.push(heading.into());
        for (index, verdict) in of_each_build(&verdicts, claim).into_iter().enumerate() {
            let build = text::build(verdict["build"].as_str().unwrap());
            if index == rows.len() {
                rows.push(vec![build.into()]);
            }
            assert_eq!(rows[index][0], build);
            rows[index].push(cell(verdict, figure));
        }
    }
    for (index, column) in columns.iter().enumerate() {
        assert!(
            rows.iter().any(|row| !row[index + 1].is_empty()),
            "{column}"
        );
    }
    let rule = vec!["---".to_owned(); header.len()];
    let lines = [header, rule].into_iter().chain(rows);
    let lines: Vec<String> = lines
        .map(|cells| format!("| {} |", cells.join(" | ")))
        .collect();
    lines.join("\n")
}

fn of_each_build<'a>(verdicts: &'a Value, claim: &str) -> Vec<&'a Value> {
    let mut found = Vec::new();
    for verdict in verdicts.as_array().unwrap() {
        if verdict["id"] != claim {
            continue;
        }
        match verdict["by_build"].as_array() {
            Some(builds) => found.extend(builds),
            None => found.push(verdict),
        }
    }
    found
}

/// The figure of that name, which is empty if the build lacks it; or else the `verdict` itself.
fn cell(verdict: &Value, name: &str) -> String {
    if name == "verdict" {
        return verdict["verdict"].as_str().unwrap().into();
    }
    let figures = verdict["figures"].as_array().unwrap();
    let Some(figure) = figures.iter().find(|figure| figure["name"] == name) else {
        return String::new();
    };
    let estimate = Estimate {
        value: figure["value"].as_f64().unwrap(),
        low: figure["low"].as_f64(),
        high: figure["high"].as_f64(),
        seeds: figure["seeds"].as_u64().unwrap() as usize,
    };
    estimate.show(figure["unit"].as_str().unwrap())
}
