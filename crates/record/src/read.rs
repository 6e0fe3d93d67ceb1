//! Reads samples.csv row by row, as maxsq wrote it or as a spreadsheet saved it again.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use csv::StringRecord;
use encoding_rs_io::DecodeReaderBytes;
use flate2::read::MultiGzDecoder;

use crate::cell::{FLAG_SEPARATOR, FURTHER, LEADING, unescape_cell};
use crate::directory::{COMPRESSED_SAMPLES_FILE, SAMPLES_FILE};
use crate::{Error, Run, Sample, Size, Source, metric};

/// The longest header that is looked through for its delimiter.
const MAX_HEADER_BYTES: u64 = 1 << 20;

/// The samples of a run, in the order they were taken.
pub struct Samples<'a> {
    run: &'a Run,
    path: PathBuf,
    csv: csv::Reader<WholeLines>,
    row: StringRecord,
    header: Vec<Arc<str>>,
    leading: [usize; LEADING.len()],
    further: [usize; FURTHER.len()],
    metrics: Vec<usize>,
    texts: HashSet<Arc<str>>,
    rows_read: u64,
    failed: bool,
}

/// Opens the samples.csv or samples.csv.gz of `run`, which was read from `dir`.
///
/// An unfinished run may end in a torn line, which is left out. A finished one must be whole.
pub fn read_samples<'a>(dir: &Path, run: &'a Run) -> Result<Samples<'a>, Error> {
    let (plain, compressed) = (dir.join(SAMPLES_FILE), dir.join(COMPRESSED_SAMPLES_FILE));
    let is_compressed = !plain.exists() && compressed.exists();
    let path = if is_compressed { compressed } else { plain };
    let file = File::open(&path).map_err(Error::reading(&path))?;
    let bytes: Box<dyn Read> = if is_compressed {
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
    let lines = WholeLines {
        text: Box::new(Cursor::new(first_line).chain(text)),
        pending: Cursor::default(),
        keep_unended: run.complete,
    };
    let mut csv = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .flexible(true)
        .from_reader(lines);
    let names = csv
        .headers()
        .map_err(|error| Error::damaged(&path, csv_problem(&error)))?;
    let header: Vec<Arc<str>> = names.iter().map(|name| column_name(name, run)).collect();

    let position = |name: &str| match header.iter().filter(|own| &***own == name).count() {
        1 => Ok(header
            .iter()
            .position(|own| &**own == name)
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
    let (mut leading, mut further) = ([0; LEADING.len()], [0; FURTHER.len()]);
    for (index, name) in leading
        .iter_mut()
        .zip(LEADING)
        .chain(further.iter_mut().zip(FURTHER))
    {
        *index = position(name)?;
    }
    let mut metrics = Vec::new();
    for name in metric::columns(run) {
        // Only a header that was never finished may lack a metric.
        if run.complete || header.iter().any(|own| **own == *name) {
            metrics.push(position(name)?);
        }
    }
    let (row, texts) = (StringRecord::new(), HashSet::new());
    Ok(Samples {
        run,
        path,
        csv,
        row,
        header,
        leading,
        further,
        metrics,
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
        .chain(metric::columns(run));
    known
        .find(|own| own.eq_ignore_ascii_case(name))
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
        let (found, planned) = (self.rows_read, self.run.planned_samples);
        let lacks_rows = self.run.complete && self.run.failures.is_empty() && found < planned;
        if lacks_rows || found > planned {
            return Err(format!(
                "it has {found} samples where the run has {planned}"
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
        let (row, texts) = (&self.row, &mut self.texts);
        let text = |column: usize| unescape_cell(row[column].trim());
        let [solver, part, input] = [solver, part, input].map(|column| intern(texts, text(column)));
        let flags = text(flags)
            .split(FLAG_SEPARATOR)
            .filter(|flag| !flag.is_empty());
        let flags = flags.map(|flag| intern(texts, flag)).collect();
        let sample = Sample {
            part,
            solver,
            input,
            size: Size {
                depth: self.whole(depth)?,
                rows: self.required(rows)?,
                cols: self.required(cols)?,
            },
            density: self.number(density)?.ok_or("density is empty")?,
            seed: self.required(seed)?,
            iteration: self.required(iteration)?,
            source,
            side: self.whole(side)?,
            area: self.whole(area)?,
            batch: self.required(batch)?,
            flags,
            metrics,
        };
        self.tie_to_run(sample)
    }

    /// Checks that the run planned such a sample, and restores the density's last digits, which a
    /// spreadsheet drops.
    fn tie_to_run(&self, mut sample: Sample) -> Result<Sample, String> {
        let unknown = |column: &str, value: &dyn std::fmt::Display| {
            format!("{column} `{value}` is not in run.json")
        };
        let part = self
            .run
            .part(&sample.part)
            .ok_or_else(|| unknown("part", &sample.part))?;
        if !part.solvers.iter().any(|name| **name == *sample.solver) {
            return Err(unknown("solver", &sample.solver));
        }
        let (sizes, densities) = match self
            .run
            .files
            .iter()
            .find(|file| *file.name == *sample.input)
        {
            Some(file) => (
                std::slice::from_ref(&file.size),
                std::slice::from_ref(&file.density),
            ),
            None if part.patterns.iter().any(|name| **name == *sample.input) => {
                (&part.sizes[..], &part.densities[..])
            }
            None => return Err(unknown("input", &sample.input)),
        };
        if !sizes.contains(&sample.size) {
            return Err(unknown("size", &sample.size));
        }
        let distance = |density: &f64| (density - sample.density).abs();
        let nearest = densities
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        sample.density = *nearest
            .filter(|density| distance(density) < 1e-8)
            .ok_or_else(|| unknown("density", &sample.density))?;
        Ok(sample)
    }

    fn number(&self, column: usize) -> Result<Option<f64>, String> {
        let (name, cell) = (&self.header[column], self.row[column].trim());
        if cell.is_empty() {
            return Ok(None);
        }
        if let Ok(whole) = cell.parse::<u64>() {
            return Ok(Some(whole as f64));
        }
        let problem = |problem: &str| Err(format!("{name} is `{cell}`, {problem}"));
        let decimal = cell.replace(',', ".");
        let Some(value) = decimal
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite() && *value >= 0.0)
        else {
            return problem(
                "which is no plain number (thousands separators and units cannot be read)",
            );
        };
        if value >= 1.0 && cell.contains(['e', 'E']) {
            let digits = cell
                .bytes()
                .take_while(|byte| !b"eE".contains(byte))
                .filter(u8::is_ascii_digit)
                .count();
            if digits as f64 <= value.log10() {
                return problem("which a spreadsheet has rounded");
            }
        }
        // Only a batch's mean has a fraction, so `1,234` in any other row is a grouped 1234.
        let single_call = self.row[self.further[4]]
            .trim()
            .trim_end_matches('0')
            .trim_end_matches(['.', ','])
            == "1";
        let grouped = decimal
            .split_once('.')
            .is_some_and(|(whole, rest)| whole != "0" && whole.len() <= 3 && rest.len() == 3);
        if grouped && single_call && **name != *"density" {
            return problem("which seems to have a thousands separator");
        }
        Ok(Some(value))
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

/// Passes text on line by line, and can hold back a last line that has no line end.
struct WholeLines {
    text: Box<dyn BufRead>,
    pending: Cursor<Vec<u8>>,
    keep_unended: bool,
}

impl Read for WholeLines {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.pending.set_position(0);
            let line = self.pending.get_mut();
            line.clear();
            self.text.read_until(b'\n', line)?;
            if !self.keep_unended {
                let ended = line.iter().rposition(|byte| b"\r\n".contains(byte));
                line.truncate(ended.map_or(0, |last| last + 1));
            }
        }
        self.pending.read(buffer)
    }
}
