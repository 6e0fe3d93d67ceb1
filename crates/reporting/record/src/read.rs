//! Reads samples.csv row by row, as maxsq wrote it or as a spreadsheet saved it again.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use csv::StringRecord;
use encoding_rs_io::DecodeReaderBytes;
use flate2::read::MultiGzDecoder;
use foldhash::HashSet;

use crate::cell::{FLAG_SEPARATOR, FURTHER, LEADING, REPEAT, unescape_cell};
use crate::directory::{COMPRESSED_SAMPLES_FILE, SAMPLES_FILE};
use crate::lines::WholeLines;
use crate::planned::PlannedSamples;
use crate::{Error, Run, Sample, Size, Source, metric, number};

/// The longest header that is looked through for its delimiter.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// The samples of a run, in the order they were taken.
pub struct Samples<'a> {
    run: &'a Run,
    planned: PlannedSamples<'a>,
    path: PathBuf,
    csv: csv::Reader<WholeLines>,
    row: StringRecord,
    header: Vec<Arc<str>>,
    leading: [usize; LEADING.len()],
    further: [usize; FURTHER.len()],
    metrics: Vec<usize>,
    repeat: Option<usize>,
    texts: HashSet<Arc<str>>,
    rows_read: u64,
    failed: bool,
}

/// Opens the samples.csv or samples.csv.gz of `run`, which was read from `dir`.
///
/// An unfinished run may end in a torn line, which is left out. A finished one must be whole.
pub fn read_samples<'a>(dir: &Path, run: &'a Run) -> Result<Samples<'a>, Error> {
    let plain = dir.join(SAMPLES_FILE);
    let compressed = dir.join(COMPRESSED_SAMPLES_FILE);
    let is_compressed = !plain.exists() && compressed.exists();
    let path = if is_compressed { compressed } else { plain };
    let file = File::open(&path).map_err(Error::reading(&path))?;
    let bytes: Box<dyn Read + Send> = if is_compressed {
        Box::new(MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    };
    let mut text = BufReader::new(DecodeReaderBytes::new(bytes));

    let mut first_line = Vec::new();
    let read = text
        .by_ref()
        .take(MAX_HEADER_BYTES)
        .read_until(b'\n', &mut first_line);
    read.map_err(Error::reading(&path))?;
    if !run.complete && !first_line.iter().any(|byte| b"\r\n".contains(byte)) {
        // The run was stopped before its header was whole.
        first_line = [&LEADING[..], &metric::FIXED, &FURTHER]
            .concat()
            .join(",")
            .into_bytes();
        first_line.push(b'\n');
    }
    let delimiter = first_line
        .iter()
        .copied()
        .find(|byte| b",;\t".contains(byte));
    let lines = WholeLines::new(Cursor::new(first_line).chain(text), run.complete);
    let mut csv = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .flexible(true)
        .from_reader(lines);
    let names = csv
        .headers()
        .map_err(|error| Error::damaged(&path, csv_problem(&error)))?;
    let header: Vec<Arc<str>> = names.iter().map(|name| column_name(name, run)).collect();

    let position = |name: &str| match header.iter().filter(|cell| &***cell == name).count() {
        1 => Ok(header
            .iter()
            .position(|cell| &**cell == name)
            .unwrap_or_default()),
        0 => Err(Error::damaged(
            &path,
            format!("line 1 has no `{name}` column"),
        )),
        _ => Err(Error::damaged(
            &path,
            format!("line 1 has more than one `{name}` column"),
        )),
    };
    let mut leading = [0; LEADING.len()];
    let mut further = [0; FURTHER.len()];
    for (index, name) in leading
        .iter_mut()
        .zip(LEADING)
        .chain(further.iter_mut().zip(FURTHER))
    {
        *index = position(name)?;
    }
    // Only a header that was never finished may lack a column of its format.
    let optional = |name: &str, is_due: bool| {
        let is_wanted = run.complete && is_due || header.iter().any(|cell| **cell == *name);
        is_wanted.then(|| position(name)).transpose()
    };
    let mut metrics = Vec::new();
    for name in metric::columns(run) {
        // Earlier releases did not measure the peak.
        metrics.extend(optional(name, name != metric::PEAK_BYTES)?);
    }
    for name in metric::CONDITIONS {
        metrics.extend(optional(name, run.format > 1)?);
    }
    let repeat = optional(REPEAT, run.format > 1)?;
    let row = StringRecord::new();
    let texts = HashSet::default();
    Ok(Samples {
        run,
        planned: PlannedSamples::of(run),
        path,
        csv,
        row,
        header,
        leading,
        further,
        metrics,
        repeat,
        texts,
        rows_read: 0,
        failed: false,
    })
}

/// The spelling that maxsq has for a header cell.
fn column_name(cell: &str, run: &Run) -> Arc<str> {
    let name = unescape_cell(cell.trim());
    let mut known = LEADING
        .into_iter()
        .chain(FURTHER)
        .chain(metric::columns(run))
        .chain(metric::CONDITIONS)
        .chain([REPEAT]);
    known
        .find(|known| known.eq_ignore_ascii_case(name))
        .unwrap_or(name)
        .into()
}

