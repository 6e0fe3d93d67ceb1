//! Checks on the method: the positive control, what each intervention moved, and the model's error.

use maxsq_analysis::Dataset;
use maxsq_analysis::explain::{self, Change, Check};
use maxsq_analysis::text::{count, list, number};
use maxsq_record::{Source, metric};

use crate::document::{Section, Table};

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

pub(super) fn checks(section: &mut Section, data: &Dataset) {
    let header = [
        "Intervention",
        "Time",
        "Instructions",
        "Branch misses",
        "L1 misses",
        "Last-level misses",
        "Page faults",
        "Result",
    ];
    let (mut table, mut places) = (Table::new(header), Vec::new());
    for check in explain::checks(data) {
        let time = check.time.show("×").replacen(" [", "\n[", 1);
        let changes = check.changes.map(|change| change.map_or("–".into(), show));
        table.row(
            [check.intervention.into(), time]
                .into_iter()
                .chain(changes)
                .chain([result(&check)]),
        );
        let [before, after] = check.solvers;
        let solvers = if before == after {
            before.into()
        } else {
            format!("{before} → {after}")
        };
        let source = check.source.map_or("no counts".into(), |source| {
            data.source_label(metric::L1D_MISSES, source)
        });
        places.push(format!(
            "{}: {solvers} at {}; {source}",
            check.intervention,
            check.case.label()
        ));
    }
    if table.is_empty() {
        return;
    }
    let mut detail = Section::new("Solvers, input and source of each row");
    detail.list(places);
    let used = explain::checks(data)
        .into_iter()
        .filter_map(|check| check.source);
    let used = used.map(|source| data.source_label(metric::L1D_MISSES, source));
    section
        .heading("What each one moved")
        .paragraph(format!(
            "Time after over time before, and counts per 1,000 cells before → after. Source: {}.",
            super::sources(used.chain([data.source_label(metric::PAGE_FAULTS, Source::Native)]))
        ))
        .table(table)
        .folded(detail);
}

fn show(change: Change) -> String {
    let [before, after] = [change.before, change.after].map(|per_cell| match per_cell * 1000.0 {
        tiny if tiny > 0.0 && tiny < 0.01 => "<0.01".into(),
        value => number(value),
    });
    let note = if change.name == metric::ACCESSES {
        "\n(accesses)"
    } else {
        ""
    };
    format!("{before} → {after}{note}")
}

fn result(check: &Check) -> String {
    let changes = || check.changes.iter().flatten();
    let Some(target) = changes().find(|own| own.is_target) else {
        return "its target was not counted".into();
    };
    // Misses at one level bring misses at the next.
    let follows =
        |own: &Change| target.name.starts_with("L1") && own.name.starts_with("last-level");
    let others = list(
        changes()
            .filter(|own| own.has_moved && !own.is_target && !follows(own))
            .map(|own| own.name),
    );
    let verb = if target.has_moved {
        "moved"
    } else {
        "did not move"
    };
    match others.is_empty() {
        true => format!("{verb} {}", target.name),
        false => format!("{verb} {}; also changed {others}", target.name),
    }
}

pub(super) fn agreement(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "Against", "Level", "Compared", "Median", "Worst", "Worst at",
    ]);
    for own in explain::agreements(data) {
        table.row([
            match own.source {
                Source::Model => "the closed form".into(),
                source => data.source_label(metric::L1D_MISSES, source),
            },
            own.level.into(),
            count(own.compared as u64),
            format!("{:.1}%", own.median),
            format!("{:.1}%", own.worst),
            own.worst_at,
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
