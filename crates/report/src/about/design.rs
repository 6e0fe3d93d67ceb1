//! The experiment's parts and input files.

use std::collections::HashMap;

use maxsq_analysis::text::{count, counted, density, list};
use maxsq_analysis::{AREA, Case, Dataset, SIDE};
use maxsq_record::{Estimator, Part, Role, Source};

use crate::document::{Section, Table};

const MOST_FILES: usize = 200;

pub(super) fn parts(data: &Dataset) -> Table {
    let mut table = Table::new(["part", "solvers", "inputs", "seeds", "calls for each seed"]);
    for part in &data.run().experiment.parts {
        let solvers = data
            .solvers(part)
            .iter()
            .filter(|solver| solver.role != Role::Control)
            .count();
        table.row([
            &part.name,
            &count(solvers as u64),
            &inputs(part),
            &count(part.seeds.len() as u64),
            &calls(part),
        ]);
    }
    table
}

fn inputs(part: &Part) -> String {
    let densities = list(part.densities.iter().map(|&level| density(level)));
    let generated = (!part.sizes.is_empty()).then(|| {
        format!(
            "{}: {}\ndensity {densities}",
            list(&part.patterns),
            list(&part.sizes)
        )
    });
    let files = (!part.files.is_empty()).then(|| counted(part.files.len(), "file"));
    generated
        .into_iter()
        .chain(files)
        .collect::<Vec<_>>()
        .join("\n")
}

fn calls(part: &Part) -> String {
    let (least, most) = (part.iterations.min, part.iterations.max);
    let number = if least == most {
        least.to_string()
    } else {
        format!("{least} to {most}")
    };
    let estimator = match part.estimator {
        Estimator::Median => "median".into(),
        Estimator::Mean { trim: 0.0 } => "mean".into(),
        Estimator::Mean { trim } => format!("mean (trimmed by {trim} at each end)"),
    };
    format!(
        "{estimator} of {number}, after {}",
        counted(part.warmups as usize, "warm-up")
    )
}

pub(super) fn add_files(section: &mut Section, data: &Dataset) {
    let run = data.run();
    if run.files.is_empty() {
        return;
    }
    let mut cases: HashMap<&str, Vec<&Case>> = HashMap::new();
    for part in run
        .experiment
        .parts
        .iter()
        .filter(|part| !part.files.is_empty())
    {
        data.cases(&part.name)
            .iter()
            .for_each(|case| cases.entry(&case.input).or_default().push(case));
    }
    let mut table = Table::new([
        "file",
        "size",
        "density",
        "side found",
        "ones are",
        "SHA-256",
    ]);
    for file in run.files.iter().take(MOST_FILES) {
        let answer = |name: &str| {
            cases.get(&*file.name)?.iter().find_map(|case| {
                let solvers = data.solvers(data.part_of(case));
                let mut sound = solvers.iter().filter(|solver| {
                    run.failures
                        .iter()
                        .all(|failure| failure.solver != solver.name)
                });
                sound.find_map(|solver| {
                    data.per_seed(case, &solver.name, Source::Native, name)
                        .values()
                        .first()
                        .copied()
                })
            })
        };
        let found = answer(SIDE)
            .map(|side| side.to_string())
            .or_else(|| answer(AREA).map(|area| format!("area {area}")));
        let digest: String = file.sha256.chars().take(12).collect();
        table.row([
            &file.name,
            &file.size.to_string(),
            &density(file.density),
            &found.unwrap_or("not measured".into()),
            &file.rule,
            &digest,
        ]);
    }
    section.heading("Input files").table(table);
    if run.files.len() > MOST_FILES {
        section.paragraph(format!(
            "summary.csv has the other {}.",
            counted(run.files.len() - MOST_FILES, "file")
        ));
    }
}
