//! What a solver takes from other files than its own.

use std::fs;
use std::path::Path;

use tempfile::tempdir;

use super::children::python_with;
use super::leetcode::RUST;
use super::{BRIEF, solvers, timed};
use crate::support::*;

const WORKLOAD: &str = r#"#include <stdlib.h>
#include "maxsq.h"
#include "extra.h"
void *maxsq_input(size_t size, uint64_t seed) { return (void *)size; }
uint64_t maxsq_run(void *size) {
    volatile uint64_t sum = EXTRA;
    for (size_t i = 0; i < (size_t)size; i++) sum += i;
    return sum;
}"#;

/// A run of `experiment` can be resumed, but not while `file` holds `edited`.
#[track_caller]
fn assert_edit_is_noticed(dir: &Path, experiment: &str, file: &str, edited: &str) {
    let out = tempdir().unwrap();
    let resume = || {
        let mut running = profile(dir, experiment, out.path().to_str().unwrap());
        running.args(["--counters=none", "--no-report", "--resume"]);
        running.assert()
    };
    resume().success();
    let original = fs::read(dir.join(file)).unwrap();
    fs::write(dir.join(file), edited).unwrap();
    assert_contains(&stderr(&resume().code(1)), "a header, a module or a file");
    fs::write(dir.join(file), original).unwrap();
    resume().success();
}

#[test]
#[ignore = "needs a C compiler and Python"]
fn a_run_is_not_resumed_after_an_edit_to_a_header_or_a_module() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    fs::write(dir.join("extra.h"), "#define EXTRA 0").unwrap();
    let table = write_solver(dir, "mine", "#include \"extra.h\"\nbest = EXTRA;");
    let solver = format!("{BRIEF}solvers = ['mine']\n{table}");
    let workload = solvers(dir, &[("work.c", WORKLOAD)]);
    let workload = format!("sizes = [9000]\nseeds = 1\niterations = 1\n{workload}");
    for experiment in [solver, workload] {
        assert_edit_is_noticed(dir, &experiment, "extra.h", "#define EXTRA (1 - 1)");
    }

    fs::write(dir.join("extra.rs"), "pub const EXTRA: i32 = 0;").unwrap();
    let keys = solvers(dir, &[("mine.rs", &format!("mod extra;\n{RUST}"))]);
    assert_edit_is_noticed(dir, &format!("{BRIEF}{keys}"), "extra.rs", "");

    fs::write(dir.join("extra.py"), "EXTRA = 0").unwrap();
    let keys = solvers(dir, &[("mine.py", &python_with("import extra"))]);
    assert_edit_is_noticed(dir, &format!("{BRIEF}{keys}"), "extra.py", "");
}

#[test]
#[ignore = "needs a C compiler"]
fn rust_in_leetcode_s_form_finds_its_modules() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    fs::create_dir_all(dir.join("my src/helper")).unwrap();
    let helper = "mod inner; pub use inner::square; pub type Side = i32;";
    fs::write(dir.join("my src/helper.rs"), helper).unwrap();
    let source = "#![forbid(unsafe_code)]\nmod helper;\nuse crate::helper::square;\n".to_owned()
        + &RUST.replace("|side: i32| side * side", "square");
    let keys = solvers(dir, &[("my src/a.rs", &source)]);
    let failures = |body: &str| {
        let inner = format!("pub fn square(side: crate::helper::Side) -> i32 {{ {body} }}");
        fs::write(dir.join("my src/helper/inner.rs"), inner).unwrap();
        timed(dir, &format!("{BRIEF}{keys}")).0.failures
    };
    assert_eq!(failures("side * side"), []);
    assert_contains(&failures("side * 0.5")[0].detail, "src/helper/inner.rs:1:");
    assert_eq!(fs::read_to_string(dir.join("my src/a.rs")).unwrap(), source);
}

#[test]
#[ignore = "needs a C compiler"]
fn flags_that_a_wrapper_of_rustc_adds_make_another_program() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    write_script(&dir.join("wrapper"), "exec rustc \"$@\" $RUSTFLAGS");
    let keys = solvers(dir, &[("a.rs", RUST)]);
    let experiment = format!("{BRIEF}{keys}compiler = './wrapper'");
    let run = |flags: &str, out: &str| {
        let mut running = profile(dir, &experiment, out);
        running.args(["--counters=none", "--no-report", "--resume"]);
        running.env("MAXSQ_CACHE_DIR", dir.join("cache"));
        running.env("RUSTFLAGS", flags).assert()
    };
    let builds = [("", 1), ("", 1), ("-Coverflow-checks", 2), ("--cfg=a", 3)];
    for (index, (flags, entries)) in builds.into_iter().enumerate() {
        run(flags, &format!("run-{index}")).success();
        assert_eq!(dir.join("cache").read_dir().unwrap().count(), entries);
    }
    let refused = run("-Coverflow-checks", "run-0").code(1);
    assert_contains(&stderr(&refused), "the flags that a wrapper adds");
}

#[test]
#[ignore = "needs Python"]
fn a_run_stops_when_a_module_is_edited_under_it() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    fs::write(dir.join("extra.py"), "").unwrap();
    let editing = "import extra; len(matrix) == 40 and open('extra.py', 'w').write('A = 1')";
    let keys = solvers(dir, &[("mine.py", &python_with(editing))]);
    let experiment = BRIEF.replace("seeds = 1", "seeds = 2") + &keys;
    let mut running = profile(dir, &experiment, "run");
    let stopped = running.arg("--counters=none").assert().code(1);
    assert_contains(&stderr(&stopped), "a file of mine.py has changed");
    let (run, samples) = record(&dir.join("run"));
    assert_eq!(run.failures, []);
    assert!(!samples.is_empty() && samples.iter().all(|it| it.seed == samples[0].seed));
}
