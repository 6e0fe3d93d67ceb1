//! summary.csv: one row for each configuration and source.

use std::fmt::{Display, Write as _};
use std::io;
use std::path::Path;

use csv::ByteRecord;
use maxsq_analysis::{Case, Dataset, Estimate, Summary, memory};
use maxsq_record::{Error, Solver, Source, escape_cell, metric, stream_atomically};
use rayon::prelude::*;

/// The columns before those of the metrics.
const LEADING: [&str; 14] = [
    "solver",
    "rows",
    "cols",
    "density",
    "source",
    "part",
    "input",
    "depth",
    "seeds",
    "reference",
    "speedup",
    "speedup_low",
    "speedup_high",
    "wall_ns_sd",
];
/// Cases are formatted in parallel, so many to a task and so many tasks at a time.
const CASES_PER_TASK: usize = 256;
const TASKS: usize = 16;

/// Streams the file, which may be larger than the record, and replaces the old one only when whole.
pub fn write(data: &Dataset, dir: &Path) -> Result<(), Error> {
    stream_atomically(&dir.join("summary.csv"), &mut |file| write_rows(data, file))
}

pub(crate) fn write_rows(data: &Dataset, file: &mut dyn io::Write) -> io::Result<()> {
    let summary = Summary::of(data);
    file.write_all(&header(&summary)?)?;
    for part in data.parts() {
        let subjects: Vec<Subject> = data
            .solvers(part)
            .into_iter()
            .map(|solver| Subject {
                solver,
                reference: data.reference(part, solver),
            })
            .collect();
        for batch in data.cases(&part.name).chunks(CASES_PER_TASK * TASKS) {
            let tasks: Vec<io::Result<Vec<u8>>> = batch
                .par_chunks(CASES_PER_TASK)
                .map(|cases| rows(&summary, cases, &subjects))
                .collect();
            for lines in tasks {
                file.write_all(&lines?)?;
            }
        }
    }
    Ok(())
}

/// A solver, and what its speed-up is stated against.
struct Subject<'a> {
    solver: &'a Solver,
    reference: Option<&'a Solver>,
}

fn has_memory(data: &Dataset) -> bool {
    data.parts().iter().any(|part| data.has_peaks(part))
}

fn header(summary: &Summary) -> io::Result<Vec<u8>> {
    let mut sheet = Sheet::new();
    for name in LEADING {
        sheet.text(name);
    }
    for name in summary.metrics() {
        sheet.estimate_heading(name);
    }
    if has_memory(summary.data) {
        sheet.estimate_heading(metric::PEAK_BYTES);
        sheet.estimate_heading("peak_bytes_per_cell");
        sheet.text("peak_bytes_source");
    }
    sheet.end_row()?;
    sheet.into_bytes()
}

fn rows(summary: &Summary, cases: &[Case], subjects: &[Subject]) -> io::Result<Vec<u8>> {
    let mut sheet = Sheet::new();
    let has_memory = has_memory(summary.data);
    for case in cases {
        for subject in subjects {
            for source in Source::ALL {
                if !summary.data.was_run(case, &subject.solver.name, source) {
                    continue;
                }
                add_cells(&mut sheet, summary, case, subject, source);
                if has_memory {
                    add_memory(&mut sheet, summary.data, case, subject.solver, source);
                }
                sheet.end_row()?;
            }
        }
    }
    sheet.into_bytes()
}

fn add_cells(sheet: &mut Sheet, summary: &Summary, case: &Case, subject: &Subject, source: Source) {
    let data = summary.data;
    let solver = &subject.solver.name;
    let estimates = summary.estimates(case, solver, source);
    let seeds = estimates.iter().flatten().map(|estimate| estimate.seeds);
    sheet.text(solver);
    sheet.whole(case.size.rows);
    sheet.whole(case.size.cols);
    match case.size.density(case.density) {
        Some(density) => sheet.display(density),
        None => sheet.empty(),
    }
    sheet.text(source.name());
    sheet.text(&data.part_of(case).name);
    sheet.text(&case.input);
    sheet.number(case.size.depth.map(|depth| depth as f64));
    sheet.whole(seeds.max().unwrap_or(0));

    let is_timed = source == Source::Native;
    if is_timed
        && let Some(reference) = subject.reference
        && let Some(speedup) = data.speedup(case, solver, &reference.name)
    {
        sheet.text(&reference.name);
        sheet.estimate(Some(speedup));
    } else {
        sheet.empty();
        sheet.estimate(None);
    }
    if is_timed {
        sheet.number(data.call_deviation(case, solver));
    } else {
        sheet.empty();
    }
    for estimate in estimates {
        sheet.estimate(estimate);
    }
}

fn add_memory(sheet: &mut Sheet, data: &Dataset, case: &Case, solver: &Solver, source: Source) {
    let peak = match source {
        Source::Native => data.peak(case, solver),
        Source::Valgrind | Source::Model => None,
    };
    sheet.estimate(peak.map(|peak| peak.bytes));
    sheet.estimate(peak.map(|peak| peak.bytes_per_cell));
    sheet.text(peak.map_or("", |_| memory::source(solver)));
}

/// Rows in memory, filled cell by cell without allocating.
struct Sheet {
    writer: csv::Writer<Vec<u8>>,
    row: ByteRecord,
    scratch: String,
}

impl Sheet {
    fn new() -> Self {
        Self {
            writer: csv::Writer::from_writer(Vec::new()),
            row: ByteRecord::new(),
            scratch: String::new(),
        }
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.writer.write_byte_record(&self.row)?;
        self.row.clear();
        Ok(())
    }

    fn into_bytes(self) -> io::Result<Vec<u8>> {
        self.writer.into_inner().map_err(|error| error.into_error())
    }

    fn empty(&mut self) {
        self.row.push_field(b"");
    }

    /// Users' text, which a spreadsheet must not take for a formula.
    fn text(&mut self, text: &str) {
        self.row.push_field(escape_cell(text).as_bytes());
    }

    fn display(&mut self, value: impl Display) {
        self.scratch.clear();
        write!(self.scratch, "{value}").expect("writing to memory cannot fail");
        self.row.push_field(self.scratch.as_bytes());
    }

    fn whole(&mut self, value: impl itoa::Integer) {
        self.row
            .push_field(itoa::Buffer::new().format(value).as_bytes());
    }

    /// To six decimals, or two from 1000 on.
    fn number(&mut self, value: Option<f64>) {
        match value {
            None => self.empty(),
            Some(whole) if whole == whole as u64 as f64 => self.whole(whole as u64),
            Some(value) => {
                let scale = if value < 1000.0 { 1e6 } else { 1e2 };
                self.display((value * scale).round() / scale);
            }
        }
    }

    fn estimate_heading(&mut self, name: &str) {
        for suffix in ["", "_low", "_high"] {
            self.text(&format!("{name}{suffix}"));
        }
    }

    /// Three cells: the value and the ends of its interval.
    fn estimate(&mut self, estimate: Option<Estimate>) {
        self.number(estimate.map(|estimate| estimate.value));
        self.number(estimate.and_then(|estimate| estimate.low));
        self.number(estimate.and_then(|estimate| estimate.high));
    }
}
