//! The most memory that one call of each solver holds.

use std::cmp::Reverse;

use itertools::Itertools;
use maxsq_analysis::text::{bytes, list};
use maxsq_analysis::{Case, Dataset, memory};
use maxsq_record::Part;

use super::described;
use super::sweep::Sweep;
use crate::document::{Section, Table};

/// It is empty for a run that did not measure memory.
pub(super) fn section(data: &Dataset, sweeps: &[Sweep]) -> Section {
    let mut section = Section::new("Peak memory");
    let mut parts = data.run().experiment.parts_from_lead();
    parts.retain(|part| data.has_peaks(part));
    if parts.is_empty() {
        return section;
    }
    section.paragraph(
        "This is the most memory that one call holds, without its input, from an extra call that \
         is not timed. The operating system counts the whole pages that the call writes to, stack \
         included, so figures of a few pages are coarse. A solver in a process of its own is \
         measured as its runtime allows, which may count otherwise. summary.csv has every \
         configuration.",
    );
    for part in parts {
        let Some(case) = fullest_case(data, part) else {
            continue;
        };
        section
            .heading(format!("Part {}: {}", part.name, case.label()))
            .table(table(data, case));
        if let Some(sweep) = sweeps.iter().find(|sweep| sweep.part.name == part.name) {
            section.figure(sweep.memory(&sources(data, part)));
        }
    }
    section
}

/// The case with the most solvers measured; of several, the largest at the most even density.
fn fullest_case<'a>(data: &'a Dataset, part: &Part) -> Option<&'a Case> {
    let solvers = data.contenders(part);
    data.cases(&part.name).iter().min_by_key(|case| {
        let measured = solvers.iter().filter_map(|solver| data.peak(case, solver));
        (
            Reverse(measured.count()),
            Reverse(case.size.cells()),
            case.off_half(),
        )
    })
}

fn table(data: &Dataset, case: &Case) -> Table {
    let per_unit = format!("bytes per {}", data.unit());
    let mut table = Table::new(["solver", "peak memory", &per_unit, "source"]);
    for solver in data.contenders(data.part_of(case)) {
        let name = described(data, solver);
        match data.peak(case, solver) {
            Some(peak) => table.row([
                name,
                bytes(peak.bytes.value.round() as u64),
                peak.bytes_per_cell.show(""),
                memory::source(solver).into(),
            ]),
            None => table.row([name, "not measured".into()]),
        };
    }
    table
}

fn sources(data: &Dataset, part: &Part) -> String {
    let cases = data.cases(&part.name);
    let mut solvers = data.contenders(part);
    solvers.retain(|solver| cases.iter().any(|case| data.peak(case, solver).is_some()));
    list(solvers.into_iter().map(memory::source).unique())
}
