//! What the tests share.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use maxsq_record::{Run, Sample};

/// The binary under test, run in `dir`.
pub fn maxsq(dir: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_maxsq"));
    command.current_dir(dir);
    // Compiled solvers stay out of the user's own cache.
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("solvers");
    command.env("MAXSQ_CACHE_DIR", cache);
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
        "--skip-machine",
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

/// Whether `condition` comes true within a time that no healthy run needs.
pub fn waits_for(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    true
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

/// The example solver, with `fault` at the start of each call. Returns its `[[external]]` table.
pub fn write_solver(dir: &Path, name: &str, fault: &str) -> String {
    let example =
        std::fs::read_to_string(workspace().join("experiments/own-solver/two_rows.c")).unwrap();
    let faulty = example.replace(
        "    uint32_t best = 0;",
        &format!("    uint32_t best = 0;\n{fault}"),
    );
    assert_ne!(faulty, example);
    std::fs::write(
        dir.join(format!("{name}.c")),
        format!("#include <stdio.h>\n{faulty}"),
    )
    .unwrap();
    format!("[[external]]\nname = '{name}'\nsource = '{name}.c'\n")
}

pub fn json(path: &Path) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// The distinct places in the cache line that a solver's code was timed at.
pub fn code_offsets(samples: &[Sample], solver: &str) -> HashSet<u64> {
    let ours = samples.iter().filter(|sample| &*sample.solver == solver);
    ours.filter_map(|sample| Some(sample.metric(maxsq_record::metric::CODE_OFFSET)? as u64))
        .collect()
}

#[cfg(unix)]
pub fn write_script(path: &Path, text: &str) {
    use std::os::unix::fs::PermissionsExt;
    std::fs::write(path, format!("#!/bin/sh\n{text}\n")).unwrap();
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
}
