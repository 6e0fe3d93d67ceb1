//! What each intervention moved.

use std::collections::BTreeSet;

use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Check, Count};
use maxsq_analysis::text::{number, some};

use crate::document::{Section, Table, stacked};

pub fn add<'a>(
    section: &mut Section,
    data: &Dataset,
    checks: impl IntoIterator<Item = &'a Check<'a>>,
) {
    let names = COUNTS.map(|count| count.name);
    let mut table = Table::new(cells!["before, after and input", "time", ..names, "result"]);
    let mut sources = BTreeSet::new();
    for check in checks {
        let solvers = from_to(&check.before.solver.name, &check.after.solver.name);
        let inputs = from_to(&check.before.case.label(), &check.after.case.label());
        table.row(cells![
            format!("{solvers}\n{inputs}"),
            stacked(check.time, "×"),
            ..COUNTS.map(|count| change(check, count)),
            result(check)
        ]);
        for change in &check.changes {
            let column = data.without_kernel(change.metric, change.source);
            sources.insert(data.source_label(&column, change.source));
        }
    }
    let legend = format!(
        "Time after over time before, and counts for 1,000 {}s before → after. Source of the \
         counts: {}.",
        data.unit(),
        some(sources).unwrap_or("none".into())
    );
    section.titled("What each intervention moved", &legend, table);
}

fn from_to(before: &str, after: &str) -> String {
    if before == after {
        return before.into();
    }
    format!("{before} → {after}")
}

fn change(check: &Check, count: Count) -> String {
    let Some(change) = check.change(count) else {
        return "–".into();
    };
    let before = per_thousand(change.before);
    let after = per_thousand(change.after);
    let kind = if change.metric == count.metric {
        ""
    } else {
        "\non demand"
    };
    format!("{before} → {after}{kind}")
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
        None if Count::of(check.cause).next().is_none() => "the clock judges it".into(),
        None => format!("{target} were not counted"),
    };
    match some(check.side_effects().map(|change| change.count.name)) {
        Some(others) => format!("{aim}; also changed {others}"),
        None => aim,
    }
}
