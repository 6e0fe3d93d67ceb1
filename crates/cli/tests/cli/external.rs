//! Solvers that are not compiled in.
#![cfg(target_os = "linux")]

mod blame;
mod children;
mod clocks;
mod compiled;
mod included;
mod known_share;
mod leetcode;
mod peak;

use std::fs;
use std::path::Path;

use maxsq_record::{FailureKind, Run, Sample, Source, metric};
use tempfile::tempdir;

use crate::support::*;

/// A design that takes no time.
const BRIEF: &str = "sizes = [40]\ndensities = [0.9]\nseeds = 1\niterations = 2\n";

/// Writes each file to `dir`. Returns keys that run them all, each under its file's name.
fn solvers(dir: &Path, files: &[(&str, &str)]) -> String {
    let mut names = Vec::new();
    let mut tables = String::new();
    for (name, text) in files {
        fs::write(dir.join(name), text).unwrap();
        names.push(name);
        tables += &format!("[[external]]\nname = '{name}'\nsource = '{name}'\n");
    }
    format!("solvers = {names:?}\n{tables}")
}

/// Times `experiment` with a cache of its own in `dir`, and returns the record.
fn timed(dir: &Path, experiment: &str) -> (Run, Vec<Sample>) {
    let out = tempdir().unwrap();
    let out = out.path().join("run");
    let ended = profile(dir, experiment, out.to_str().unwrap())
        .args(["--counters", "none", "--no-report"])
        .env("MAXSQ_CACHE_DIR", dir.join("cache"))
        .assert();
    assert!(out.exists(), "{}", stderr(&ended));
    let (run, samples) = record(&out);
    assert!(run.complete, "{}", stderr(&ended));
    (run, samples)
}

#[track_caller]
fn assert_failure(run: &Run, solver: &str, kind: FailureKind, detail: &str) {
    let found = run.failures.iter().find(|failure| failure.solver == solver);
    let failure = found.unwrap_or_else(|| panic!("{solver} did not fail"));
    assert_eq!(failure.kind, kind, "{failure:?}");
    assert_contains(&failure.detail, detail);
}

#[test]
fn without_a_compiler_the_rust_part_runs_and_the_report_says_so() {
    let dir = tempdir().unwrap();
    let experiment =
        "builds = ['rust', 'g++ -O2']\nsizes = [30]\ndensities = [0.5]\nseeds = 2\niterations = 1";
    profile(dir.path(), experiment, "run")
        .env("PATH", dir.path())
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    assert_eq!(
        run.failures
            .iter()
            .map(|failure| failure.kind)
            .collect::<Vec<_>>(),
        [FailureKind::NoCompiler; 3]
    );
    assert_eq!(
        samples
            .iter()
            .filter(|sample| sample.source == Source::Native)
            .count(),
        2 * 4
    );
    assert_ne!(run.counters.simulator, Some(Source::Valgrind));
    assert_contains(
        &fs::read_to_string(dir.path().join("run/README.md")).unwrap(),
        "compiler is missing",
    );
}

#[test]
#[ignore = "needs g++"]
fn the_paper_s_cpp_is_measured_with_the_pages_that_its_names_promise() {
    let dir = tempdir().unwrap();
    let experiment = "solvers = ['dp-full', 'dp-full-reused', { name = 'dp-full-reused', ring = 2 }, 'dp-rolling', 'frequency']
        builds = ['g++ -O0', 'g++ -O2 -Wall -Wextra -Werror']\nsizes = [300, 800]\ndensities = [0.9]\nseeds = 1\niterations = 3";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_whole(&dir.path().join("run"), 2 * 11 * 3);
    let (run, samples) = record(&dir.path().join("run"));
    assert!(run.solvers.iter().all(|solver| {
        solver
            .external
            .as_ref()
            .unwrap()
            .compiler
            .as_ref()
            .unwrap()
            .contains("g++")
    }));
    for sample in samples {
        let pages = (sample.size.cells() * 4 / run.machine.page_bytes.unwrap()) as f64;
        let faults = sample.metric(metric::PAGE_FAULTS).unwrap();
        assert!(
            if sample.solver.starts_with("dp-full@") {
                faults > 0.85 * pages
            } else {
                faults < 5.0
            },
            "{sample:?}"
        );
    }
}

