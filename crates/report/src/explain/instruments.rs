//! Checks on the method: the positive control, what each intervention moved, and the model's error.

use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Change, Check};
use maxsq_analysis::explain;
use maxsq_analysis::text::{count, list, number};
use maxsq_record::{Source, metric};

use crate::document::{Section, Table, stacked};

pub(super) fn control(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "Instrument",
        "Comparison",
        "Ratio",
        "Must exceed",
        "Detected",
    ]);
    for control in explain::controls(data) {
        let quantity = if control.metric == metric::WALL_NS {
            "time"
        } else {
            "L1 misses"
        };
        table.row([
            data.source_label(control.metric, control.source),
            format!("{quantity} of {}", control.comparison),
            control.ratio.show("×"),
            format!("{}×", control.bound),
            if control.is_detected() { "yes" } else { "no" }.into(),
        ]);
    }
    if !table.is_empty() {
        section
            .heading("The positive control")
            .paragraph("A walk against the storage order is known to miss. An instrument that cannot see it may not judge the cache.")
            .table(table);
    }
}

pub(crate) fn checks<'a>(
    section: &mut Section,
    data: &Dataset,
    checks: impl IntoIterator<Item = &'a Check<'a>>,
) {
    let header = ["before, after and input", "time"]
        .into_iter()
        .chain(COUNTS.map(|count| count.name));
    let (mut table, mut sources) = (Table::new(header.chain(["result"])), Vec::new());
    for check in checks {
        let [(before, first), (after, second)] = check.subjects;
        let arrow = |from: &str, to: &str| {
            if from == to {
                from.into()
            } else {
                format!("{from} → {to}")
            }
        };
        let what = format!(
            "{}\n{}",
            arrow(&before.name, &after.name),
            arrow(&first.label(), &second.label())
        );
        let changes = COUNTS.map(|count| {
            check
                .changes
                .iter()
                .find(|change| change.count == count)
                .map_or("–".into(), show)
        });
        table.row(
            [what, stacked(check.time, "×")]
                .into_iter()
                .chain(changes)
                .chain([result(check)]),
        );
        sources.extend(check.changes.iter().map(|change| {
            data.source_label(
                &data.without_kernel(change.count.metric, change.source),
                change.source,
            )
        }));
    }
    if !table.is_empty() {
        let sources = Some(super::sources(sources))
            .filter(|sources| !sources.is_empty())
            .unwrap_or("none".into());
        section
            .heading("What each intervention moved")
            .paragraph(format!("Time after over time before, and counts for 1,000 cells before → after. Source of the counts: {sources}."))
            .table(table);
    }
}

fn show(change: &Change) -> String {
    let [before, after] = [change.before, change.after].map(|per_cell| match per_cell * 1000.0 {
        tiny if tiny > 0.0 && tiny < 0.01 => "<0.01".into(),
        value => number(value),
    });
    format!("{before} → {after}")
}

fn result(check: &Check) -> String {
    let target = check.cause.words();
    let aim = match check.hit_target() {
        Some(true) => format!("moved {target}"),
        Some(false) => format!("did not move {target}"),
        None => format!("{target} were not counted"),
    };
    match list(check.side_effects().map(|change| change.count.name)) {
        others if others.is_empty() => aim,
        others => format!("{aim}; also changed {others}"),
    }
}

pub(super) fn agreement(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "Against", "Level", "Compared", "Median", "Worst", "Worst at",
    ]);
    for agreement in explain::agreements(data) {
        table.row([
            match agreement.source {
                Source::Model => "the closed form".into(),
                source => data.source_label(metric::L1D_MISSES, source),
            },
            agreement.level.into(),
            count(agreement.compared as u64),
            format!("{:.1}%", agreement.median),
            format!("{:.1}%", agreement.worst),
            agreement.worst_at,
        ]);
    }
    if !table.is_empty() {
        section
            .heading("How far the cache model is from other counts")
            .paragraph(
                "The difference in misses, as a share of the larger count, for each solver and input that both have. \
                 Widths near a threshold are included. Valgrind has no middle level, and hardware also counts what it prefetches.",
            )
            .table(table);
    }
}
