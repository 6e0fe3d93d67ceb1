//! Appends to a run directory as the run goes.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use crate::cell::{FLAG_SEPARATOR, FURTHER, LEADING, REPEAT, escape_cell};
use crate::directory::{
    COMPRESSED_SAMPLES_FILE, RUN_FILE, SAMPLES_FILE, UNFINISHED_SUFFIX, write_run,
};
use crate::lock::{LOCK_FILE, Lock};
use crate::{Error, Run, Sample, metric};

/// The only writer of a run directory.
#[derive(Debug)]
pub struct Writer {
    dir: PathBuf,
    samples: File,
    further_metrics: Vec<String>,
    _lock: Lock,
}

impl Writer {
    /// Starts a run in `dir`, which must be new or empty.
    pub fn create(dir: &Path, run: &Run) -> Result<Self, Error> {
        fs::create_dir_all(dir).map_err(Error::writing(dir))?;
        // Locking creates samples.csv, which must not appear in a folder that is refused.
        if !Self::is_unused(dir) && !dir.join(SAMPLES_FILE).exists() {
            return Err(Error::NotEmpty(dir.into()));
        }
        let mut writer = Self::lock(dir, run)?;
        // Asked again, because only now can no other process start a run here.
        if !Self::is_unused(dir) {
            return Err(Error::NotEmpty(dir.into()));
        }
        writer.save(run)?;
        writer.write_header()?;
        Ok(writer)
    }

    /// Fails as [`Writer::create`] would for a `dir` that is in use, before any time is spent.
    pub fn check_unused(dir: &Path) -> Result<(), Error> {
        if dir.is_dir() && !Self::is_unused(dir) {
            return Err(Error::NotEmpty(dir.into()));
        }
        Ok(())
    }

    /// Whether `dir` is missing, empty, or holds only what a run killed in its first moment leaves.
    pub fn is_unused(dir: &Path) -> bool {
        let leftover = |entry: fs::DirEntry| {
            let name = entry.file_name();
            name == format!("{RUN_FILE}{UNFINISHED_SUFFIX}").as_str()
                || name == LOCK_FILE
                || name == SAMPLES_FILE && entry.metadata().is_ok_and(|file| file.len() == 0)
        };
        match fs::read_dir(dir) {
            Ok(mut entries) => entries.all(|entry| entry.is_ok_and(leftover)),
            Err(_) => !dir.exists(),
        }
    }

    /// Continues `run`, which was read from `dir`, and drops a last line that was cut short.
    pub fn reopen(dir: &Path, run: &Run) -> Result<Self, Error> {
        let path = dir.join(SAMPLES_FILE);
        if !path.exists() && dir.join(COMPRESSED_SAMPLES_FILE).exists() {
            return Err(Error::damaged(
                &path,
                "the samples are compressed (gunzip undoes that)",
            ));
        }
        let mut writer = Self::lock(dir, run)?;
        if run.complete {
            // Nothing was cut short, so a last line without its end is an editor's doing.
            return Ok(writer);
        }
        let header = writer.header();
        let mut lines = BufReader::new(&writer.samples);
        let mut line = Vec::new();
        let mut whole = 0;
        while lines
            .read_until(b'\n', &mut line)
            .map_err(Error::reading(&path))?
            > 0
        {
            if whole == 0 && !header.starts_with(&line) {
                let problem = "another program has saved it, so no rows can be added";
                return Err(Error::damaged(&path, problem));
            }
            if line.ends_with(b"\n") {
                whole += line.len() as u64;
            }
            line.clear();
        }
        writer
            .samples
            .set_len(whole)
            .map_err(Error::writing(&path))?;
        if whole == 0 {
            writer.write_header()?;
        }
        Ok(writer)
    }

    fn lock(dir: &Path, run: &Run) -> Result<Self, Error> {
        let path = dir.join(SAMPLES_FILE);
        let opened = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path);
        let samples = opened.map_err(Error::writing(&path))?;
        let lock = Lock::take(dir, &samples)?;
        let further = metric::columns(run).split_off(metric::FIXED.len());
        let further_metrics = further
            .into_iter()
            .chain(metric::CONDITIONS)
            .map(String::from)
            .collect();
        Ok(Self {
            dir: dir.into(),
            samples,
            further_metrics,
            _lock: lock,
        })
    }

    /// Replaces run.json, once the samples that it speaks of are on disk.
    pub fn save(&mut self, run: &Run) -> Result<(), Error> {
        self.samples
            .sync_data()
            .map_err(Error::writing(&self.dir.join(SAMPLES_FILE)))?;
        write_run(&self.dir, run)
    }

    /// Adds rows, in one write.
    ///
    /// # Panics
    /// If a sample has a metric that is neither a standard one nor among the run's events.
    pub fn append(&mut self, samples: &[Sample]) -> Result<(), Error> {
        let bytes = csv_lines(samples.iter().map(|sample| self.row(sample)));
        self.write(&bytes)
    }

    fn header(&self) -> Vec<u8> {
        let known = LEADING
            .iter()
            .chain(&metric::FIXED)
            .chain(&FURTHER)
            .copied();
        let names = known
            .chain(self.further_metrics.iter().map(String::as_str))
            .chain([REPEAT]);
        csv_lines([names.map(|name| escape_cell(name).into_owned()).collect()])
    }

    fn write_header(&mut self) -> Result<(), Error> {
        self.write(&self.header())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.samples
            .write_all(bytes)
            .map_err(Error::writing(&self.dir.join(SAMPLES_FILE)))
    }

    fn row(&self, sample: &Sample) -> Vec<String> {
        fn optional(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        // One row is one line, so that a torn row can be told by its missing line end.
        let text = |text: &str| escape_cell(&text.replace(['\n', '\r'], " ")).into_owned();
        let mut row = vec![
            text(&sample.solver),
            sample.size.rows.to_string(),
            sample.size.cols.to_string(),
            optional(sample.size.density(sample.density)),
            sample.seed.to_string(),
            sample.iteration.to_string(),
            sample.source.name().into(),
            optional(sample.side),
        ];
        let mut written = 0;
        let mut value = |name: &str| optional(sample.metric(name).inspect(|_| written += 1));
        row.extend(metric::FIXED.map(&mut value));
        row.extend([
            text(&sample.part),
            text(&sample.input),
            optional(sample.size.depth),
            optional(sample.area),
            sample.batch.to_string(),
            text(&sample.flags.join(FLAG_SEPARATOR)),
        ]);
        row.extend(self.further_metrics.iter().map(|name| value(name)));
        row.push(sample.repeat.to_string());
        assert_eq!(
            written,
            sample.metrics.len(),
            "a metric of {sample:?} has no column"
        );
        row
    }
}

fn csv_lines(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    for row in rows {
        csv.write_record(row).expect("rows are of one length");
    }
    csv.into_inner().expect("writing to memory cannot fail")
}
