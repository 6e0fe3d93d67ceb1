//! Checks on the method: the positive control, and the model's error.

use crate::explain;
use maxsq_analysis::Dataset;
use maxsq_analysis::text::count;
use maxsq_record::{Source, metric};

use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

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
