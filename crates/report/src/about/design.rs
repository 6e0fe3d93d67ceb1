//! The experiment's parts and input files.

use itertools::{Itertools, chain};
use maxsq_analysis::text::{count, counted, density, list};
use maxsq_analysis::{AREA, Dataset, SIDE};
use maxsq_record::{Estimator, Part, Source};

use crate::document::{Section, Table};

const MOST_FILES: usize = 200;

pub(super) fn parts(data: &Dataset) -> Table {
    let mut table = Table::new(["part", "solvers", "inputs", "seeds", "calls for each seed"]);
    for part in data.parts() {
        let [solvers, seeds] =
            [data.contenders(part).len(), part.seeds.len()].map(|n| count(n as u64));
        table.row(cells![part.name, solvers, inputs(part), seeds, calls(part)]);
    }
    table
}

fn inputs(part: &Part) -> String {
    let densities = list(part.densities.iter().map(|&level| density(level)));
    let (patterns, sizes) = (list(&part.patterns), list(&part.sizes));
    let generated = format!("{patterns}: {sizes}\ndensity {densities}");
    let files = (!part.files.is_empty()).then(|| counted(part.files.len(), "file"));
    chain((!sizes.is_empty()).then_some(generated), files).join("\n")
}

fn calls(part: &Part) -> String {
    let ends = [part.iterations.min, part.iterations.max];
    let number = ends.iter().dedup().join(" to ");
    let estimator = match part.estimator {
        Estimator::Median => "median".into(),
        Estimator::Mean { trim: 0.0 } => "mean".into(),
        Estimator::Mean { trim } => format!("mean (trimmed by {trim} at each end)"),
    };
    let warmups = counted(part.warmups as usize, "warm-up");
    format!("{estimator} of {number}, after {warmups}")
}

pub(super) fn add_files(section: &mut Section, data: &Dataset) {
    let (files, parts) = (&data.run().files, data.parts().iter());
    let cases = parts
        .filter(|part| !part.files.is_empty())
        .flat_map(|part| data.cases(&part.name));
    let cases = cases.into_group_map_by(|case| &*case.input);
    let mut table = Table::new([
        "file",
        "size",
        "density",
        "side found",
        "ones are",
        "SHA-256",
    ]);
    for file in files.iter().take(MOST_FILES) {
        let answer = |name: &str| {
            cases.get(&*file.name)?.iter().find_map(|case| {
                let solvers = data.solvers(data.part_of(case)).into_iter();
                let answers = solvers
                    .filter(|each| data.is_sound(each))
                    .map(|each| data.per_seed(case, &each.name, Source::Native, name));
                answers
                    .filter_map(|each| each.values().first().copied())
                    .next()
            })
        };
        let area = || answer(AREA).map_or("not measured".into(), |area| format!("area {area}"));
        let found = answer(SIDE).map_or_else(area, |side| side.to_string());
        let (digest, share) = (
            String::from_iter(file.sha256.chars().take(12)),
            density(file.density),
        );
        table.row(cells![
            file.name, file.size, share, found, file.rule, digest
        ]);
    }
    let mut introduction = "Each file is known by its hash.".to_owned();
    if let more @ 1.. = files.len().saturating_sub(MOST_FILES) {
        introduction += &format!(" summary.csv has the other {}.", counted(more, "file"));
    }
    section.titled("Input files", &introduction, table);
}
