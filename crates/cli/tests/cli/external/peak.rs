//! The metric `peak_bytes`.

use maxsq_record::{Run, Sample, metric};
use tempfile::tempdir;

use super::children::{java_with, python_with};
use super::{solvers, timed};
use crate::support::*;

const DESIGN: &str = "sizes = [500]\ndensities = [0.9]\nseeds = 2\niterations = 2\n";

/// A table of 32-bit entries for that size.
const TABLE: f64 = 4.0 * 500.0 * 500.0;

/// The one figure that `solver` has, in such tables.
#[track_caller]
fn tables(samples: &[Sample], solver: &str) -> f64 {
    let ours = samples.iter().filter(|sample| &*sample.solver == solver);
    let peaks: Vec<f64> = ours
        .filter_map(|row| row.metric(metric::PEAK_BYTES))
        .collect();
    assert_eq!(peaks.len(), 1, "{solver}");
    println!("{solver}: {} bytes", peaks[0]);
    peaks[0] / TABLE
}

/// What a few pages come to in tables, whatever their size.
fn slack() -> f64 {
    12.0 * maxsq_counters::page_bytes().unwrap() as f64 / TABLE
}

#[track_caller]
fn assert_tables(samples: &[Sample], solver: &str, expected: f64) {
    let found = tables(samples, solver);
    assert!(
        found > 0.0 && (found - expected).abs() < slack(),
        "{solver}: {found}"
    );
}

#[test]
fn a_full_table_is_counted_whether_it_is_new_or_reused() {
    let dir = tempdir().unwrap();
    let solvers = "solvers = ['dp-full', 'dp-full-reused', 'dp-rolling', 'frequency',
        { name = 'dp-full', cell_bits = 16 }, { name = 'bitscan', threads = 2 }]";
    let samples = timed(dir.path(), &format!("{DESIGN}{solvers}")).1;
    assert_tables(&samples, "dp-full", 1.0);
    assert_tables(&samples, "dp-full-reused", 1.0);
    assert_tables(&samples, "dp-full[cell_bits=16]", 0.5);
    assert_tables(&samples, "dp-rolling", 0.0);
    assert_tables(&samples, "frequency", 0.0);
    assert!(tables(&samples, "bitscan[threads=2]") < 0.25 + slack());
}

#[test]
#[ignore = "needs a C compiler"]
fn memory_is_counted_wherever_it_lies_and_once_if_it_is_freed_and_used_again() {
    let dir = tempdir().unwrap();
    let fill = "for (size_t k = 0; k < n; k++) ((volatile char *)t)[k] = 1;";
    let mapping = "void *mmap(); int munmap(); char *t = mmap(NULL, n, 3, 0x22, -1, 0L);";
    let kinds = [
        ("stack", format!("char t[n]; {fill}"), 1.0),
        ("static", format!("static char t[2000000]; {fill}"), 1.0),
        (
            "again",
            format!("for (int r = 0; r < 5; r++) {{ char *t = malloc(n); {fill} free(t); }}"),
            1.0,
        ),
        (
            "mapped",
            format!("n *= 4; {mapping} {fill} munmap(t, n);"),
            4.0,
        ),
        (
            "small",
            format!("n -= n / 10; {mapping} {fill} munmap(t, n);"),
            0.9,
        ),
        (
            "churning",
            format!("n /= 16; for (int r = 0; r < 14; r++) {{ {mapping} {fill} munmap(t, n); }}"),
            0.0625,
        ),
    ];
    let mut experiment = format!(
        "{DESIGN}solvers = {:?}\n",
        kinds.each_ref().map(|kind| kind.0)
    );
    for (name, code, _) in &kinds {
        let code = format!("size_t n = 4 * rows * cols; {code}");
        experiment += &write_solver(dir.path(), name, &code);
        experiment += "flags = ['-O2', '-std=gnu11']\n";
    }
    let (run, samples) = timed(dir.path(), &experiment);
    for (name, _, expected) in &kinds[..3] {
        assert_tables(&samples, name, *expected);
    }
    assert!((3.0..5.0).contains(&tables(&samples, "mapped")));
    // Whether so small a peak can be told depends on the kernel.
    for (name, _, expected) in &kinds[4..] {
        if !has_no_figure(&run, name) {
            assert_tables(&samples, name, *expected);
        }
    }
}

fn has_no_figure(run: &Run, solver: &str) -> bool {
    let mut notes = run.notes_on(solver);
    notes.any(|note| note.contains("no figure for its peak memory"))
}

#[test]
#[ignore = "needs Python and Java"]
fn a_runtime_counts_a_static_table_as_c_does_and_gives_no_figure_that_it_cannot_know() {
    let dir = tempdir().unwrap();
    let table = python_with("table[0] = 1") + "table = bytearray(1_000_000)";
    let mapping =
        "if len(matrix) == 500: import mmap; mmap.mmap(-1, 9 << 20)[::4096] = b'1' * 2304";
    let files = [
        ("static.py", &*table),
        ("mapped.py", &python_with(mapping)),
        ("garbage.java", &java_with("")),
    ];
    let keys = solvers(dir.path(), &files);
    let design = DESIGN.replace("seeds = 2", "seeds = 1");
    let (run, samples) = timed(dir.path(), &format!("{design}{keys}"));
    assert_eq!(run.failures, []);
    assert_tables(&samples, "static.py", 1.0);
    for name in ["mapped.py", "garbage.java"] {
        assert!(has_no_figure(&run, name), "{name}");
        let mut ours = samples.iter().filter(|sample| *sample.solver == *name);
        assert!(ours.all(|sample| sample.metric(metric::PEAK_BYTES).is_none()));
    }
}

#[test]
#[ignore = "needs g++ and Python"]
fn each_language_shows_a_full_table_and_not_its_input() {
    let dir = tempdir().unwrap();
    let endings = ["cpp", "rs", "py"];
    let names: Vec<String> = endings
        .iter()
        .flat_map(|ending| ["dp_full", "frequency"].map(|name| format!("{name}.{ending}")))
        .collect();
    let mut experiment = format!("{DESIGN}solvers = {names:?}\n").replace("seeds = 2", "seeds = 1");
    for name in &names {
        experiment += &format!("[[external]]\nname = '{name}'\nsource = 'builtin:{name}'\n");
    }
    let (run, samples) = timed(dir.path(), &experiment);
    assert_eq!(run.failures, []);
    for ending in endings {
        // Python's lists hold pointers.
        let full = if ending == "py" { 2.0 } else { 1.0 };
        let found = tables(&samples, &format!("dp_full.{ending}"));
        assert!((found / full - 1.0).abs() < 0.05 + slack(), "{ending}");
        assert_tables(&samples, &format!("frequency.{ending}"), 0.0);
    }
}
