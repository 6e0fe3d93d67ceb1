//! Experiments and runs of every released format still open whole.

pub mod committed;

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
