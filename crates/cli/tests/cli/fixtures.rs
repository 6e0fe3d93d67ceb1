//! Experiments and runs of every released format still open whole.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use maxsq_record::{FORMAT, metric};
use serde_json::Value;
use tempfile::tempdir;

use crate::support::*;

fn fixture(format: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}"))
}

/// Whether `now` has all that `then` had; it may have gained keys.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => then
            .iter()
            .all(|(key, value)| now.get(key).is_some_and(|now| holds(now, value))),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| holds(now, then))
        }
        _ => now == then,
    }
}

fn stored_json(run: &Path) -> Value {
    serde_json::from_slice(&fs::read(run.join("run.json")).unwrap()).unwrap()
}

#[test]
fn a_run_of_format_1_loses_no_key_and_no_value() {
    let dir = fixture(1).join("run");
    let (run, samples) = record(&dir);
    assert!(holds(
        &serde_json::to_value(&run).unwrap(),
        &stored_json(&dir)
    ));

    let text = fs::read_to_string(dir.join("samples.csv")).unwrap();
    let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    assert_eq!(rows.clone().count(), samples.len());
    let others = ["part", "input", "depth", "area", "batch", "flags"];
    for (row, sample) in rows.zip(&samples) {
        assert_eq!(
            (row[0], row[7].parse().ok()),
            (&*sample.solver, sample.side)
        );
        let metrics = header
            .iter()
            .zip(row)
            .skip_while(|(name, _)| **name != metric::WALL_NS);
        for (name, cell) in metrics.filter(|(name, _)| !others.contains(name)) {
            assert_eq!(sample.metric(name), cell.parse().ok(), "{name}");
        }
    }
}

#[test]
fn each_format_s_run_is_reported_and_its_experiment_means_the_same() {
    for format in 1..=FORMAT {
        let dir = tempdir().unwrap();
        let old = fixture(format).join("run");
        for name in ["run.json", "samples.csv"] {
            fs::copy(old.join(name), dir.path().join(name)).unwrap();
        }
        maxsq(dir.path()).args(["report", "."]).assert().success();
        assert_contains(
            &fs::read_to_string(dir.path().join("summary.csv")).unwrap(),
            "room.txt",
        );

        let mut again = maxsq(dir.path());
        again
            .arg("profile")
            .arg(fixture(format).join("experiment.toml"));
        again
            .args([
                "--counters",
                "model",
                "--no-report",
                "--allow-debug-build",
                "--out",
                "new",
            ])
            .assert()
            .success();
        let now = record(&dir.path().join("new")).0;
        let then = record(&old).0;
        assert_eq!((now.experiment, now.files), (then.experiment, then.files));
    }
}

fn committed_runs() -> Vec<PathBuf> {
    let entries = fs::read_dir(workspace().join("reports")).unwrap();
    let runs: Vec<PathBuf> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir())
        .collect();
    assert!(!runs.is_empty());
    runs
}

/// Every file under `dir`, by its path from there.
fn contents(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(dir).unwrap() {
        let path = entry.unwrap().path();
        let name = PathBuf::from(path.file_name().unwrap());
        if path.is_dir() {
            for (inner, bytes) in contents(&path) {
                files.insert(name.join(inner), bytes);
            }
        } else {
            files.insert(name, fs::read(&path).unwrap());
        }
    }
    files
}

#[test]
fn every_committed_record_is_whole() {
    for dir in committed_runs() {
        let (run, samples) = record(&dir);
        assert!(run.complete && !run.build.debug, "{}", dir.display());
        assert_eq!(
            samples.len() as u64,
            run.planned_samples,
            "{}",
            dir.display()
        );
    }
}

#[test]
fn every_committed_report_rebuilds_unchanged() {
    let record_files = ["run.json", "samples.csv", "samples.csv.gz"];
    for dir in committed_runs() {
        let committed = contents(&dir);
        let copy = tempdir().unwrap();
        for name in record_files {
            if let Some(bytes) = committed.get(Path::new(name)) {
                fs::write(copy.path().join(name), bytes).unwrap();
            }
        }
        maxsq(copy.path()).args(["report", "."]).assert().success();
        let rebuilt = contents(copy.path());

        let mut differing: BTreeSet<&PathBuf> = committed.keys().chain(rebuilt.keys()).collect();
        differing.retain(|&path| committed.get(path) != rebuilt.get(path));
        assert!(
            differing.is_empty(),
            "{differing:?} differ; if that is meant, run `maxsq report {}`",
            dir.display()
        );
    }
}
