//! summary.csv: one row for each configuration and source.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write as _};
use std::path::Path;

use maxsq_analysis::{Case, Dataset, Estimate, Summary};
use maxsq_record::{Error, Solver, Source, escape_cell, stream_atomically};
use rayon::prelude::*;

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
pub(crate) fn write(data: &Dataset, dir: &Path) -> Result<(), Error> {
    stream_atomically(&dir.join("summary.csv"), &mut |file| write_rows(data, file))
}

fn write_rows(data: &Dataset, file: &mut File) -> io::Result<()> {
    let summary = Summary::of(data);
    let columns = summary
        .metrics()
        .iter()
        .flat_map(|name| ["", "_low", "_high"].map(|end| format!("{}{end}", escape_cell(name))));
    let mut header = csv::Writer::from_writer(Vec::new());
    header.write_record(LEADING.map(String::from).into_iter().chain(columns))?;
    header.flush()?;
    file.write_all(header.get_ref())?;

    for part in &data.run().experiment.parts {
        let solvers: Vec<_> = data
            .solvers(part)
            .into_iter()
            .map(|solver| (solver, data.reference(part, solver)))
            .collect();
        let format = |cases: &[Case]| {
            let mut rows = Rows {
                data,
                summary: &summary,
                lines: String::new(),
            };
            for case in cases {
                for &(solver, reference) in &solvers {
                    for source in Source::ALL
                        .into_iter()
                        .filter(|&source| data.was_run(case, &solver.name, source))
                    {
                        rows.add(
                            case,
                            solver,
                            reference.filter(|_| source == Source::Native),
                            source,
                        );
                    }
                }
            }
            rows.lines
        };
        for cases in data.cases(&part.name).chunks(CASES_PER_TASK * TASKS) {
            for lines in cases
                .par_chunks(CASES_PER_TASK)
                .map(format)
                .collect::<Vec<_>>()
            {
                file.write_all(lines.as_bytes())?;
            }
        }
    }
    Ok(())
}

/// Most cells are numbers or empty, and are written without the CSV writer's scan for quoting.
struct Rows<'a> {
    data: &'a Dataset,
    summary: &'a Summary<'a>,
    lines: String,
}

impl Rows<'_> {
    fn add(&mut self, case: &Case, solver: &Solver, reference: Option<&Solver>, source: Source) {
        let (data, size) = (self.data, case.size);
        let estimates = self.summary.estimates(case, &solver.name, source);
        let speedup =
            reference.and_then(|reference| data.speedup(case, &solver.name, &reference.name));
        self.text(&solver.name);
        self.whole(size.rows);
        self.whole(size.cols);
        self.plain(case.density);
        self.text(source.name());
        self.text(&data.part_of(case).name);
        self.text(&case.input);
        self.number(size.depth.map(|depth| depth as f64));
        self.whole(
            estimates
                .iter()
                .flatten()
                .map(|estimate| estimate.seeds)
                .max()
                .unwrap_or(0),
        );
        self.text(
            speedup
                .and(reference)
                .map_or("", |reference| &reference.name),
        );
        self.estimate(speedup);
        self.number(
            (source == Source::Native)
                .then(|| data.call_deviation(case, &solver.name))
                .flatten(),
        );
        estimates
            .into_iter()
            .for_each(|estimate| self.estimate(estimate));
        self.lines.pop();
        self.lines.push('\n');
    }

    fn text(&mut self, text: &str) {
        let text = escape_cell(text);
        if text
            .bytes()
            .any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r'))
        {
            self.plain(format_args!("\"{}\"", text.replace('"', "\"\"")));
        } else {
            self.lines.push_str(&text);
            self.lines.push(',');
        }
    }

    fn plain(&mut self, value: impl std::fmt::Display) {
        write!(self.lines, "{value},").expect("writing to memory cannot fail");
    }

    fn whole(&mut self, value: impl itoa::Integer) {
        self.lines.push_str(itoa::Buffer::new().format(value));
        self.lines.push(',');
    }

    /// To six decimals, or two from 1000 on.
    fn number(&mut self, value: Option<f64>) {
        match value {
            None => self.lines.push(','),
            Some(whole) if whole == whole as u64 as f64 => self.whole(whole as u64),
            Some(value) => {
                let scale = if value < 1000.0 { 1e6 } else { 1e2 };
                self.plain((value * scale).round() / scale);
            }
        }
    }

    fn estimate(&mut self, estimate: Option<Estimate>) {
        let cells = estimate.map_or([None; 3], |estimate| {
            [Some(estimate.value), estimate.low, estimate.high]
        });
        cells.into_iter().for_each(|cell| self.number(cell));
    }
}