#[test]
#[ignore = "needs a C compiler and Valgrind"]
fn the_example_works_as_source_and_as_a_library() {
    let dir = tempdir().unwrap();
    let example = workspace().join("experiments/own-solver");
    let mut from_source = maxsq(dir.path());
    from_source
        .arg("profile")
        .arg(example.join("experiment.toml"));
    from_source
        .args([
            "--allow-debug-build",
            "--counters",
            "valgrind",
            "--out",
            "source",
        ])
        .assert()
        .success();
    let (_, samples) = record(&dir.path().join("source"));
    let counted = samples
        .iter()
        .find(|sample| &*sample.solver == "two-rows" && sample.source == Source::Valgrind)
        .unwrap();
    assert!(
        (8.0..40.0).contains(
            &(counted.metric(metric::INSTRUCTIONS).unwrap() / counted.size.cells() as f64)
        )
    );

    let mut cc = assert_cmd::Command::new("cc");
    cc.current_dir(dir.path())
        .args(["-shared", "-fPIC", "-o", "ready.so", "-I"])
        .arg(workspace().join("crates/measuring/foreign/cpp"));
    cc.arg(example.join("two_rows.c")).assert().success();
    let experiment = "solvers = ['ready']\nsizes = [30]\ndensities = [0.5]\nseeds = 1\n[[external]]\nname = 'ready'\nlibrary = 'ready.so'";
    profile(dir.path(), experiment, "library")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_whole(&dir.path().join("library"), 2 * 5);
}

#[test]
#[ignore = "needs a C compiler"]
fn faulty_solvers_are_named_with_the_cause_and_cost_no_other_samples() {
    let dir = tempdir().unwrap();
    let faults = [
        ("broken", "nonsense;", FailureKind::Compile, "broken.c:"),
        (
            "unlinked",
            "extern int absent(void); absent();",
            FailureKind::Load,
            "undefined symbol: absent",
        ),
        (
            "tiny",
            "if (rows == 2 && cols == 1 && cells[1]) return 9;",
            FailureKind::WrongAnswer,
            "9 instead of 1 on this 2×1 matrix:\n0\n1",
        ),
        (
            "late",
            "static int calls; if (rows == 50 && ++calls == 3) return 99;",
            FailureKind::WrongAnswer,
            "maxsq generate --rows 50 --cols 50 --density 0.5 --seed 1",
        ),
        (
            "crash",
            "if (rows == 50) { fputs(\"last words\", stderr); abort(); }",
            FailureKind::Crash,
            "last words",
        ),
        (
            "quits",
            "if (rows == 50) exit(0);",
            FailureKind::Crash,
            "--rows 50",
        ),
        (
            "hang",
            "while (*(volatile size_t *)&rows == 50) {}",
            FailureKind::Hang,
            "--rows 50",
        ),
    ];
    let mut experiment = "sizes = [50]\ndensities = [0.5]\nseeds = 2\niterations = 3\nrepeat_matrix = true\ntimeout_seconds = 2\n".to_owned();
    for (name, fault, ..) in faults {
        experiment += &write_solver(dir.path(), name, fault);
    }
    experiment += &write_solver(dir.path(), "chatty", "puts(\"noise\");");
    experiment += "flags = ['-DWORD=$(touch injected); x']\n";
    let ran = profile(dir.path(), &experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .code(1);

    let (run, samples) = record(&dir.path().join("run"));
    assert!(run.complete && !dir.path().join("injected").exists());
    assert_eq!(run.failures.len(), faults.len(), "{:?}", run.failures);
    for (name, _, kind, detail) in faults {
        let failure = run
            .failures
            .iter()
            .find(|failure| failure.solver == name)
            .unwrap();
        assert_eq!(failure.kind, kind, "{failure:?}");
        assert_contains(&failure.detail, detail);
        assert_contains(&stderr(&ran), &format!("{name} {}", kind.describe()));
    }
    let rows = |solver: &str| {
        samples
            .iter()
            .filter(|sample| *sample.solver == *solver)
            .count()
    };
    assert_eq!(
        ["frequency", "dp-full", "chatty", "crash"].map(rows),
        [6, 6, 6, 0]
    );
    assert!(rows("late") <= 1);
    assert_eq!(run.missed_samples as usize, 6 * faults.len() - rows("late"));
    assert_contains(
        &fs::read_to_string(dir.path().join("run/report.html")).unwrap(),
        "last words",
    );
}
