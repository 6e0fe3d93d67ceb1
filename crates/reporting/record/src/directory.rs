//! The files of a run directory, and run.json among them.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::{Error, FORMAT, Run};

pub(crate) const RUN_FILE: &str = "run.json";
pub(crate) const SAMPLES_FILE: &str = "samples.csv";
pub(crate) const COMPRESSED_SAMPLES_FILE: &str = "samples.csv.gz";
pub(crate) const UNFINISHED_SUFFIX: &str = ".unfinished";

/// Reads the run.json in `dir`.
pub fn read_run(dir: &Path) -> Result<Run, Error> {
    let path = dir.join(RUN_FILE);
    let bytes = match fs::read(&path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Err(Error::NotARun(dir.into()));
        }
        read => read.map_err(Error::reading(&path))?,
    };
    let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);

    // The version comes first: a newer file may not fit today's types at all.
    #[derive(serde::Deserialize)]
    struct Version {
        format: u64,
    }
    let damaged = |error: serde_json::Error| Error::damaged(&path, error);
    let found = serde_json::from_str::<Version>(&text)
        .map_err(damaged)?
        .format;
    if found > FORMAT.into() {
        return Err(Error::Newer { path, found });
    }
    let mut run: Run = serde_json::from_str(&text).map_err(damaged)?;
    if run.format == 1 {
        run.experiment.fill_implied(&run.solvers);
    }
    Ok(run)
}

pub(crate) fn write_run(dir: &Path, run: &Run) -> Result<(), Error> {
    let mut json = serde_json::to_vec_pretty(run).expect("a run has only string keys");
    json.push(b'\n');
    write_atomically(&dir.join(RUN_FILE), &json)
}

/// Replaces `path` with `bytes`, or leaves it as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    stream_atomically(path, &mut |file| file.write_all(bytes))
}

/// Replaces `path` with what `fill` writes, or leaves it as it was.
pub fn stream_atomically(
    path: &Path,
    fill: &mut dyn FnMut(&mut File) -> io::Result<()>,
) -> Result<(), Error> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push(UNFINISHED_SUFFIX);
    let written = File::create(&unfinished)
        .and_then(|mut file| fill(&mut file).and_then(|()| file.sync_data()))
        .and_then(|()| fs::rename(&unfinished, path));
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&unfinished);
    }
    written.map_err(Error::writing(path))
}
