//! Checks on the method: the positive control, what each intervention moved, and the model's error.

use itertools::{Itertools, chain};
use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Change, Check, Count};
use maxsq_analysis::explain;
use maxsq_analysis::text::{count, number, some};
use maxsq_record::{Source, metric};

use crate::document::{Section, Table, stacked};

pub(super) fn control(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "instrument",
        "comparison",
        "ratio",
        "must exceed",
        "detected",
    ]);
    for control in explain::controls(data) {
        let is_time = control.metric == metric::WALL_NS;
        let quantity = if is_time { "time" } else { "L1 misses" };
        table.row([
            data.source_label(control.metric, control.source),
            format!("{quantity} of {}", control.comparison),
            control.ratio.show("×"),
            format!("{}×", control.bound),
            if control.is_detected() { "yes" } else { "no" }.into(),
        ]);
    }
    let purpose = "A walk against the storage order is known to miss. An instrument that cannot \
        see it may not judge the cache.";
    section.titled("The positive control", purpose, table);
}

pub(crate) fn checks<'a>(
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
        let solvers = check.subjects.map(|(solver, _)| solver.name.clone());
        let ends = [solvers, check.subjects.map(|(_, case)| case.label())];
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
    let sources = some([super::sources(sources)]).unwrap_or("none".into());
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

pub(super) fn agreement(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "against", "level", "compared", "median", "worst", "worst at",
    ]);
    for each in explain::agreements(data) {
        let against = match each.source {
            Source::Model => "the closed form".into(),
            source => data.source_label(metric::L1D_MISSES, source),
        };
        let (compared, errors) = (
            count(each.compared as u64),
            [each.median, each.worst].map(|by| format!("{by:.1}%")),
        );
        table.row(cells![
            against,
            each.level,
            compared,
            ..errors,
            each.worst_at
        ]);
    }
    let legend = "The difference in misses, as a share of the larger count, for each solver and \
        input that both have. Widths near a threshold are included. Valgrind has no middle \
        level, and hardware also counts what it prefetches.";
    section.titled(
        "How far the cache model is from other counts",
        legend,
        table,
    );
}
