//! Users' own functions, through `why` and through experiments. No test here judges a time.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::splits;
use maxsq_record::{Cause, FailureKind};
use tempfile::tempdir;

use crate::support::*;

/// `numbers` holds `size` random numbers. `BODY` stands for a call's work, which leaves a `result`.
const GLUE: &str = r#"
use std::hint::black_box;

#[no_mangle]
pub extern "C" fn maxsq_input(size: usize, seed: u64) -> Box<Vec<u64>> {
    let mix = |word: u64| (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Box::new((0..size as u64).map(|index| mix(mix(index + (seed << 32))) >> 40).collect())
}

#[no_mangle]
pub extern "C" fn maxsq_run(numbers: &mut Vec<u64>) -> u64 {
    BODY
}
"#;
const SUM: &str = "numbers.iter().map(|&number| black_box(number)).sum()";
const BACKWARDS: &str = "numbers.iter().rev().map(|&number| black_box(number)).sum()";

fn write(dir: &Path, name: &str, body: &str, further: &str) {
    fs::write(dir.join(name), GLUE.replace("BODY", body) + further).unwrap();
}

fn why(dir: &Path, files: [&str; 2], out: &str) -> Command {
    let mut command = maxsq(dir);
    command.arg("why").args(files);
    command.args(["--allow-debug-build", "--skip-machine", "--out", out]);
    command
}

fn quick_why(dir: &Path, files: [&str; 2], out: &str) -> Command {
    let mut command = why(dir, files, out);
    command.args(["--counters", "none", "--seeds", "4", "--size", "50000"]);
    command
}

/// The released names of columns and keys are no speech.
#[track_caller]
fn assert_speaks_of_items(text: &str) {
    let text = text.to_lowercase();
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphabetic()).collect();
    for word in [
        "cell",
        "cells",
        "density",
        "densities",
        "square",
        "squares",
        "matrix",
    ] {
        assert!(!words.contains(&word), "`{word}` is in:\n{text}");
    }
    assert!(words.contains(&"item"), "{text}");
}

#[test]
fn two_workloads_get_a_ratio_at_a_size_that_a_pilot_chooses() {
    let dir = tempdir().unwrap();
    let items =
        "#[no_mangle] pub extern \"C\" fn maxsq_items(size: usize) -> u64 { 3 * size as u64 }";
    write(dir.path(), "a.rs", SUM, items);
    write(dir.path(), "b.rs", BACKWARDS, items);
    let done = why(dir.path(), ["a.rs", "b.rs"], "run")
        .args(["--counters", "none", "--seeds", "2", "--json"])
        .assert()
        .success();
    let answer: serde_json::Value = serde_json::from_str(&stdout(&done)).unwrap();
    let size = answer["size"].as_u64().unwrap();
    assert_contains(&stderr(&done), &format!("A pilot chose size {size},"));
    assert_eq!(answer["items"], 3 * size);
    assert_eq!(answer["answer_varies"], true);
    assert!(answer["ratio"]["value"].as_f64().unwrap() > 0.0);

    let run = dir.path().join("run");
    assert!(run.join("figures/by-size.png").exists());
    let pages = ["README.md", "checks.md", "figures/by-size.svg"];
    assert_speaks_of_items(
        &pages
            .map(|name| fs::read_to_string(run.join(name)).unwrap())
            .concat(),
    );

    // Without counts, nothing shows that a smaller input has the same work in each item.
    let data = Dataset::read(&run).unwrap();
    let split = &splits(&data)[0];
    let smaller = split.interventions.last().unwrap();
    assert_eq!(smaller.cause, Cause::CacheMisses);
    assert_contains(
        smaller.objection.as_ref().unwrap(),
        "not counted at both sizes",
    );
    assert!(split.share(Cause::CacheMisses).is_none());
}

