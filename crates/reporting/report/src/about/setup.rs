//! The machine, the builds and the instruments.

use itertools::{Itertools, chain};
use maxsq_analysis::Evidence;
use maxsq_analysis::facts::{self, HARDWARE};
use maxsq_analysis::text::number;
use maxsq_record::{EventStatus, Run, Source};

use crate::document::{Section, Table};

pub(super) fn machine(run: &Run) -> Table {
    let mut table = Table::new(["setting", "value"]);
    for (name, read) in chain(HARDWARE, facts::others()) {
        table.row([name, read(run).as_deref().unwrap_or("not known")]);
    }
    table
}

pub(super) fn external(run: &Run) -> Section {
    let mut table = Table::new(["solver", "file", "compiler", "flags"]);
    for solver in &run.solvers {
        if let Some(code) = &solver.external {
            let compiler = code.compiler.as_deref().unwrap_or("none");
            table.row([&solver.name, &code.file, compiler, &code.flags.join(" ")]);
        }
    }
    table.under("External solvers and their compilers")
}

pub(super) fn events(run: &Run) -> Section {
    let mut section = Section::new("Events, their status, and the cost of measuring");
    let mut table = Table::new(["event", "source", "status", "meaning", "encoding", "detail"]);
    let events = run.counters.events.iter();
    for event in events.sorted_by_key(|event| event.source == Source::Model) {
        let status = match event.status {
            EventStatus::Ok => "ok",
            EventStatus::Unchecked => "unchecked",
            EventStatus::FailedCheck => "failed its check",
            EventStatus::Unavailable => "unavailable",
        };
        let source = Evidence::of(&event.name, event.source).label();
        table.row([
            &event.name,
            source,
            status,
            &event.meaning,
            &event.encoding,
            &event.detail,
        ]);
    }
    let costs = &run.counters.empty_region;
    if !costs.is_empty() {
        let costs = costs
            .iter()
            .map(|(name, &cost)| format!("{name} {}", number(cost)))
            .join(", ");
        section.paragraph(format!(
            "An empty region measures {costs}. This is not subtracted."
        ));
    }
    section.table(table);
    section
}
