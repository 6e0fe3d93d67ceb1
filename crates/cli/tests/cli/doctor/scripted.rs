//! Whole runs on scripted processors. Their times are this machine's, and say nothing here.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use assert_cmd::Command;
use maxsq_host::machine::script::{VARIABLE, WARNING};
use maxsq_record::{EventStatus, Run, Sample, Source, metric};
use maxsq_scripted::processors::COMPUTERS;
use maxsq_scripted::{in_miniature, rehearsal_of, script};
use tempfile::TempDir;

use crate::support::*;

const PLUMBING: [&str; 2] = ["--allow-debug-build", "--skip-machine"];
const WHY: [&str; 7] = [
    "why",
    "frequency",
    "dp-full",
    "--size",
    "200",
    "--seeds",
    "8",
];

/// Holds the default study in miniature, and each computer's script.
static STAGE: LazyLock<TempDir> = LazyLock::new(|| {
    let stage = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let dir = stage.path();
    let default = fs::read_to_string(workspace().join("experiments/default.toml")).unwrap();
    let study = in_miniature(&default);
    fs::write(dir.join("study.toml"), &study).unwrap();
    let mut rehearsal = profile(dir, &rehearsal_of(&study), "rehearsal");
    rehearsal
        .args(["--counters", "model", "--no-report"])
        .assert()
        .success();
    let mut why = maxsq(dir);
    why.args(WHY)
        .args(PLUMBING)
        .args(["--counters", "model", "--out", "why"])
        .assert()
        .success();
    let rehearsals = ["rehearsal", "why"].map(|run| record(&dir.join(run)));
    for computer in COMPUTERS {
        let text = serde_json::to_string(&script(computer, &rehearsals)).unwrap();
        fs::write(dir.join(format!("{}.json", computer.label)), text).unwrap();
    }
    stage
});

/// The directory of each computer's default study.
static STUDIES: LazyLock<[PathBuf; 5]> = LazyLock::new(|| {
    COMPUTERS.map(|computer| {
        let label = computer.label;
        let mut study = maxsq_on(label);
        study.args(["profile", "study.toml", "--label", label, "--out", label]);
        study.args(PLUMBING).assert().success();
        STAGE.path().join(label)
    })
});

/// Without Valgrind, so that every machine runs these tests alike.
fn maxsq_on(computer: &str) -> Command {
    let mut command = maxsq(STAGE.path());
    command.env(VARIABLE, format!("{computer}.json"));
    command.env("PATH", "/nonexistent");
    command
}

fn study_on(computer: &str) -> (Run, Vec<Sample>) {
    record(STUDIES.iter().find(|dir| dir.ends_with(computer)).unwrap())
}

