//! The misses of each solver as tables.

use itertools::Itertools;
use maxsq_analysis::sweep::{LevelMisses, Sweep};
use maxsq_analysis::text::{bytes, list, number};
use maxsq_analysis::{Case, Reading, grouped};
use maxsq_record::{Layout, Solver};

use crate::document::Table;
use crate::why::checks::per_thousand;

/// Introduces [`onsets`].
pub(super) fn about_onsets(sweep: &Sweep, levels: &[LevelMisses]) -> String {
    let unit = sweep.data.unit();
    let mut text = format!(
        "Cache misses for 1,000 {unit}s of the largest {}, and the size from which there are at \
         least half as many.",
        unit.input()
    );
    let has = |layout| sweep.solvers.iter().any(|solver| solver.layout == layout);
    if has(Layout::ColMajor) && has(Layout::Strided) {
        text += " -colmajor stores and walks a matrix by columns; -strided stores it so, but walks \
                 it by rows.";
    }
    format!("{text} Source: {}.", sources(sweep, levels))
}

/// Each instrument, with its levels unless it counted them all.
fn sources(sweep: &Sweep, levels: &[LevelMisses]) -> String {
    let labelled = levels.iter().map(|each| {
        let Reading { column, source, .. } = &each.reading;
        (sweep.data.source_label(column, *source), each.level.name)
    });
    match &grouped(labelled)[..] {
        [(only, _)] => only.clone(),
        several => several
            .iter()
            .map(|(label, names)| format!("{label} for {}", list(names)))
            .join("; "),
    }
}

/// A row for each solver, and a column for each level.
pub(super) fn onsets(sweep: &Sweep, levels: &[LevelMisses]) -> Table {
    let largest = sweep.cases[sweep.cases.len() - 1];
    let headings = levels.iter().map(|each| heading(sweep, each, largest));
    let mut table = Table::new(cells![
        format!("at {}", largest.size),
        format!("ns {}", sweep.data.unit().one()),
        ..headings
    ]);
    for solver in &sweep.solvers {
        let time = sweep.data.time_per_cell(largest, solver).level();
        table.row(cells![
            solver.name,
            time.map_or("not measured".into(), |time| number(time.value)),
            ..levels
                .iter()
                .map(|each| onset(sweep, solver, &each.reading))
        ]);
    }
    table
}

/// Names the last size that was counted, if that is not the `largest`.
fn heading(sweep: &Sweep, misses: &LevelMisses, largest: &Case) -> String {
    let mut heading = misses.reading.name.clone();
    if let Some(cache) = misses.cache {
        heading += &format!(" ({})", bytes(cache.bytes));
    }
    let counted = sweep.counted_cases(&misses.reading);
    if let Some(last) = counted.last().filter(|last| last.size != largest.size) {
        heading += &format!("\nat {}", last.size);
    }
    heading
}

fn onset(sweep: &Sweep, solver: &Solver, reading: &Reading) -> String {
    let Some(onset) = sweep.onset(solver, reading) else {
        return "not measured".into();
    };
    let misses = per_thousand(onset.per_cell);
    match onset.since {
        Some(case) if case.size == sweep.cases[0].size => format!("{misses} at every size"),
        Some(case) => format!("{misses} from {}", case.size),
        None => misses,
    }
}

/// A row for each level and solver, and a column for each size.
pub(super) fn every_size(sweep: &Sweep, levels: &[LevelMisses]) -> Table {
    let sizes = sweep.cases.iter().map(|case| case.size);
    let mut table = Table::new(cells![
        format!("for 1,000 {}s", sweep.data.unit()),
        "solver",
        ..sizes
    ]);
    for LevelMisses { reading, .. } in levels {
        for solver in &sweep.solvers {
            let cell = |case: &&Case| match sweep.per_cell(case, solver, reading) {
                Some(misses) => per_thousand(misses.value),
                None => "not measured".into(),
            };
            table.row(cells![
                reading.name,
                solver.name,
                ..sweep.cases.iter().map(cell)
            ]);
        }
    }
    table
}
