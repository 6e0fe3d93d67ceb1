//! What lies around a right solver is not laid at its door.

use std::fs;

use maxsq_record::FailureKind;
use tempfile::tempdir;

use super::children::{java_with, python_with};
use super::{BRIEF, assert_failure, solvers, timed};
use crate::support::*;

const FLAGS: [&str; 3] = ["--counters=none", "--no-report", "--resume"];

#[test]
#[ignore = "needs Python"]
fn files_beside_a_solution_are_run_only_if_it_imports_them() {
    let dir = tempdir().unwrap();
    for module in [
        "heapq",
        "copy",
        "random",
        "string",
        "tracemalloc",
        "pickle",
        "ast",
    ] {
        fs::write(dir.path().join(format!("{module}.py")), "1 / 0").unwrap();
    }
    // The standard library has one of this name too.
    fs::write(dir.path().join("statistics.py"), "ZERO = 0").unwrap();
    let importing = python_with("import statistics; best += statistics.ZERO");
    let files = [
        ("right.py", &*importing),
        ("raises.py", &python_with("[][0] + 1")),
    ];
    let keys = solvers(dir.path(), &files);
    let run = timed(dir.path(), &format!("{BRIEF}{keys}")).0;
    assert_eq!(run.failure("right.py"), None, "{:?}", run.failures);
    assert_failure(&run, "raises.py", FailureKind::Crash, "IndexError");
}

#[test]
fn a_source_in_utf_16_is_told_so_in_every_language() {
    let dir = tempdir().unwrap();
    let names = ["a.c", "b.cpp", "c.rs", "d.py", "e.java"];
    let keys = solvers(dir.path(), &names.map(|name| (name, "")));
    let text = "\u{feff}class Solution {}";
    for (index, name) in names.into_iter().enumerate() {
        let order = [u16::to_le_bytes, u16::to_be_bytes][index % 2];
        let units = text.encode_utf16().skip(index / 3);
        fs::write(
            dir.path().join(name),
            units.flat_map(order).collect::<Vec<_>>(),
        )
        .unwrap();
    }
    let run = timed(dir.path(), &format!("{BRIEF}{keys}")).0;
    for name in names {
        assert_failure(&run, name, FailureKind::Compile, "saved as UTF-16");
    }
}

#[test]
#[ignore = "needs a C compiler, Python and Java"]
fn the_temporary_folder_may_have_any_name() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let temporary = dir.join("a:b, c=d");
    fs::create_dir(&temporary).unwrap();
    let mut experiment = BRIEF.to_owned();
    experiment += &solvers(
        dir,
        &[("a.java", &java_with("")), ("b.py", &python_with(""))],
    );
    experiment = experiment.replace("solvers = [", "solvers = ['c', 'd', ");
    experiment += &write_solver(dir, "c", "");
    experiment += "[[external]]\nname = 'd'\nsource = 'builtin:frequency.rs'";
    let mut running = profile(dir, &experiment, "run");
    running.env("TMPDIR", temporary).env("MAXSQ_CACHE_DIR", "");
    running.args(FLAGS).assert().success();
    assert_whole(&dir.join("run"), 5 * 2);
}

#[test]
#[ignore = "needs a C compiler"]
fn a_build_that_found_the_disk_full_is_tried_again() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let filling = "case \"$*\" in *' -o '*) [ -e full ] && exec cc -S -xc -o - - >/dev/full ;; esac
        exec cc \"$@\"";
    write_script(&dir.join("filling-cc"), filling);
    let table = write_solver(dir, "mine", "");
    let experiment = format!("{BRIEF}solvers = ['mine']\n{table}compiler = './filling-cc'");
    let resume = || {
        let mut running = profile(dir, &experiment, "run");
        running.args(FLAGS).env("MAXSQ_CACHE_DIR", "").assert()
    };
    fs::write(dir.join("full"), "").unwrap();
    assert_contains(&stderr(&resume().code(1)), "the machine ran short");
    assert_eq!(record(&dir.join("run")).0.failures, []);
    fs::remove_file(dir.join("full")).unwrap();
    resume().success();
    assert_whole(&dir.join("run"), 2 * 2);
}

#[test]
fn flags_that_no_compiler_would_get_are_refused() {
    let dir = tempdir().unwrap();
    for name in ["a.py", "b.java", "c.so"] {
        fs::write(dir.path().join(name), "").unwrap();
    }
    for pair in [["a.py", "b.java"], ["frequency", "a.py"], ["c.so", "c.so"]] {
        let mut why = maxsq(dir.path());
        let refused = why.arg("why").args(pair).args(["--flags", "-O3"]).assert();
        assert_contains(&stderr(&refused.code(1)), "--flags is for sources in C");
    }
}

#[test]
fn a_workload_in_utf_16_is_told_so_too() {
    let dir = tempdir().unwrap();
    let text = "\u{feff}#include \"maxsq.h\"\nvoid *maxsq_input(); uint64_t maxsq_run();";
    let units = text.encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(dir.path().join("a.c"), units.collect::<Vec<_>>()).unwrap();
    fs::write(dir.path().join("b.c"), text).unwrap();
    let mut why = maxsq(dir.path());
    why.args(["why", "a.c", "b.c", "--counters=none"]);
    let refused = why.args(["--allow-debug-build", "--skip-machine"]).assert();
    assert_contains(&stderr(&refused.code(1)), "a.c seems to be saved as UTF-16");
}
