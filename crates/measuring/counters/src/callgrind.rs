//! Simulated counts from Valgrind's Callgrind, for machines without a PMU.
//!
//! A parent starts a child with [`command`]. The child sets up at nearly full speed, turns on
//! [`instrument`], warms the simulated caches with an uncounted call, and counts each [`region`].
//!
//! Callgrind models two LRU cache levels, no prefetcher, a simple branch predictor and no kernel
//! code. It runs threads in turn on one set of caches, and hides AVX-512 from the program.

mod dump;
mod geometry;
mod request;

use std::collections::BTreeMap;
use std::ffi::{CString, OsString};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Cache, Error, Event, Status};
use request::Request;

pub use dump::Counts;
#[doc(hidden)]
pub use dump::{Dump, Entry};
pub use geometry::Geometry;

/// Tells the child where its dumps go.
const DIRECTORY_VARIABLE: &str = "MAXSQ_CALLGRIND_DIR";
/// Callgrind appends `.1`, `.2` and so on.
const DUMP_NAME: &str = "callgrind.out";

/// Valgrind's version, such as `3.19.0`, or why Callgrind cannot be used.
pub fn available() -> Result<String, Error> {
    if !request::SUPPORTED {
        return refuse("Callgrind counts need Linux on x86-64 or AArch64".to_owned());
    }
    let output = match valgrind().arg("--version").output() {
        Ok(output) => output,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            return refuse("valgrind is not on PATH; install it (`apt install valgrind`)".into());
        }
        Err(error) => return refuse(format!("valgrind does not start: {error}")),
    };
    let text = String::from_utf8_lossy(&output.stdout);
    match text.trim().strip_prefix("valgrind-") {
        Some(version) if output.status.success() => Ok(version.to_owned()),
        _ => {
            let complaint = String::from_utf8_lossy(&output.stderr);
            let complaint = complaint.lines().next().unwrap_or("it gave no version");
            refuse(format!(
                "`valgrind --tool=callgrind` does not work: {complaint}"
            ))
        }
    }
}

fn valgrind() -> Command {
    let mut command = Command::new("valgrind");
    // Options in .valgrindrc or VALGRIND_OPTS could change what is counted.
    command.args(["--command-line-only=yes", "--tool=callgrind"]);
    // It would ask these servers for debug information.
    command.env("DEBUGINFOD_URLS", "");
    command
}

fn refuse<T>(why: String) -> Result<T, Error> {
    Err(Error::Callgrind(why))
}

/// A Valgrind command, to which the caller appends a program and its arguments, and the caches
/// that it simulates: the first and last of `geometry`, adapted where Valgrind would reject them.
///
/// `out_dir` must exist, and must hold no dumps of another process.
pub fn command(geometry: &[Cache], out_dir: &Path) -> Result<(Command, Geometry), Error> {
    let geometry = Geometry::adapt(geometry)?;
    let out_dir = out_dir.canonicalize().map_err(unreadable(out_dir))?;
    if let Some(old) = dumps(&out_dir)?.first() {
        return refuse(format!(
            "{} exists already; use an empty directory",
            old.display()
        ));
    }
    // Valgrind expands `%` in file names.
    let mut out_file = OsString::from("--callgrind-out-file=");
    match out_dir.join(DUMP_NAME) {
        path if path.to_string_lossy().contains('%') => {
            out_file.push(path.to_string_lossy().replace('%', "%%"));
        }
        path => out_file.push(path),
    }
    let mut command = valgrind();
    command
        .args([
            "--quiet",
            "--vgdb=no",
            "--instr-atstart=no",
            "--dump-line=no",
        ])
        .args(["--cache-sim=yes", "--branch-sim=yes"])
        // Zeroing leaves what was charged to a skipped PLT entry. On AArch64, where Callgrind takes
        // a plain branch for a call, that can be all of the call before.
        .arg("--skip-plt=no")
        .args(geometry.arguments())
        .arg(out_file)
        .env(DIRECTORY_VARIABLE, &out_dir);
    Ok((command, geometry))
}

/// In the child: starts or stops simulating. Starting empties the simulated caches.
/// Outside Valgrind it does nothing.
pub fn instrument(on: bool) {
    request::send(if on { Request::Start } else { Request::Stop }, None);
}

/// In the child: runs `work` and returns what all threads did meanwhile. The counts also stay in
/// the output directory under `label`, for [`read`].
///
/// Reading the counts disturbs the simulated caches, so warm them again before the next region.
pub fn region(label: &str, work: impl FnOnce()) -> Result<Counts, Error> {
    static DUMPS: AtomicU64 = AtomicU64::new(0);
    let plain = label.trim() == label && !label.is_empty() && !label.contains(char::is_control);
    let Some(text) = CString::new(label)
        .ok()
        .filter(|_| plain && label.len() <= 200)
    else {
        return refuse(format!(
            "the label {label:?} is not one trimmed line of 1 to 200 bytes"
        ));
    };
    let directory = std::env::var_os(DIRECTORY_VARIABLE);
    let Some(directory) = directory.filter(|_| request::send(Request::Running, None) > 0) else {
        return refuse("this process was not started by `callgrind::command`".to_owned());
    };

    request::send(Request::Zero, None);
    work();
    request::send(Request::Dump, Some(&text));

    let number = DUMPS.fetch_add(1, Ordering::Relaxed) + 1;
    let path = Path::new(&directory).join(format!("{DUMP_NAME}.{number}"));
    match Dump::read(&path)? {
        Some(dump) if dump.label == label => Ok(dump.totals),
        _ => refuse(format!("{} is not the dump of `{label}`", path.display())),
    }
}

/// In the parent: the counts of each region, by label. Regions that share a label are summed.
pub fn read(out_dir: &Path) -> Result<BTreeMap<String, Counts>, Error> {
    let mut regions = BTreeMap::<String, Counts>::new();
    for dump in read_dumps(out_dir)? {
        regions.entry(dump.label).or_default().add(&dump.totals);
    }
    Ok(regions)
}

/// In the parent: the whole dump of each region.
#[doc(hidden)]
pub fn read_dumps(out_dir: &Path) -> Result<Vec<Dump>, Error> {
    let mut found = Vec::new();
    for path in dumps(out_dir)? {
        found.extend(Dump::read(&path)?);
    }
    Ok(found)
}

/// What [`Counts`] holds.
pub fn events() -> Vec<Event> {
    let describe = |metric: &dump::Metric| Event {
        name: metric.name.to_owned(),
        meaning: metric.meaning.to_owned(),
        encoding: metric.columns.join(" + "),
        status: Status::Ok,
        detail: "simulated by Callgrind".to_owned(),
    };
    dump::METRICS.iter().map(describe).collect()
}

fn dumps(directory: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut paths = Vec::new();
    for entry in directory.read_dir().map_err(unreadable(directory))? {
        let path = entry.map_err(unreadable(directory))?.path();
        if path.file_stem().is_some_and(|stem| stem == DUMP_NAME) {
            paths.push(path);
        }
    }
    Ok(paths)
}

fn unreadable(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    let path = path.to_owned();
    |cause| Error::Read { path, cause }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn valgrind_asks_no_server_for_debug_information() {
        let valgrind = valgrind();
        let servers = valgrind
            .get_envs()
            .find(|(name, _)| *name == "DEBUGINFOD_URLS");
        assert_eq!(servers.unwrap().1.unwrap(), "");
    }
}
