//! Calls in a loop meet the allocator as a program's do.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

use maxsq_record::{Sample, metric};
use tempfile::tempdir;

use crate::support::*;

/// The pages of a table of side 750.
const PAGES: f64 = 550.0;

/// The page faults of full DP in this `build`: in a first call, and in a loop.
fn faults(build: &str) -> [f64; 2] {
    let dir = tempdir().unwrap();
    let experiment = format!(
        "[[contrast]]\nbuilds = ['{build}']\nbaseline = 'frequency'\ncandidate = 'dp-full'\n\
         steps = [{{ name = 'dp-full', heap = 'kept' }}, {{ name = 'dp-full-reused', ring = 2 }}]\n\
         in_loop = true\nlean = true\nsizes = [750]\nseeds = 2\niterations = 1\nlines = false"
    );
    let mut command = profile(dir.path(), &experiment, "run");
    command.args(["--counters", "none"]).assert().success();
    let run = dir.path().join("run");
    let (recorded, samples) = record(&run);
    assert_whole(&run, recorded.planned_samples as usize);
    let is_kept_on_stripes = |it: &Sample| it.solver.contains("kept") && &*it.input == "periodic";
    assert!(!samples.iter().any(is_kept_on_stripes));
    let contrast = &json(&run.join("contrasts.json"))[0];
    for ratio in ["ratio", "ratio_in_loop", "ratio_kept"] {
        assert_eq!(contrast[ratio]["seeds"], 2, "{ratio}");
    }
    ["dp-full", "dp-full[heap=allocator]"].map(|name| {
        let is_named = |it: &&Sample| it.solver.split('@').next() == Some(name);
        let sample = samples.iter().find(is_named).unwrap();
        sample.metric(metric::PAGE_FAULTS).unwrap()
    })
}

#[test]
fn a_flat_table_faults_in_a_first_call_and_not_in_a_loop() {
    let [first, in_loop] = faults("rust");
    assert!(first >= PAGES && in_loop < 5.0, "{first} and {in_loop}");
}

#[test]
#[ignore = "needs g++"]
fn nested_vectors_fault_again_in_every_call() {
    let [first, in_loop] = faults("g++ -O2");
    assert!(in_loop > 0.9 * PAGES, "{first} and {in_loop}");
}