#[test]
fn a_workload_that_cannot_be_trusted_gets_no_ratio() {
    let dir = tempdir().unwrap();
    let digest = |value: &str| {
        format!("#[no_mangle] pub extern \"C\" fn maxsq_digest(n: &Vec<u64>) -> u64 {{ {value} }}")
    };
    let first = digest("n[0]");
    write(dir.path(), "a.rs", SUM, &first);
    let rare = format!("let sum: u64 = {SUM}; sum + u64::from(numbers[0] == THIRD)");
    let third = "const THIRD: u64 = { const fn mix(word: u64) -> u64 { \
        (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) } mix(mix(3 << 32)) >> 40 };";
    let cases = [
        (
            rare.as_str(),
            first.clone() + third,
            FailureKind::Disagrees,
            ", seed 3, it returned",
        ),
        (SUM, digest("n[1]"), FailureKind::Disagrees, "its digest is"),
        (
            SUM,
            String::new(),
            FailureKind::Disagrees,
            "only one of it and a.rs has `maxsq_digest`",
        ),
        (
            &format!("let sum = {SUM}; numbers[1] += 1; sum"),
            first.clone(),
            FailureKind::WrongAnswer,
            "restore that in `maxsq_renew`",
        ),
        (
            "numbers.sort(); numbers[0]",
            first.clone(),
            FailureKind::Implausible,
            "keep its work",
        ),
        (
            "numbers[0]",
            first.clone(),
            FailureKind::Implausible,
            "too little for 50000 items",
        ),
        (
            "std::process::abort()",
            first.clone(),
            FailureKind::Crash,
            "on size 50000, seed 1",
        ),
    ];
    for (index, (body, further, kind, message)) in cases.into_iter().enumerate() {
        write(dir.path(), "b.rs", body, &further);
        let out = format!("run-{index}");
        let done = quick_why(dir.path(), ["a.rs", "b.rs"], &out)
            .assert()
            .code(1);
        assert_contains(&stderr(&done), message);
        assert_eq!(stdout(&done), "");
        let (run, _) = record(&dir.path().join(&out));
        assert_eq!(run.failure("b.rs"), Some(kind));
        assert_eq!(
            json(&dir.path().join(out).join("contrasts.json")),
            serde_json::json!([])
        );
    }
}

#[test]
fn an_answer_that_never_changes_is_said_to_check_nothing() {
    let dir = tempdir().unwrap();
    write(dir.path(), "a.rs", &format!("let _: u64 = {SUM}; 7"), "");
    let done = quick_why(dir.path(), ["a.rs", "a.rs"], "run")
        .assert()
        .success();
    assert_contains(
        &stdout(&done).replace('\n', " "),
        "never changes with the seed",
    );
}

#[test]
fn what_does_not_go_with_workloads_is_refused_before_anything_is_written() {
    let dir = tempdir().unwrap();
    write(dir.path(), "a.rs", SUM, "");
    fs::write(dir.path().join("plain.rs"), "fn sum() {}").unwrap();
    let signatures = "maxsq_input(size_t size, uint64_t seed) and uint64_t maxsq_run(void *input)";
    for (other, flags, message) in [
        ("plain.rs", &[][..], signatures),
        ("frequency", &[], "only one of the two is a workload"),
        (
            "a.rs",
            &["--density", "0.3"],
            "--density is for solvers of matrices",
        ),
        ("a.rs", &["--size", "1000000000000"], "of memory, and"),
    ] {
        let refused = why(dir.path(), ["a.rs", other], "run")
            .args(flags)
            .assert()
            .code(1);
        assert_contains(&stderr(&refused), message);
        assert!(!dir.path().join("run").exists());
    }
    let neither = quick_why(dir.path(), ["plain.rs", "plain.rs"], "run")
        .assert()
        .code(1);
    assert_contains(&stderr(&neither), signatures);
}

const EXPERIMENT: &str = "seeds = 3\niterations = 2\n\
    external = [{ name = 'a', source = 'a.rs' }, { name = 'b', source = 'b.rs' }]\n";

