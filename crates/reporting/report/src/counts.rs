//! counts.csv: one row for each solver, size, density, count and source.

use std::collections::HashSet;
use std::io;
use std::path::Path;

use maxsq_analysis::{Case, Dataset, Estimate};
use maxsq_record::{
    Error, EventStatus, Part, Solver, Source, escape_cell, metric, stream_atomically,
};
use serde::Serialize;

/// The model also splits these by operand, which is left to summary.csv.
const MODELLED: [&str; 5] = [
    metric::BRANCHES,
    metric::BRANCH_MISSES,
    metric::L1D_MISSES,
    metric::L2_MISSES,
    metric::LLC_MISSES,
];

const HEADER: [&str; 12] = [
    "solver", "rows", "cols", "density", "metric", "source", "per_cell", "low", "high", "part",
    "input", "depth",
];

/// A run of workloads has these too.
const FOR_WORKLOADS: [&str; 2] = ["size", "items"];

/// One for each of [`HEADER`] and [`FOR_WORKLOADS`].
#[derive(Serialize)]
struct Row<'a> {
    solver: &'a str,
    rows: u64,
    cols: u64,
    density: Option<f64>,
    metric: &'a str,
    source: &'a str,
    per_cell: f64,
    low: Option<f64>,
    high: Option<f64>,
    part: &'a str,
    input: &'a str,
    depth: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<u64>,
}

/// A count that a run has and trusts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Column<'a> {
    metric: &'a str,
    source: Source,
}

pub fn write(data: &Dataset, dir: &Path) -> Result<(), Error> {
    stream_atomically(&dir.join("counts.csv"), &mut |file| write_rows(data, file))
}

/// Where several parts or patterns counted the same, the first has the row.
fn write_rows(data: &Dataset, file: &mut dyn io::Write) -> io::Result<()> {
    let mut sheet = csv::WriterBuilder::new()
        .has_headers(false)
        .from_writer(file);
    let further = FOR_WORKLOADS
        .iter()
        .filter(|_| data.run().experiment.has_workloads());
    sheet.write_record(HEADER.iter().chain(further))?;
    let parts = data.run().experiment.parts_from_lead();
    // A run of one input may be huge, and has nothing twice.
    let may_repeat = parts.len() > 1 || parts.iter().any(|part| inputs(part).count() > 1);
    let mut written = HashSet::new();
    for part in parts {
        let columns = columns(data, part);
        let solvers = data.contenders(part);
        for case in in_order_of_input(data, part) {
            for (solver, &column) in itertools::iproduct!(&solvers, &columns) {
                let key = (&solver.name, case.size, case.density.to_bits(), column);
                let figures = data.per_cell(case, &solver.name, column.source, column.metric);
                if let Some(count) = figures.level()
                    && (!may_repeat || written.insert(key))
                {
                    write_row(&mut sheet, part, case, solver, column, count)?;
                }
            }
        }
    }
    sheet.flush()
}

fn write_row(
    sheet: &mut csv::Writer<&mut dyn io::Write>,
    part: &Part,
    case: &Case,
    solver: &Solver,
    column: Column,
    count: Estimate,
) -> csv::Result<()> {
    sheet.serialize(Row {
        solver: &escape_cell(&solver.name),
        rows: case.size.rows,
        cols: case.size.cols,
        density: case.size.density(case.density),
        metric: &escape_cell(column.metric),
        source: column.source.name(),
        per_cell: rounded(count.value),
        low: count.low.map(rounded),
        high: count.high.map(rounded),
        part: &escape_cell(&part.name),
        input: &escape_cell(&case.input),
        depth: case.size.depth,
        size: case.size.is_of_workload().then_some(case.size.cols),
        items: case.size.items,
    })
}

/// Twelve decimals keep one event in the largest matrix.
fn rounded(per_cell: f64) -> f64 {
    (per_cell * 1e12).round() / 1e12
}

fn inputs(part: &Part) -> impl Iterator<Item = &String> {
    part.patterns.iter().chain(&part.files)
}

/// The cases of `part`, with those of its first pattern before the others.
fn in_order_of_input<'a>(data: &'a Dataset, part: &Part) -> Vec<&'a Case> {
    let first = inputs(part).next().map_or("", String::as_str);
    let mut cases: Vec<&Case> = data.cases(&part.name).iter().collect();
    cases.sort_by_key(|case| *case.input != *first);
    cases
}

fn columns<'a>(data: &'a Dataset, part: &Part) -> Vec<Column<'a>> {
    let mut columns = vec![Column {
        metric: metric::PAGE_FAULTS,
        source: Source::Native,
    }];
    for event in &data.run().counters.events {
        let is_whole = event.source != Source::Model || MODELLED.contains(&event.name.as_str());
        if event.status == EventStatus::Ok && is_whole {
            columns.push(Column {
                metric: &event.name,
                source: event.source,
            });
        }
    }
    columns.retain(|column| data.has(&part.name, column.source, column.metric));
    columns
}
