//! What each intervention moved.

use itertools::{Itertools, chain};
use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Change, Check, Count};
use maxsq_analysis::text::{number, some};

use crate::document::{Section, Table, stacked};

pub fn add<'a>(
    section: &mut Section,
    data: &Dataset,
    checks: impl IntoIterator<Item = &'a Check<'a>>,
) {
    let counts = COUNTS.map(|count| count.name);
    let mut table = Table::new(cells![
        "before, after and input",
        "time",
        ..counts,
        "result"
    ]);
    let mut sources = Vec::new();
    for check in checks {
        let solvers = [check.before, check.after].map(|each| each.solver.name.clone());
        let ends = [
            solvers,
            [check.before, check.after].map(|each| each.case.label()),
        ];
        let what = ends.map(|ends| ends.iter().dedup().join(" → ")).join("\n");
        let find = |count: Count| check.changes.iter().find(|change| change.count == count);
        let show = |each: &Change| [each.before, each.after].map(per_thousand).join(" → ");
        let changes = COUNTS.map(|count| find(count).map_or("–".into(), show));
        table.row(cells![
            what,
            stacked(check.time, "×"),
            ..changes,
            result(check)
        ]);
        for &Change { count, source, .. } in &check.changes {
            sources.push(data.source_label(&data.without_kernel(count.metric, source), source));
        }
    }
    let sources = some(sources.into_iter().sorted().dedup()).unwrap_or("none".into());
    let legend = format!(
        "Time after over time before, and counts for 1,000 cells before → after. Source of the \
         counts: {sources}."
    );
    section.titled("What each intervention moved", &legend, table);
}

pub(crate) fn per_thousand(per_cell: f64) -> String {
    match per_cell * 1000.0 {
        tiny if tiny > 0.0 && tiny < 0.01 => "<0.01".into(),
        small @ 0.01..1.0 => format!("{small:.2}"),
        value => number(value),
    }
}

fn result(check: &Check) -> String {
    let target = check.cause.words();
    let aim = match check.hit_target() {
        Some(true) => format!("moved {target}"),
        Some(false) => format!("did not move {target}"),
        None => format!("{target} were not counted"),
    };
    let others = some(check.side_effects().map(|change| change.count.name));
    chain([aim], others).join("; also changed ")
}