fn text(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

#[test]
fn doctor_tells_each_owner_what_is_counted_and_how() {
    let expected = [
        "it counts a late prefetch twice here",
        "(performance core)",
        "Sapphire and Emerald Rapids",
        "l1d_misses unavailable: Arm Cortex and Neoverse has no event with this meaning",
        "kernel.perf_event_paranoid=1",
    ];
    // Each times the machine for two seconds, so they run side by side.
    std::thread::scope(|scope| {
        for (computer, expected) in COMPUTERS.iter().zip(expected) {
            scope.spawn(move || {
                let page = stdout(&maxsq_on(computer.label).arg("doctor").assert().success());
                let words = page.split_whitespace().collect::<Vec<_>>().join(" ");
                for part in [expected, WARNING, "l1d_demand_misses ok"] {
                    assert_contains(&words, part);
                }
                assert!(!words.contains("FAILED"), "{page}");
            });
        }
    });
}

#[test]
fn every_event_that_passed_is_in_every_timed_sample() {
    for computer in COMPUTERS {
        let (run, samples) = study_on(computer.label);
        let mut passed = run.counters.events.clone();
        passed.retain(|it| it.source == Source::Native && it.status == EventStatus::Ok);
        assert!(passed.len() >= 8, "{}: {passed:?}", computer.label);
        for sample in samples.iter().filter(|it| it.source == Source::Native) {
            let instructions = sample.metric(metric::INSTRUCTIONS);
            assert!(
                instructions > Some(sample.size.cells() as f64),
                "{sample:?}"
            );
            for event in &passed {
                assert!(sample.metric(&event.name).is_some(), "{sample:?}");
            }
        }
    }
}

#[test]
fn counts_in_user_mode_are_the_same_for_root_and_for_a_user() {
    let [as_root, as_user] = ["desktop", "unprivileged"].map(|computer| {
        let (_, samples) = study_on(computer);
        let is_full = |it: &Sample| &*it.solver == "dp-full" && it.source == Source::Native;
        samples.into_iter().find(is_full).unwrap()
    });
    for name in [
        metric::INSTRUCTIONS,
        metric::LLC_MISSES,
        "l1d_demand_misses",
    ] {
        assert_eq!(
            as_root.metric(&metric::in_user_mode(name)),
            as_user.metric(name)
        );
        assert!(as_root.metric(name) > as_user.metric(name), "{name}");
    }
}

#[test]
fn a_habit_and_a_missing_level_are_named_in_the_report() {
    let [desktop, laptop, _, graviton, _] =
        STUDIES.each_ref().map(|it| text(&it.join("checks.html")));
    assert_contains(&desktop, "llc_misses counts a late prefetch twice");
    assert_contains(&laptop, "llc_misses leaves out lines");
    assert_contains(&graviton, "The hardware gives no checked l1d_misses");
}

#[test]
fn hardware_counts_reach_the_verdicts() {
    for dir in &*STUDIES {
        assert_contains(&text(&dir.join("verdicts.json")), "\"hardware\"");
    }
}

#[test]
fn why_works_from_hardware_counts() {
    for computer in COMPUTERS {
        let out = format!("why-{}", computer.label);
        let mut why = maxsq_on(computer.label);
        let done = why
            .args(WHY)
            .args(PLUMBING)
            .args(["--out", &out])
            .assert()
            .success();
        assert_contains(&stderr(&done), WARNING);
        let page = text(&STAGE.path().join(out).join("checks.md"));
        // Only hardware tells demand misses from prefetched ones.
        assert_contains(&page, "on demand");
    }
}

#[test]
fn a_comparison_names_every_computer_as_scripted() {
    let mut compare = maxsq(STAGE.path());
    compare
        .arg("compare")
        .args(&*STUDIES)
        .args(["--out", "all"])
        .assert()
        .success();
    let page = text(&STAGE.path().join("all/report.html"));
    for computer in COMPUTERS {
        assert_contains(&page, &format!("scripted {}", computer.processor));
    }
}

#[test]
fn a_scripted_run_is_marked_and_never_goes_on_as_a_measured_one() {
    for computer in COMPUTERS {
        let (run, _) = study_on(computer.label);
        assert!(run.machine.scripted && run.notes.iter().any(|note| note == WARNING));
        for event in run
            .counters
            .events
            .iter()
            .filter(|it| it.source == Source::Native)
        {
            assert!(event.detail.starts_with("scripted, not measured"));
        }
    }
    let mut resume = maxsq(STAGE.path());
    resume.args(["profile", "study.toml", "--resume", "--out", "desktop"]);
    assert_contains(
        &stderr(&resume.args(PLUMBING).assert().code(1)),
        "cannot resume",
    );
    assert!(!record(&STAGE.path().join("rehearsal")).0.machine.scripted);
}

#[test]
fn no_committed_run_is_scripted() {
    let entries = fs::read_dir(workspace().join("reports")).unwrap();
    let mut runs: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    runs.retain(|dir| dir.join("run.json").exists());
    assert!(!runs.is_empty());
    for dir in runs {
        assert!(
            !maxsq_record::read_run(&dir).unwrap().machine.scripted,
            "{dir:?}"
        );
    }
}

#[test]
fn a_variable_that_names_no_script_is_an_error() {
    let mut doctor = maxsq(Path::new("."));
    let failed = doctor
        .arg("doctor")
        .env(VARIABLE, "Cargo.toml")
        .assert()
        .code(1);
    assert_contains(&stderr(&failed), "names no script; unset it");
}
