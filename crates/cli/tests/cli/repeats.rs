//! Repeated runs, and what is recorded beside each sample.

use std::collections::HashSet;
use std::fs;

use maxsq_record::{Source, metric};
use tempfile::tempdir;

use crate::support::*;

const SMALL: &str =
    "sizes = [30]\ndensities = [0.5]\nseeds = 4\niterations = 1\nrepeat_matrix = true";

#[test]
fn repeats_make_one_record_that_resumes_and_shows_its_coverage() {
    let dir = tempdir().unwrap();
    let run = dir.path().join("run");
    let done = profile(dir.path(), SMALL, "run")
        .args(["--counters", "model", "--repeat", "3", "--pause", "0.3"])
        .assert()
        .success();
    assert_contains(&stdout(&done), "intervals between 3 runs");
    assert!(record(&run).0.seconds > 0.6);
    assert_whole(&run, 3 * 16 + 12);

    let text = fs::read_to_string(run.join("samples.csv")).unwrap();
    fs::write(
        run.join("samples.csv"),
        text.split_inclusive('\n').take(36).collect::<String>(),
    )
    .unwrap();
    edit_run(&run, "/complete", false);
    let resume = |more: &[&str]| {
        profile(dir.path(), SMALL, "run")
            .args(["--counters", "model", "--resume"])
            .args(more)
            .assert()
    };
    assert_contains(
        &stderr(&resume(&["--repeat", "4"]).code(1)),
        "--repeat: 3 against 4",
    );
    resume(&[]).success();
    assert_whole(&run, 3 * 16 + 12);

    let coverage = maxsq(dir.path())
        .args(["coverage", "run"])
        .assert()
        .success();
    assert_contains(&stdout(&coverage), "of 9 intervals from 3 runs contain");
    let too_few = maxsq(dir.path())
        .args(["coverage", "run", "--pool", "2"])
        .assert()
        .code(1);
    assert_contains(&stderr(&too_few), "--repeat 8");
}

#[test]
fn compare_pools_the_runs_that_share_a_label() {
    let dir = tempdir().unwrap();
    for (out, label) in [("a", "laptop"), ("b", "laptop"), ("c", "server")] {
        profile(dir.path(), SMALL, out)
            .args(["--counters", "none", "--no-report", "--label", label])
            .assert()
            .success();
    }
    let machines = |runs: &[&str]| {
        maxsq(dir.path())
            .arg("compare")
            .args(runs)
            .args(["--out", "both"])
            .assert()
            .success();
        let machines = json(&dir.path().join("both/comparison.json"))["machines"].clone();
        let named = |machine: &serde_json::Value| {
            format!(
                "{} {}",
                machine["name"].as_str().unwrap(),
                machine["repeats"]
            )
        };
        machines
            .as_array()
            .unwrap()
            .iter()
            .map(named)
            .collect::<Vec<_>>()
    };
    assert_eq!(machines(&["a", "c", "b"]), ["laptop 2", "server 1"]);
    assert_eq!(machines(&["a", "b"]), ["laptop (a) 1", "laptop (b) 1"]);
}

#[test]
#[cfg(target_os = "linux")]
fn each_timed_sample_has_its_conditions_and_each_run_its_machine() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("e.toml"), SMALL).unwrap();
    maxsq(dir.path())
        .args([
            "profile",
            "e.toml",
            "--allow-debug-build",
            "--counters",
            "none",
            "--out",
            "run",
        ])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    assert!(samples.iter().all(|sample| {
        sample.source == Source::Native
            && metric::CONDITIONS
                .iter()
                .all(|name| sample.metric(name).is_some())
    }));
    assert!(samples.iter().all(|sample| {
        (0.0..600.0).contains(&(sample.metric(metric::UNIX_TIME).unwrap() - run.started as f64))
    }));
    assert_eq!(code_offsets(&samples, "dp-full"), [0, 16, 32, 48].into());
    let stacks: HashSet<u64> = samples
        .iter()
        .map(|sample| sample.metric(metric::STACK_OFFSET).unwrap() as u64)
        .collect();
    assert!(stacks.len() > 1);
    assert!(run.machine.measured.unwrap().curve.len() > 5);
    assert!(dir.path().join("run/figures/machine.png").exists());
}
