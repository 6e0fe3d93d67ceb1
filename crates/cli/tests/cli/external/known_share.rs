//! The control of `best-case`, whose share of cache misses is known.

use std::fs;

use tempfile::tempdir;

use crate::support::*;

/// The experiment's own solvers and their contrast, on a small matrix.
fn control_alone() -> String {
    let whole = fs::read_to_string(workspace().join("experiments/best-case.toml")).unwrap();
    let (top, _) = whole.split_once("[[part]]").unwrap();
    let mut contrasts = whole.split("[[contrast]]");
    let control = contrasts.find(|table| table.contains("known_share"));
    let top = top.replace("[5000]", "[750]");
    format!("{top}[[contrast]]{}seeds = 2", control.unwrap())
}

#[test]
#[ignore = "needs a C compiler"]
fn its_solvers_are_right_and_the_report_judges_it() {
    let dir = tempdir().unwrap();
    let done = profile(dir.path(), &control_alone(), "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_contains(&stdout(&done), "known to be 20% of the gap");
    // Three solvers and a twin, two seeds, three calls.
    assert_whole(&dir.path().join("run"), 4 * 2 * 3);
}

#[test]
fn a_share_in_percent_is_refused() {
    let dir = tempdir().unwrap();
    let experiment = control_alone().replace("known_share = 0.2", "known_share = 20");
    let refused = profile(dir.path(), &experiment, "run").assert().failure();
    assert_contains(&stderr(&refused), "from 0 to 1");
}
