//! summary.csv: one row for each configuration and source.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write as _};
use std::path::Path;

use itertools::iproduct;
use maxsq_analysis::{Case, Dataset, Estimate, Summary};
use maxsq_record::{Error, Solver, Source, escape_cell, stream_atomically};
use rayon::prelude::*;

const LEADING: &str = "solver,rows,cols,density,source,part,input,depth,seeds,reference,speedup,speedup_low,speedup_high,wall_ns_sd";
/// Cases are formatted in parallel, so many to a task and so many tasks at a time.
const CASES_PER_TASK: usize = 256;
const TASKS: usize = 16;

/// Streams the file, which may be larger than the record, and replaces the old one only when whole.
pub fn write(data: &Dataset, dir: &Path) -> Result<(), Error> {
    stream_atomically(&dir.join("summary.csv"), &mut |file| write_rows(data, file))
}

fn write_rows(data: &Dataset, file: &mut File) -> io::Result<()> {
    let summary = Summary::of(data);
    let mut header = Rows::default();
    header.plain(LEADING);
    for (name, end) in iproduct!(summary.metrics(), ["", "_low", "_high"]) {
        header.text(&format!("{name}{end}"));
    }
    header.end();
    file.write_all(header.lines.as_bytes())?;

    for part in data.parts() {
        let paired = |solver| (solver, data.reference(part, solver));
        let solvers: Vec<_> = data.solvers(part).into_iter().map(paired).collect();
        let format = |cases: &[Case]| {
            let mut rows = Rows::default();
            for (case, &pair, source) in iproduct!(cases, &solvers, Source::ALL) {
                if data.was_run(case, &pair.0.name, source) {
                    rows.add(&summary, case, pair, source);
                }
            }
            rows.lines
        };
        for cases in data.cases(&part.name).chunks(CASES_PER_TASK * TASKS) {
            let tasks: Vec<String> = cases.par_chunks(CASES_PER_TASK).map(format).collect();
            tasks
                .iter()
                .try_for_each(|lines| file.write_all(lines.as_bytes()))?;
        }
    }
    Ok(())
}

/// Most cells are numbers or empty, and are written without the CSV writer's scan for quoting.
#[derive(Default)]
struct Rows {
    lines: String,
}

/// A solver and its reference.
type Pair<'a> = (&'a Solver, Option<&'a Solver>);

impl Rows {
    fn add(&mut self, summary: &Summary, case: &Case, (solver, reference): Pair, source: Source) {
        let (data, size, is_timed) = (summary.data, case.size, source == Source::Native);
        let estimates = summary.estimates(case, &solver.name, source);
        let reference = reference.filter(|_| is_timed).map(|each| &*each.name);
        let speedup = reference.and_then(|reference| data.speedup(case, &solver.name, reference));
        let seeds = estimates.iter().flatten().map(|estimate| estimate.seeds);
        let deviation = is_timed.then(|| data.call_deviation(case, &solver.name));
        self.text(&solver.name);
        self.whole(size.rows);
        self.whole(size.cols);
        self.plain(case.density);
        self.text(source.name());
        self.text(&data.part_of(case).name);
        self.text(&case.input);
        self.number(size.depth.map(|depth| depth as f64));
        self.whole(seeds.max().unwrap_or(0));
        self.text(speedup.and(reference).unwrap_or_default());
        self.estimate(speedup);
        self.number(deviation.flatten());
        estimates.into_iter().for_each(|each| self.estimate(each));
        self.end();
    }

    fn end(&mut self) {
        self.lines.pop();
        self.lines.push('\n');
    }

    fn text(&mut self, text: &str) {
        let text = escape_cell(text);
        let needs_quotes = |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r');
        if text.bytes().any(needs_quotes) {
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
