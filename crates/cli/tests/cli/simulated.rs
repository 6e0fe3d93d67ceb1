//! Counts from Callgrind and the cache model, held against each other.

use maxsq_record::{Sample, Source, metric};
use tempfile::tempdir;

use crate::support::*;

const FAMILIES: [&str; 3] = ["dp-full", "dp-rolling", "frequency"];

fn layouts(sizes: &str, counters: &str) -> Vec<Sample> {
    let dir = tempdir().unwrap();
    let solvers = FAMILIES
        .map(|family| ["", "-colmajor", "-strided"].map(|layout| format!("{family}{layout}")))
        .concat();
    let experiment = format!(
        "solvers = {solvers:?}\nsizes = {sizes}\ndensities = [0.5]\nseeds = 1\niterations = 1\nmodel = true
        simulate_seconds = 1000\ncaches = [{{ kib = 32, ways = 8 }}, {{ kib = 256, ways = 8 }}]"
    );
    profile(dir.path(), &experiment, "run")
        .args(["--counters", counters, "--no-report"])
        .assert()
        .success();
    record(&dir.path().join("run")).1
}

fn count(samples: &[Sample], solver: &str, rows: u64, source: Source, name: &str) -> f64 {
    let mut matching = samples.iter().filter(|sample| {
        *sample.solver == *solver && sample.size.rows == rows && sample.source == source
    });
    matching.next().unwrap().metric(name).unwrap()
}

#[test]
fn the_model_sees_the_strided_walk() {
    let samples = layouts("[1024]", "model");
    for family in FAMILIES {
        let misses = |layout: &str| {
            count(
                &samples,
                &format!("{family}{layout}"),
                1024,
                Source::Model,
                metric::L1D_MISSES,
            )
        };
        assert!(misses("-strided") > 5.0 * misses("-colmajor"), "{family}");
    }
    // One miss for each line of input, and a few for the array.
    let frequency = count(
        &samples,
        "frequency",
        1024,
        Source::Model,
        metric::L1D_MISSES,
    );
    assert!((16_384.0..16_500.0).contains(&frequency), "{frequency}");
}

#[test]
#[ignore = "needs Valgrind"]
fn the_model_is_within_5_percent_of_callgrind_in_every_layout() {
    let samples = layouts("[700, 1024, '100x9000']", "valgrind");
    let simulated: Vec<&Sample> = samples
        .iter()
        .filter(|sample| sample.source == Source::Valgrind)
        .collect();
    assert_eq!(simulated.len(), 27);
    for sample in simulated {
        let model = count(
            &samples,
            &sample.solver,
            sample.size.rows,
            Source::Model,
            metric::L1D_MISSES,
        );
        let difference = model / sample.metric(metric::L1D_MISSES).unwrap() - 1.0;
        println!(
            "{} {}: {:+.2}%",
            sample.solver,
            sample.size,
            100.0 * difference
        );
        assert!(difference.abs() < 0.05, "{model} against {sample:?}");
        assert_eq!(sample.metric(metric::WALL_NS), None);
    }
}

/// A bounds check or a branch turned into a select would change these counts, and so the
/// comparison. Debug builds have checks of their own.
#[cfg(not(debug_assertions))]
#[test]
#[ignore = "needs Valgrind"]
fn the_machine_code_has_the_branches_of_the_source() {
    let dir = tempdir().unwrap();
    let solvers = FAMILIES
        .map(|family| {
            ["", "-colmajor", "-strided", "-branchless"].map(|form| format!("{family}{form}"))
        })
        .concat();
    let experiment = format!(
        "solvers = {solvers:?}\nsizes = [400]\ndensities = [0.7]\nseeds = 1\niterations = 1\nmodel = true"
    );
    profile(dir.path(), &experiment, "run")
        .args(["--counters", "valgrind", "--no-report"])
        .assert()
        .success();
    let (_, samples) = record(&dir.path().join("run"));
    for solver in solvers {
        let per_cell = |source, name| count(&samples, &solver, 400, source, name) / 160_000.0;
        let machine = per_cell(Source::Valgrind, metric::BRANCHES);
        let source = per_cell(Source::Model, metric::BRANCHES);
        assert!(
            (machine - source).abs() < 0.03,
            "{solver}: {machine} branches a cell, and {source} in the source"
        );
        let misses = per_cell(Source::Valgrind, metric::BRANCH_MISSES);
        assert!(
            if solver.ends_with("-branchless") {
                misses < 0.02
            } else {
                misses > 0.25
            },
            "{solver}: {misses}"
        );
    }
}
