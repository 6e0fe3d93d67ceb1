//! Checks on the method: the positive control, what counted each level, and the model's error.

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::misses::{Level, MissCount};
use maxsq_analysis::text::count;
use maxsq_record::Source;
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

use crate::explain::{agreements, controls};

pub(super) fn add_control(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "instrument",
        "comparison",
        "ratio",
        "must exceed",
        "detected",
    ]);
    for control in controls(data) {
        let instrument = &control.instrument;
        table.row(cells![
            data.source_label(instrument.column(), instrument.source()),
            format!("{} of {}", instrument.quantity(), control.comparison),
            control.ratio.show("×"),
            format!("{}×", instrument.bound()),
            if control.is_detected() { "yes" } else { "no" },
        ]);
    }
    section.titled(
        "The positive control",
        "A walk against the storage order is known to miss. An instrument that cannot see it may \
         not judge the cache.",
        table,
    );
}

/// Which instruments counted each level. A run that counted none gets no table.
pub(super) fn add_levels(section: &mut Section, data: &Dataset) {
    if Level::ALL.iter().all(|level| level.counts(data).is_empty()) {
        return;
    }
    let instruments = |counts: Vec<MissCount>| {
        if counts.is_empty() {
            return "not counted".into();
        }
        counts
            .iter()
            .map(|count| count.source_label(data))
            .join("\n")
    };
    let mut table = Table::new(["level", "all misses", "demand misses"]);
    for level in Level::ALL {
        let (demand, all) = level
            .counts(data)
            .into_iter()
            .partition(|count| count.is_demand);
        table.row([level.name.into(), instruments(all), instruments(demand)]);
    }
    section.titled(
        "What counted each level",
        "Demand misses are those that no prefetcher foresaw, and only hardware can tell them. The \
         cache model traces the Rust solvers alone. Where Valgrind gives H3 its L1 misses, H3 is \
         judged on Valgrind's two levels, without L2.",
        table,
    );
}

pub(super) fn add_agreement(section: &mut Section, data: &Dataset) {
    let mut table = Table::new([
        "against", "level", "compared", "median", "worst", "worst at",
    ]);
    for each in agreements(data) {
        let against = match each.source {
            Source::Model => "the closed form".into(),
            source => data.source_label(&each.column, source),
        };
        table.row(cells![
            against,
            each.level,
            count(each.compared as u64),
            format!("{:.1}%", each.median),
            format!("{:.1}%", each.worst),
            each.worst_at
        ]);
    }
    section.titled(
        "How far the cache model is from other counts",
        "The difference in misses, as a share of the larger count, for each solver and input that \
         both have. Widths near a threshold are included. Valgrind has no middle level, and \
         hardware also counts what it prefetches.",
        table,
    );
}
