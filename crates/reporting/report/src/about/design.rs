//! The experiment's parts and input files.

use itertools::Itertools;
use maxsq_analysis::text::{count, counted, density, list};
use maxsq_analysis::{AREA, Case, Dataset, SIDE};
use maxsq_record::{Estimator, Iterations, Part, Source};

use crate::document::{Section, Table};

const MOST_FILES: usize = 200;
const HASH_DIGITS: usize = 12;

pub(super) fn parts(data: &Dataset) -> Table {
    let mut table = Table::new(["part", "solvers", "inputs", "seeds", "calls for each seed"]);
    for part in data.parts() {
        table.row(cells![
            part.name,
            count(data.contenders(part).len() as u64),
            inputs(part),
            count(part.seeds.len() as u64),
            calls(part)
        ]);
    }
    table
}

fn inputs(part: &Part) -> String {
    let mut lines = Vec::new();
    if part.has_workloads() {
        lines.push(format!("size {}", list(&part.sizes)));
    } else if !part.sizes.is_empty() {
        lines.push(format!("{}: {}", list(&part.patterns), list(&part.sizes)));
        lines.push(format!(
            "density {}",
            list(part.densities.iter().copied().map(density))
        ));
    }
    if !part.files.is_empty() {
        lines.push(counted(part.files.len(), "file"));
    }
    lines.join("\n")
}

fn calls(part: &Part) -> String {
    let Iterations { min, max, .. } = part.iterations;
    let number = if min == max {
        min.to_string()
    } else {
        format!("{min} to {max}")
    };
    let estimator = match part.estimator {
        Estimator::Median => "median".into(),
        Estimator::Mean { trim: 0.0 } => "mean".into(),
        Estimator::Mean { trim } => format!("mean (trimmed by {trim} at each end)"),
    };
    let warmups = counted(part.warmups as usize, "warm-up");
    format!("{estimator} of {number}, after {warmups}")
}

pub(super) fn add_files(section: &mut Section, data: &Dataset) {
    let files = &data.run().files;
    let cases_by_input = data
        .parts()
        .iter()
        .filter(|part| !part.files.is_empty())
        .flat_map(|part| data.cases(&part.name))
        .into_group_map_by(|case| &*case.input);
    let mut table = Table::new([
        "file",
        "size",
        "density",
        "side found",
        "ones are",
        "SHA-256",
    ]);
    for file in files.iter().take(MOST_FILES) {
        let cases = cases_by_input
            .get(file.name.as_str())
            .map_or(&[][..], Vec::as_slice);
        let hash: String = file.sha256.chars().take(HASH_DIGITS).collect();
        table.row(cells![
            file.name,
            file.size,
            density(file.density),
            answer(data, cases),
            file.rule,
            hash
        ]);
    }
    let mut introduction = "Each file is known by its hash.".to_owned();
    if files.len() > MOST_FILES {
        let others = counted(files.len() - MOST_FILES, "file");
        introduction += &format!(" summary.csv has the other {others}.");
    }
    section.titled("Input files", &introduction, table);
}

/// What was found in the `cases` of one file.
fn answer(data: &Dataset, cases: &[&Case]) -> String {
    if let Some(side) = first_value(data, cases, SIDE) {
        side.to_string()
    } else if let Some(area) = first_value(data, cases, AREA) {
        format!("area {area}")
    } else {
        "not measured".into()
    }
}

/// From any solver that did not fail.
fn first_value(data: &Dataset, cases: &[&Case], metric: &str) -> Option<f64> {
    for case in cases {
        for solver in data.solvers(data.part_of(case)) {
            let values = data.per_seed(case, &solver.name, Source::Native, metric);
            if data.is_sound(solver) && !values.is_empty() {
                return Some(values.values()[0]);
            }
        }
    }
    None
}
