//! What the tests share.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use assert_cmd::assert::Assert;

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