fn csv_problem(error: &csv::Error) -> String {
    match error.kind() {
        csv::ErrorKind::Utf8 {
            pos: Some(position),
            ..
        } => {
            format!(
                "line {} is not UTF-8 (a spreadsheet must save as \"CSV UTF-8\")",
                position.line()
            )
        }
        _ => error.to_string(),
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<Sample, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.failed {
            return None;
        }
        let next = self.read().transpose()?;
        self.failed = next.is_err();
        Some(next.map_err(|problem| Error::damaged(&self.path, problem)))
    }
}

impl Samples<'_> {
    fn read(&mut self) -> Result<Option<Sample>, String> {
        while self
            .csv
            .read_record(&mut self.row)
            .map_err(|error| csv_problem(&error))?
        {
            if self.row.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            self.rows_read += 1;
            let line = self.row.position().map_or(0, csv::Position::line);
            return self
                .parse()
                .map(Some)
                .map_err(|problem| format!("line {line}: {problem}"));
        }
        let found = self.rows_read;
        let run = self.run;
        let expected = run.planned_samples.saturating_sub(run.missed_samples);
        if found > expected || run.complete && found < expected {
            return Err(format!(
                "it has {found} samples where the run has {expected}"
            ));
        }
        Ok(None)
    }

    fn parse(&mut self) -> Result<Sample, String> {
        if self.row.len() < self.header.len() {
            return Err(format!(
                "{} cells where the header has {}",
                self.row.len(),
                self.header.len()
            ));
        }
        let [solver, rows, cols, density, seed, iteration, source, side] = self.leading;
        let [part, input, depth, area, batch, flags] = self.further;
        let source_name = self.row[source].trim();
        let mut sources = Source::ALL.into_iter();
        let source = sources
            .find(|source| source.name().eq_ignore_ascii_case(source_name))
            .ok_or_else(|| format!("source `{source_name}` is not native, valgrind or model"))?;
        let mut metrics = Vec::with_capacity(self.metrics.len());
        for &column in &self.metrics {
            if let Some(value) = self.number(column)? {
                metrics.push((self.header[column].clone(), value));
            }
        }
        let row = &self.row;
        let texts = &mut self.texts;
        let text = |column: usize| unescape_cell(row[column].trim());
        let solver = intern(texts, text(solver));
        let part = intern(texts, text(part));
        let input = intern(texts, text(input));
        let flags = text(flags)
            .split(FLAG_SEPARATOR)
            .filter(|flag| !flag.is_empty());
        let flags = flags.map(|flag| intern(texts, flag)).collect();
        let density = match self.number(density)? {
            Some(density) => density,
            None if self.run.experiment.has_workloads() => 0.0,
            None => return Err("density is empty".into()),
        };
        let sample = Sample {
            part,
            solver,
            input,
            size: Size {
                depth: self.whole(depth)?,
                rows: self.required(rows)?,
                cols: self.required(cols)?,
                items: None,
            },
            density,
            seed: self.required(seed)?,
            iteration: self.required(iteration)?,
            repeat: self.repeat.map_or(Ok(1), |column| self.required(column))?,
            source,
            side: self.whole(side)?,
            area: self.whole(area)?,
            batch: self.required(batch)?,
            flags,
            metrics,
        };
        self.planned.admit(sample)
    }

    fn number(&self, column: usize) -> Result<Option<f64>, String> {
        let name = &self.header[column];
        let cell = self.row[column].trim();
        if cell.is_empty() {
            return Ok(None);
        }
        // Besides the density, only the mean of a batch has a fraction.
        let [.., batch, _] = self.further;
        let is_single_call = || number::parse(self.row[batch].trim(), || false) == Ok(1.0);
        let is_whole =
            || **name != *"density" && (!self.metrics.contains(&column) || is_single_call());
        let value = number::parse(cell, is_whole);
        value
            .map(Some)
            .map_err(|problem| format!("{name} is `{cell}`, {problem}"))
    }

    fn whole(&self, column: usize) -> Result<Option<u64>, String> {
        match self.number(column)? {
            Some(value) if value.fract() != 0.0 => Err(format!(
                "{} is {value}, not a whole number",
                self.header[column]
            )),
            value => Ok(value.map(|value| value as u64)),
        }
    }

    fn required<T: TryFrom<u64>>(&self, column: usize) -> Result<T, String> {
        let name = &self.header[column];
        let value = self
            .whole(column)?
            .ok_or_else(|| format!("{name} is empty"))?;
        value.try_into().map_err(|_| format!("{name} is too large"))
    }
}

fn intern(texts: &mut HashSet<Arc<str>>, text: &str) -> Arc<str> {
    texts.get(text).cloned().unwrap_or_else(|| {
        let shared: Arc<str> = text.into();
        texts.insert(shared.clone());
        shared
    })
}
