//! C++ in the author's style.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use maxsq_record::{Source, metric};
use tempfile::tempdir;

use crate::support::*;

#[test]
#[ignore = "needs g++"]
fn every_spelling_is_right_and_placed() {
    let dir = tempdir().unwrap();
    let styles = fs::read_to_string(workspace().join("experiments/styles.toml")).unwrap();
    let solvers = &styles[styles.find("solvers = [").unwrap()..styles.find("sizes =").unwrap()];
    let experiment = format!(
        "builds = [{{ command = 'g++ -O0 -Wall -Wextra -Werror', style = 'author' }}]
        {solvers}
        sizes = [60]
        densities = [0.9]
        seeds = 4
        iterations = 1
        repeat_matrix = true"
    );
    let done = profile(dir.path(), &experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_contains(&stdout(&done), "Over 36 combinations");
    assert_whole(&dir.path().join("run"), 38 * 4);
    let (run, samples) = record(&dir.path().join("run"));
    assert!(
        run.solvers
            .iter()
            .all(|solver| code_offsets(&samples, &solver.name).len() == 4)
    );
}

#[test]
#[ignore = "needs g++, binutils and Valgrind"]
fn keeping_the_heap_changes_the_faults_alone_and_calls_are_counted_by_function() {
    let dir = tempdir().unwrap();
    let experiment = "
        builds = ['g++ -O0 (author)']
        sizes = ['100x1000']
        densities = [0.9]
        seeds = 1
        iterations = 1
        lines = true
        repeat_matrix = true
        solvers = [
            { name = 'dp-full', heap = ['returned', 'kept'] },
            { name = 'dp-full-reused', ring = 2 },
            { name = 'dp-full-no-min', ring = 2 },
            'dp-full-reused',
        ]";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    let count = |solver: &str, source: Source, metric: &str| {
        let name = format!("{solver}@g++ -O0 (author)");
        samples
            .iter()
            .find(|sample| *sample.solver == name && sample.source == source)
            .unwrap()
            .metric(metric)
            .unwrap()
    };
    let change = |solver, metric| {
        count(solver, Source::Valgrind, metric) / count("dp-full", Source::Valgrind, metric)
    };
    assert!(count("dp-full", Source::Native, metric::PAGE_FAULTS) > 90.0);
    assert!(count("dp-full[heap=kept]", Source::Native, metric::PAGE_FAULTS) < 5.0);
    assert!((change("dp-full[heap=kept]", metric::L1D_MISSES) - 1.0).abs() < 0.03);
    assert!(change("dp-full-reused[ring=2]", metric::L1D_MISSES) < 0.2);
    assert!((change("dp-full-reused[ring=2]", metric::INSTRUCTIONS) - 1.0).abs() < 0.03);
    let functions = &run.profile("dp-full@g++ -O0 (author)").unwrap().functions;
    assert_eq!(functions[0].name, "std::vector::operator[]");
    assert!(functions.iter().any(|function| function.name == "std::max"));
}

/// The machine code of author.cpp with these flags.
fn machine_code(dir: &Path, flags: &str) -> Vec<u8> {
    let source = workspace().join("crates/measuring/foreign/cpp/author.cpp");
    let script = format!(
        "g++ -std=c++14 -shared -fPIC {flags} \"$0\" -o a.so \
         && objcopy -O binary --only-section=.text a.so text"
    );
    assert!(
        Command::new("sh")
            .current_dir(dir)
            .args(["-c", &script])
            .arg(source)
            .status()
            .unwrap()
            .success()
    );
    fs::read(dir.join("text")).unwrap()
}

#[test]
#[ignore = "needs g++ and binutils"]
fn neither_debug_information_nor_the_choice_of_solver_changes_the_machine_code() {
    let dir = tempdir().unwrap();
    for level in ["-O0", "-O2"] {
        let plain = machine_code(
            dir.path(),
            &format!("{level} -DMAXSQ_SOLVER=dp_full -DMAXSQ_RING=0"),
        );
        let ring = machine_code(
            dir.path(),
            &format!("{level} -gdwarf-4 -DMAXSQ_SOLVER=dp_full_reused -DMAXSQ_RING=2"),
        );
        assert!(plain.len() > 1000 && plain == ring, "{level}");
    }
}

#[test]
#[ignore = "needs g++ and Valgrind"]
fn spaced_entries_miss_the_cache_in_either_style_and_the_ring_takes_that_away() {
    let dir = tempdir().unwrap();
    let experiment = "
        builds = ['g++ -O2 (author)', 'g++ -O2']
        solvers = [
            { name = 'dp-full-reused', spacing = [1, 16] },
            { name = 'dp-full-reused', ring = 2, spacing = 16 },
        ]
        sizes = ['500x40']
        densities = [0.9]
        seeds = 1
        iterations = 1
        repeat_matrix = true";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "valgrind"])
        .assert()
        .success();
    let (_, samples) = record(&dir.path().join("run"));
    for build in ["g++ -O2 (author)", "g++ -O2"] {
        let misses_per_cell = |factors: &str| {
            let name = format!("dp-full-reused[{factors}]@{build}");
            let mut simulated = samples
                .iter()
                .filter(|sample| sample.source == Source::Valgrind);
            let sample = simulated.find(|sample| *sample.solver == name).unwrap();
            sample.metric(metric::L1D_MISSES).unwrap() / 20_000.0
        };
        assert!(misses_per_cell("spacing=16") > 0.9, "{build}");
        assert!(misses_per_cell("spacing=1") < 0.2, "{build}");
        assert!(misses_per_cell("ring=2 spacing=16") < 0.2, "{build}");
    }
}
