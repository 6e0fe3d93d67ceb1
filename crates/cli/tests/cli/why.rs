//! `maxsq why`, and contrasts in experiments. No test here judges a time.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use maxsq_record::{Cause, Source, metric};
use tempfile::tempdir;

use crate::support::*;

fn why(dir: &Path, solvers: [&str; 2], out: &str) -> Command {
    let mut command = maxsq(dir);
    command.arg("why").args(solvers).args([
        "--allow-debug-build",
        "--skip-machine",
        "--size",
        "310",
        "--out",
        out,
    ]);
    command
}

#[test]
fn two_built_in_solvers_get_a_ratio_and_causes_that_add_up() {
    let dir = tempdir().unwrap();
    let done = why(dir.path(), ["Frequency", "dp-full"], "run")
        .args(["--counters", "model"])
        .assert()
        .success();
    assert_contains(&stdout(&done), "Which solver is faster, and why?");
    let contrast = &json(&dir.path().join("run/contrasts.json"))[0];
    assert_eq!(
        [
            &contrast["baseline"],
            &contrast["candidate"],
            &contrast["build"]
        ],
        ["frequency", "dp-full", "rust"]
    );
    assert!(
        contrast["ratio"]["low"].as_f64().unwrap() < contrast["ratio"]["high"].as_f64().unwrap()
    );
    let causes = contrast["causes"].as_array().unwrap();
    assert_eq!(
        [&causes[0]["cause"], &causes[0]["kind"]],
        ["page-faults", "intervention"]
    );
    assert_eq!(causes.last().unwrap()["kind"], "remainder");

    why(dir.path(), ["frequency", "frequency"], "same")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_eq!(
        json(&dir.path().join("same/contrasts.json"))[0]["candidate"],
        "frequency (A/A)"
    );
}

#[test]
fn what_is_no_solver_is_refused_before_anything_is_written() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("notes.txt"), "").unwrap();
    for (candidate, message) in [
        ("dp-ful", "did you mean `dp-full`?"),
        ("missing.c", "there is no file missing.c"),
        ("notes.txt", "is no .c, .cpp, .rs or .so file"),
        ("cube-dp", "another solver of cubes"),
        ("dp-full@g++ -m32", "cannot load"),
        ("bitscan@g++ -O2", "does not exist in the build g++ -O2"),
    ] {
        assert_contains(
            &stderr(
                &why(dir.path(), ["frequency", candidate], "run")
                    .assert()
                    .code(1),
            ),
            message,
        );
        assert!(!dir.path().join("run").exists());
    }
}

#[test]
fn an_experiment_s_contrast_takes_its_named_steps_and_then_the_automatic_ones() {
    let dir = tempdir().unwrap();
    let experiment = "sizes = [40]\nseeds = 2\niterations = 1\n[[contrast]]\nbaseline = 'frequency'\ncandidate = 'dp-full'
        steps = ['dp-full-reused', { name = 'dp-full-reused', ring = 2 }, { name = 'frequency-branchless', cause = 'instructions' }]";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    let (run, _) = record(&dir.path().join("run"));
    let steps = &run.experiment.contrasts[0].steps;
    let causes: Vec<Cause> = steps.iter().map(|step| step.cause).collect();
    assert_eq!(
        causes,
        [
            Cause::PageFaults,
            Cause::CacheMisses,
            Cause::Instructions,
            Cause::BranchMisses
        ]
    );
    assert_eq!(
        steps[2].solvers,
        [Some("frequency-branchless".into()), None].into()
    );
    assert_eq!(
        json(&dir.path().join("run/contrasts.json"))[0]["causes"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn the_heap_is_kept_for_any_solver_and_its_lines_are_counted() {
    let dir = tempdir().unwrap();
    let planted = workspace().join("experiments/planted/page-faults.c");
    why(dir.path(), ["dp-full", planted.to_str().unwrap()], "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    let faults = |solver: &str| {
        let timed = samples.iter().filter(|sample| {
            &*sample.solver == solver && sample.source == Source::Native && sample.size.rows == 310
        });
        timed
            .map(|sample| sample.metric(metric::PAGE_FAULTS).unwrap())
            .collect::<Vec<_>>()
    };
    assert!(
        faults("page-faults.c")
            .iter()
            .all(|&faults| faults >= 187.0)
    );
    assert_eq!(
        faults("page-faults.c[heap=kept]")
            .iter()
            .filter(|&&faults| faults < 5.0)
            .count(),
        48
    );
    for (solver, text) in [
        ("page-faults.c", "planted"),
        ("dp-full", "current.store(j + 1"),
    ] {
        let lines = &run.profile(solver).unwrap().lines;
        assert_contains(
            &lines
                .iter()
                .max_by_key(|line| line.costs.llc_write_misses)
                .unwrap()
                .text,
            text,
        );
    }
    let stored = fs::read_to_string(dir.path().join("run/run.json")).unwrap();
    assert!(!stored.contains("experiments/planted"));
}

#[test]
#[ignore = "needs a C compiler, binutils and Valgrind"]
fn rust_source_is_placed_and_annotated_like_c() {
    let dir = tempdir().unwrap();
    let source = workspace().join("experiments/own-solver/one_row.rs");
    why(dir.path(), ["frequency", source.to_str().unwrap()], "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    assert_eq!(code_offsets(&samples, "one_row.rs").len(), 4);
    assert!(
        run.profile("one_row.rs")
            .unwrap()
            .lines
            .iter()
            .any(|line| line.text.contains(".min("))
    );
}

#[test]
#[ignore = "needs a C compiler"]
fn a_faulty_solver_gets_the_message_that_profile_gives() {
    let dir = tempdir().unwrap();
    for (name, fault, message) in [
        ("typo", "oops;", "typo.c failed to compile"),
        ("crash", "abort();", "crash.c crashed"),
        ("wrong", "best = 1;", "wrong.c answered wrongly"),
    ] {
        write_solver(dir.path(), name, fault);
        let failed = why(dir.path(), ["frequency", &format!("{name}.c")], name)
            .args(["--counters", "none"])
            .assert()
            .code(1);
        assert_contains(&stderr(&failed), message);
        assert_eq!(record(&dir.path().join(name)).0.failures.len(), 1);
        assert_eq!(
            json(&dir.path().join(name).join("contrasts.json")),
            serde_json::json!([])
        );
    }
}
