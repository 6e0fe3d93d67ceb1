//! What the tests share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use maxsq_record::{Run, Sample};

/// The binary under test, run in `dir`.
pub fn maxsq(dir: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_maxsq"));
    command.current_dir(dir);
    command
}

/// `maxsq profile` on `experiment`, written to `dir`, with its run going to `dir/out`.
pub fn profile(dir: &Path, experiment: &str, out: &str) -> Command {
    std::fs::write(dir.join("experiment.toml"), experiment).unwrap();
    let mut command = maxsq(dir);
    command.args([
        "profile",
        "experiment.toml",
        "--allow-debug-build",
        "--out",
        out,
    ]);
    command
}

pub fn stdout(assert: &Assert) -> String {
    String::from_utf8(assert.get_output().stdout.clone()).unwrap()
}

pub fn stderr(assert: &Assert) -> String {
    String::from_utf8(assert.get_output().stderr.clone()).unwrap()
}

/// The top of the checkout.
pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[track_caller]
pub fn assert_contains(text: &str, expected: &str) {
    assert!(text.contains(expected), "no `{expected}` in:\n{text}");
}

/// The run.json and every sample in a run directory.
pub fn record(dir: &Path) -> (Run, Vec<Sample>) {
    let run = maxsq_record::read_run(dir).unwrap();
    let samples = maxsq_record::read_samples(dir, &run).unwrap();
    let samples = samples.collect::<Result<_, _>>().unwrap();
    (run, samples)
}

/// Asserts that a run is finished, with each planned sample exactly once.
#[track_caller]
pub fn assert_whole(dir: &Path, planned: usize) {
    let (run, samples) = record(dir);
    let distinct: HashSet<_> = samples.iter().map(Sample::key).collect();
    assert!(run.complete);
    assert_eq!(
        (samples.len(), distinct.len(), run.planned_samples as usize),
        (planned, planned, planned)
    );
}

/// Changes one value in a run.json.
pub fn edit_run(dir: &Path, pointer: &str, value: impl Into<serde_json::Value>) {
    let path = dir.join("run.json");
    let mut run: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    *run.pointer_mut(pointer).unwrap() = value.into();
    std::fs::write(path, run.to_string()).unwrap();
}