#[test]
fn an_experiment_of_workloads_is_sharded_merged_and_compared() {
    let dir = tempdir().unwrap();
    write(dir.path(), "a.rs", SUM, "");
    write(dir.path(), "b.rs", BACKWARDS, "");
    let experiment = format!("{EXPERIMENT}sizes = [1000, 30000]");
    for shard in ["1", "2"] {
        profile(dir.path(), &experiment, shard)
            .args([
                "--counters",
                "none",
                "--no-report",
                "--shard",
                &format!("{shard}/2"),
            ])
            .assert()
            .success();
    }
    maxsq(dir.path())
        .args(["merge", "1", "2", "--out", "merged"])
        .assert()
        .success();
    assert_whole(&dir.path().join("merged"), 2 * 3 * 2 * 3);
    let done = profile(dir.path(), &experiment, "whole")
        .args(["--counters", "none", "--resume"])
        .assert()
        .success();
    assert_speaks_of_items(&stdout(&done));
    let counts = fs::read_to_string(dir.path().join("whole/counts.csv")).unwrap();
    assert_contains(&counts, "\nb,1,30000,,page_faults,native,");
    assert_contains(&counts, ",main,own,,30000,30000\n");

    maxsq(dir.path())
        .args(["compare", "merged", "whole", "--out", "both"])
        .assert()
        .success();
    assert_speaks_of_items(&fs::read_to_string(dir.path().join("both/README.md")).unwrap());
}

#[test]
fn an_input_too_large_for_memory_fails_its_workload_and_keeps_the_record() {
    let dir = tempdir().unwrap();
    write(dir.path(), "a.rs", SUM, "");
    write(dir.path(), "b.rs", BACKWARDS, "");
    let experiment = format!("{EXPERIMENT}sizes = [1000, 1_000_000_000_000]");
    let done = profile(dir.path(), &experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .code(1);
    assert_contains(&stderr(&done), "Is that size too large for the memory?");
    let (run, _) = record(&dir.path().join("run"));
    assert!(run.complete);
    assert_eq!(run.failure("a"), Some(FailureKind::Crash));

    let refused = profile(
        dir.path(),
        &format!("{experiment}\ndensities = [0.5]"),
        "other",
    )
    .assert()
    .code(1);
    assert_contains(&stderr(&refused), "workloads have no `densities`");
}

#[test]
#[ignore = "needs Valgrind and a C compiler"]
fn a_smaller_sort_is_no_evidence_of_the_cache_and_a_smaller_transpose_is() {
    let dir = tempdir().unwrap();
    let examples = workspace().join("experiments/workloads");
    let sorted = "let mut copy = numbers.clone(); copy.SORT(); copy[copy.len() / 2]";
    write(dir.path(), "a.rs", &sorted.replace("SORT", "sort"), "");
    write(
        dir.path(),
        "b.rs",
        &sorted.replace("SORT", "sort_unstable"),
        "",
    );
    let experiment = format!(
        "seeds = 2\niterations = 1\nlines = false\n\
         caches = [{{ kib = 32, ways = 8 }}, {{ kib = 256, ways = 8 }}, {{ kib = 4096, ways = 16 }}]\n\
         external = [{{ name = 'a', source = 'a.rs' }}, {{ name = 'b', source = 'b.rs' }},\n\
         {{ name = 'naive', source = {:?} }}, {{ name = 'blocked', source = {:?} }}]\n\
         [[contrast]]\nbaseline = 'blocked'\ncandidate = 'naive'\nsizes = [80, 400]\n\
         [[contrast]]\nbaseline = 'a'\ncandidate = 'b'\nsizes = [100, 20_000]",
        examples.join("naive.c"),
        examples.join("blocked.c")
    );
    profile(dir.path(), &experiment, "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let data = Dataset::read(&dir.path().join("run")).unwrap();
    let changes_work = splits(&data).into_iter().map(|split| {
        let objection = &split.interventions.last().unwrap().objection;
        objection
            .as_ref()
            .is_some_and(|why| why.contains("also changed"))
    });
    assert_eq!(changes_work.collect::<Vec<_>>(), [false, true]);

    // Both squares of 80×80 doubles fit the second level, and those of 400×400 only the last.
    let counts = fs::read_to_string(dir.path().join("run/counts.csv")).unwrap();
    let misses = |size: u32, metric: &str| -> f64 {
        let start = format!("blocked,1,{size},,{metric},valgrind,");
        let row = counts
            .lines()
            .find_map(|row| row.strip_prefix(&start))
            .unwrap();
        row.split(',').next().unwrap().parse().unwrap()
    };
    for (size, missed, fitted) in [
        (80, "l1d_misses", "l2_misses"),
        (400, "l2_misses", "llc_misses"),
    ] {
        let figures = [misses(size, missed), misses(size, fitted)];
        assert!(
            figures[0] > 0.24 && figures[1] < 0.01,
            "{size}: {figures:?}"
        );
    }
}
