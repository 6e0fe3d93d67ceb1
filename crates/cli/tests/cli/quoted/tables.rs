//! Tables of figures from the verdicts.json and contrasts.json of committed runs.

use maxsq_analysis::{Estimate, text};
use serde_json::Value;

use super::pages;
use crate::fixtures::committed::{rebuilt, runs};
use crate::support::json;

/// What one build of a run has for a source.
struct Cell {
    build: String,
    text: String,
}

/// A row for each build of each run that `pattern` names, and the `columns` as `HEADING = SOURCE`.
pub fn by_build(pattern: &str, columns: &[&str]) -> String {
    let columns = columns.iter().map(|column| column.split_once(" = "));
    let (headings, sources): (Vec<&str>, Vec<&str>) = columns.map(Option::unwrap).unzip();
    let mut header = [&["run", "build"], &headings[..]].concat();
    let mut rows = Vec::new();
    for run in matching(pattern) {
        for Cell { build, .. } in cells(&run, sources[0]) {
            let mut row = vec![link(&run), build.clone()];
            row.extend(sources.iter().map(|source| cell(&run, &build, source)));
            if row[2..].iter().any(|cell| !cell.is_empty()) {
                rows.push(row);
            }
        }
    }
    for (index, heading) in header.iter().enumerate() {
        assert!(rows.iter().any(|row| !row[index].is_empty()), "{heading}");
    }
    if !pattern.ends_with('*') {
        header.remove(0);
        for row in &mut rows {
            row.remove(0);
        }
    }
    markdown(&header, &rows)
}

/// A row for each run that has the first of `sources`, and a column for each build.
pub fn by_run(pattern: &str, sources: &[&str]) -> String {
    let mut names = Vec::new();
    let mut builds = Vec::new();
    for run in matching(pattern) {
        let mut found = cells(&run, sources[0]);
        found.retain(|cell| !cell.text.is_empty());
        if !found.is_empty() {
            names.push(run);
        }
        builds.extend(found.into_iter().map(|cell| cell.build));
    }
    assert!(!names.is_empty(), "{}", sources[0]);
    // The author's style comes first.
    builds.sort_by_key(|build| (!build.ends_with("(author)"), build.clone()));
    builds.dedup();

    let mut rows = Vec::new();
    for run in &names {
        let mut row = vec![link(run)];
        for build in &builds {
            let mut lines: Vec<String> = sources.iter().map(|it| cell(run, build, it)).collect();
            lines.retain(|line| !line.is_empty());
            row.push(lines.join("<br>").replace(" [", "<br>["));
        }
        rows.push(row);
    }
    let mut header = vec!["run"];
    header.extend(builds.iter().map(String::as_str));
    markdown(&header, &rows)
}

/// The rows of each run's table that begins with `start`, as one table.
pub fn joined(pattern: &str, start: &str) -> String {
    let mut header = None;
    let mut rows = Vec::new();
    for run in matching(pattern) {
        let report = pages(&rebuilt(&run).dir);
        let Some(table) = report.split("\n\n").find(|block| block.starts_with(start)) else {
            continue;
        };
        let lines: Vec<&str> = table.lines().collect();
        header = Some(format!("| run {}\n|---{}", lines[0], lines[1]));
        for line in &lines[2..] {
            rows.push(format!("| {} {line}", link(&run)));
        }
    }
    format!("{}\n{}", header.expect(start), rows.join("\n"))
}

/// The run of that name, or for `START*` all whose names start so.
fn matching(pattern: &str) -> Vec<String> {
    let Some(start) = pattern.strip_suffix('*') else {
        return vec![pattern.into()];
    };
    let names = runs().into_iter();
    names.filter(|name| name.starts_with(start)).collect()
}

/// From a page in reports/.
fn link(run: &str) -> String {
    format!("[{run}]({run})")
}

fn markdown(header: &[&str], rows: &[Vec<String>]) -> String {
    let rule = vec!["---"; header.len()];
    let mut lines = vec![header.join(" | "), rule.join(" | ")];
    lines.extend(rows.iter().map(|row| row.join(" | ")));
    format!("| {} |", lines.join(" |\n| "))
}

/// It is empty if the run lacks that build, or the build that figure.
fn cell(run: &str, build: &str, source: &str) -> String {
    let mut cells = cells(run, source).into_iter();
    let found = cells.find(|cell| cell.build == build);
    found.map(|cell| cell.text).unwrap_or_default()
}

fn cells(run: &str, source: &str) -> Vec<Cell> {
    let dir = &rebuilt(run).dir;
    match source.split_once(' ').unwrap() {
        ("contrast", key) => of_contrasts(&json(&dir.join("contrasts.json")), key),
        (claim, name) => of_verdicts(&json(&dir.join("verdicts.json")), claim, name),
    }
}

fn of_contrasts(contrasts: &Value, key: &str) -> Vec<Cell> {
    let mut cells = Vec::new();
    for contrast in contrasts.as_array().unwrap() {
        let candidate = contrast["candidate"].as_str().unwrap();
        if candidate.split('@').next() == Some("dp-full") {
            cells.push(Cell {
                build: build_of(contrast),
                text: shown(&contrast[key], "×"),
            });
        }
    }
    cells
}

/// `name` is that of a figure, or `verdict`.
fn of_verdicts(verdicts: &Value, claim: &str, name: &str) -> Vec<Cell> {
    let mut cells = Vec::new();
    for verdict in of_each_build(verdicts, claim) {
        let mut figures = verdict["figures"].as_array().unwrap().iter();
        let text = match figures.find(|figure| figure["name"] == name) {
            Some(figure) => shown(figure, figure["unit"].as_str().unwrap()),
            None if name == "verdict" => verdict["verdict"].as_str().unwrap().into(),
            None => String::new(),
        };
        cells.push(Cell {
            build: build_of(verdict),
            text,
        });
    }
    cells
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

fn build_of(entry: &Value) -> String {
    text::build(entry["build"].as_str().unwrap()).into()
}

/// Null is shown as nothing.
fn shown(figure: &Value, unit: &str) -> String {
    let Some(value) = figure["value"].as_f64() else {
        return String::new();
    };
    let estimate = Estimate {
        value,
        low: figure["low"].as_f64(),
        high: figure["high"].as_f64(),
        seeds: figure["seeds"].as_u64().unwrap() as usize,
    };
    estimate.show(unit)
}
