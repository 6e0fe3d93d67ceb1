//! `--shard`, `maxsq merge` and the Slurm script.

use std::fs;

use tempfile::tempdir;

use crate::support::*;

#[test]
fn shards_merge_into_the_whole_run_and_into_nothing_less() {
    let dir = tempdir().unwrap();
    let experiment = "sizes = [20, 50]\ndensities = [0.5]\nseeds = 4\niterations = 2";
    for index in ["1", "2", "3"] {
        profile(dir.path(), experiment, index)
            .args([
                "--counters",
                "model",
                "--no-report",
                "--shard",
                &format!("{index}/3"),
            ])
            .assert()
            .success();
    }
    let merge = |shards: &[&str]| {
        maxsq(dir.path())
            .arg("merge")
            .args(shards)
            .args(["--out", "whole"])
            .assert()
    };
    let refused = |shards: &[&str], expected: &str| {
        assert_contains(&stderr(&merge(shards).code(1)), expected);
        assert!(!dir.path().join("whole").exists());
    };
    refused(&["1", "3"], "missing shards: 2/3");
    refused(&["1", "2", "3", "2"], "shard 2/3 is doubled");
    let second = dir.path().join("2");
    let original = fs::read(second.join("run.json")).unwrap();
    let edits: [(&str, serde_json::Value, &str); 4] = [
        ("/machine/cpu", "another".into(), "maxsq compare"),
        ("/experiment/order_seed", 7.into(), "not shards of one plan"),
        ("/complete", false.into(), "continue it with --resume"),
        ("/shard", serde_json::Value::Null, "a whole run"),
    ];
    for (pointer, value, expected) in edits {
        edit_run(&second, pointer, value);
        refused(&["1", "2", "3"], expected);
        fs::write(second.join("run.json"), &original).unwrap();
    }

    merge(&["3", "1", "2"]).success();
    assert_whole(&dir.path().join("whole"), 8 * (4 * 2 + 3));
    assert!(dir.path().join("whole/report.html").exists());
    let again = stderr(&merge(&["1", "2", "3"]).code(1));
    assert!(
        again.ends_with("never overwrites a run; choose another --out\n"),
        "{again}"
    );
}

#[test]
#[ignore = "needs Slurm, munge and the right to make namespaces"]
fn slurm_resumes_a_requeued_task_and_merges() {
    let dir = tempdir().unwrap();
    fs::write(
        dir.path().join("an experiment.toml"),
        "sizes = [100]\ndensities = [0.5]\nseeds = 60\niterations = 2",
    )
    .unwrap();
    // The first task is frozen in mid-run, so that it cannot finish before it is requeued.
    let script = r#"
        "$1" "$2" 'an experiment.toml' 2 'the study'
        rows() { cat 'the study/shard-1/samples.csv' 2>/dev/null | wc -l; }
        until [ "$(rows)" -gt 10 ]; do sleep 0.01; done
        pkill -STOP -f '^./maxsq profile'
        head -n 10 'the study/shard-1/samples.csv' >before.csv
        task=$(squeue --noheader --states=running --format=%i)
        scontrol requeue "$task"
        while [ -n "$(squeue --noheader)" ]; do
            scontrol update JobId="$task" StartTime=now 2>/dev/null || true
            sleep 0.5
        done"#;
    assert_cmd::Command::new(workspace().join(".ci/with-slurm"))
        .current_dir(dir.path())
        .env("MAXSQ_FLAGS", "--counters none --allow-debug-build")
        .args(["sh", "-ec", script, "sh"])
        .arg(workspace().join("scripts/slurm.sh"))
        .arg(env!("CARGO_BIN_EXE_maxsq"))
        .timeout(std::time::Duration::from_secs(240))
        .assert()
        .success();
    let read = |name: &str| fs::read_to_string(dir.path().join(name)).unwrap();
    assert_contains(&read("the study/logs/shard-1.log"), "REQUEUE");
    assert_contains(&read("the study/logs/shard-1.log"), "Resuming");
    assert!(read("the study/merged/samples.csv").starts_with(&read("before.csv")));
    assert_whole(&dir.path().join("the study/merged"), 60 * 4 * 2);
}

#[test]
#[ignore = "needs Slurm, munge and the right to make namespaces"]
fn slurm_tasks_ask_for_all_memory_unless_told_otherwise() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("e.toml"), "sizes = [20]\ndensities = [0.5]").unwrap();
    let script = r#"
        "$1" "$2" e.toml 1 all --hold
        "$1" "$2" e.toml 1 option --hold --mem-per-cpu=10
        SBATCH_MEM_PER_CPU=30 "$1" "$2" e.toml 1 environment --hold
        squeue --noheader --name=maxsq --sort=i --format=%m >memory"#;
    assert_cmd::Command::new(workspace().join(".ci/with-slurm"))
        .current_dir(dir.path())
        .args(["sh", "-ec", script, "sh"])
        .arg(workspace().join("scripts/slurm.sh"))
        .arg(env!("CARGO_BIN_EXE_maxsq"))
        .assert()
        .success();
    let memory = fs::read_to_string(dir.path().join("memory")).unwrap();
    assert_eq!(memory, "0\n10M\n30M\n");
}
