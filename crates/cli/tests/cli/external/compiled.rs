//! How sources are built, kept and given room.

use std::fs;
use std::path::Path;

use assert_cmd::Command;
use maxsq_record::{FailureKind, Source, metric};
use tempfile::tempdir;

use super::{BRIEF, assert_failure, solvers, timed};
use crate::support::*;

/// It has all that a library can make slower: a helper without `static`, globals and thread-locals.
const LINKED_C: &str = r#"
#include <stddef.h>
unsigned above[400], best;
#ifdef __OPTIMIZE__
__thread
#endif
unsigned left, diagonal, large[5000];
unsigned least(unsigned a, unsigned b) { return a < b ? a : b; }
__attribute__((noinline)) void step(size_t j, unsigned cell) {
    left = cell * (least(least(above[j], diagonal), left) + 1);
    diagonal = above[j];
    large[j] = above[j] = left;
    if (left > best) best = left;
}
#ifdef __cplusplus
extern "C"
#endif
size_t maxsq_solve(const unsigned char *cells, size_t rows, size_t cols, void *prepared) {
    best = 0;
    for (size_t j = 0; j < cols; j++) above[j] = 0;
    for (size_t i = 0; i < rows; i++) {
        left = diagonal = 0;
        for (size_t j = 0; j < cols; j++) step(j, cells[i * cols + j]);
    }
    return best;
}
"#;

const LINKED_CPP: &str = r#"
#include <algorithm>
#include <vector>
std::vector<int> above;
#ifdef __OPTIMIZE__
thread_local
#endif
int left;
struct Row { int diagonal; int step(size_t j, int cell); };
int Row::step(size_t j, int cell) {
    left = cell * (std::min({above[j], diagonal, left}) + 1);
    diagonal = above[j];
    return above[j] = left;
}
extern "C" size_t maxsq_solve(const unsigned char *cells, size_t rows, size_t cols, void *) {
    int best = 0;
    above.assign(cols, 0);
    for (size_t i = 0; i < rows; i++) {
        Row row{left = 0};
        for (size_t j = 0; j < cols; j++) best = std::max(best, row.step(j, cells[i * cols + j]));
    }
    return best;
}
"#;

const LINKED_RUST: &str = r#"
use std::cell::Cell;
thread_local!(static LEFT: Cell<u32> = const { Cell::new(0) });
pub static mut BEST: u32 = 0;
#[inline(never)]
pub fn step(above: u32, diagonal: u32, cell: u8) -> u32 {
    LEFT.set(u32::from(cell) * (above.min(diagonal).min(LEFT.get()) + 1));
    unsafe { BEST = BEST.max(LEFT.get()) };
    LEFT.get()
}
#[unsafe(no_mangle)]
pub unsafe extern "C" fn maxsq_solve(cells: *const u8, rows: usize, cols: usize) -> usize {
    let mut sides = vec![0; cols];
    BEST = 0;
    for row in std::slice::from_raw_parts(cells, rows * cols).chunks(cols) {
        let mut diagonal = 0;
        LEFT.set(0);
        for (side, &cell) in sides.iter_mut().zip(row) {
            diagonal = std::mem::replace(side, step(*side, diagonal, cell));
        }
    }
    BEST as usize
}
"#;

const C_MAIN: &str = r#"
#include <string.h>
#ifdef __cplusplus
extern "C"
#endif
size_t maxsq_solve(const unsigned char *, size_t, size_t, void *);
static unsigned char cells[300 * 300];
int main(void) { return maxsq_solve((unsigned char *)memset(cells, 1, 90000), 300, 300, 0) != 300; }
"#;

const RUST_MAIN: &str = r#"
include!("linked.rs");
fn main() {
    let solve: unsafe extern "C" fn(*const u8, usize, usize) -> usize = maxsq_solve;
    let solve = std::hint::black_box(solve);
    assert_eq!(unsafe { solve(vec![1; 90000].as_ptr(), 300, 300) }, 300);
}
"#;

/// The instructions of `maxsq_solve` in the program that `build` makes.
fn instructions_in_a_program(dir: &Path, build: &str) -> f64 {
    let words: Vec<&str> = build.split(' ').collect();
    Command::new(words[0])
        .current_dir(dir)
        .args(&words[1..])
        .args(["-o", "program"])
        .assert()
        .success();
    Command::new("valgrind")
        .current_dir(dir)
        .env_remove("DEBUGINFOD_URLS")
        .args(["--tool=callgrind", "--toggle-collect=maxsq_solve"])
        .args(["--callgrind-out-file=counts", "./program"])
        .assert()
        .success();
    let counts = fs::read_to_string(dir.join("counts")).unwrap();
    let total = counts
        .lines()
        .find_map(|line| line.strip_prefix("totals: "));
    total.unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs g++ and Valgrind"]
fn a_source_runs_as_many_instructions_as_in_a_program() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    for (name, text) in [
        ("linked.c", LINKED_C),
        ("linked.cpp", LINKED_CPP),
        ("linked.rs", LINKED_RUST),
        ("main.c", C_MAIN),
        ("main.rs", RUST_MAIN),
    ] {
        fs::write(dir.join(name), text).unwrap();
    }
    let builds = [
        ("linked.c", "-O0", "cc linked.c main.c"),
        ("linked.c", "-O2", "cc linked.c main.c"),
        ("linked.cpp", "-O0", "c++ linked.cpp main.c"),
        ("linked.cpp", "-O2", "c++ linked.cpp main.c"),
        ("linked.rs", "-O", "rustc --edition=2021 main.rs"),
    ];
    let names = builds.map(|(file, flag, _)| format!("{file} {flag}"));
    let mut experiment = format!(
        "sizes = [300]\ndensities = [1.0]\nseeds = 1\niterations = 1\nsolvers = {names:?}\n"
    );
    for (name, (file, flag, _)) in names.iter().zip(builds) {
        experiment +=
            &format!("[[external]]\nname = '{name}'\nsource = '{file}'\nflags = ['{flag}']\n");
    }
    profile(dir, &experiment, "run")
        .args(["--counters", "valgrind", "--no-report"])
        .env("MAXSQ_CACHE_DIR", "")
        .assert()
        .success();
    let samples = record(&dir.join("run")).1;
    for (name, (_, flag, program)) in names.iter().zip(builds) {
        let mut counted = samples.iter().filter(|row| row.source == Source::Valgrind);
        let sample = counted.find(|row| *row.solver == **name).unwrap();
        let ours = sample.metric(metric::INSTRUCTIONS).unwrap();
        let theirs = instructions_in_a_program(dir, &format!("{program} {flag}"));
        println!("{name}: {ours} instructions, and {theirs} in a program");
        // A program has a thread-local's offset as a constant, and a library must load it: once in
        // each call of `step`, for each variable. At -O0 these sources have none.
        let thread_locals = match &**name {
            "linked.c -O2" => 3.0,
            "linked.cpp -O2" | "linked.rs -O" => 1.0,
            _ => 0.0,
        };
        let per_cell = (ours - theirs) / 90_000.0;
        assert!((-0.05..thread_locals + 0.05).contains(&per_cell), "{name}");
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn a_solver_is_compiled_again_just_when_something_has_changed() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let logging = "case \"$*\" in *' -c '*) echo >> compilations ;; esac; exec cc \"$@\"";
    write_script(&dir.join("logging-cc"), logging);
    let table = write_solver(dir, "mine", "#include \"extra.h\"\nbest = EXTRA;");
    fs::create_dir(dir.join("include")).unwrap();
    fs::write(dir.join("include/extra.h"), "#define EXTRA 0").unwrap();
    // Returns the compilations so far, and whether the solver was right.
    let run = |flag: &str| {
        let experiment = format!(
            "{BRIEF}solvers = ['mine']\n{table}compiler = './logging-cc'\n\
             flags = ['-Iinclude', '{flag}']"
        );
        let is_right = timed(dir, &experiment).0.failures.is_empty();
        (fs::read(dir.join("compilations")).unwrap().len(), is_right)
    };
    assert_eq!(run("-O1"), (1, true));
    assert_eq!(run("-O1"), (1, true));
    assert_eq!(run("-O2"), (2, true));
    fs::write(dir.join("include/extra.h"), "#define EXTRA 9").unwrap();
    assert_eq!(run("-O2"), (3, false));
    // No file changes here, but another one is found first.
    fs::write(dir.join("extra.h"), "#define EXTRA 0").unwrap();
    assert_eq!(run("-O2"), (4, true));
    write_script(&dir.join("logging-cc"), &format!("{logging} -g1"));
    assert_eq!(run("-O2"), (5, true));
}

#[test]
#[ignore = "needs a C compiler"]
fn a_changed_module_of_a_rust_solver_is_noticed() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let source = LINKED_RUST.replace("BEST as usize", "BEST as usize + extra::EXTRA");
    let keys = solvers(dir, &[("mine.rs", &format!("mod extra;{source}"))]);
    for (extra, failures, entries) in [(0, 0, 1), (0, 0, 1), (1, 1, 2)] {
        let module = format!("pub const EXTRA: usize = {extra};");
        fs::write(dir.join("extra.rs"), module).unwrap();
        let run = timed(dir, &format!("{BRIEF}{keys}")).0;
        assert_eq!(run.failures.len(), failures, "{:?}", run.failures);
        assert_eq!(dir.join("cache").read_dir().unwrap().count(), entries);
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn code_is_moved_whatever_the_linker_drops_or_else_the_run_says_why() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let experiment = format!(
        "sizes = [40]\ndensities = [0.5]\nseeds = 4\niterations = 1\n\
         solvers = ['collected', 'aligned', 'parallel', 'threaded']\n\
         {}flags = ['-O2', '-ffunction-sections', '-Wl,--gc-sections']\n{}{}{}flags = ['-fopenmp']",
        write_solver(dir, "collected", ""),
        write_solver(dir, "aligned", "__asm__(\".p2align 6\");"),
        write_solver(dir, "parallel", "#pragma omp parallel\n{}"),
        write_solver(dir, "threaded", "#pragma omp parallel\n{}"),
    );
    let (run, samples) = timed(dir, &experiment);
    assert_eq!(run.failures, []);
    let notes = |solver| run.notes_on(solver).collect::<String>();
    assert_eq!(code_offsets(&samples, "collected").len(), 4);
    assert_eq!(notes("collected") + &notes("threaded"), "");
    assert_contains(&notes("aligned"), "at 1 of the 4 places");
    assert_contains(&notes("parallel"), "`--flags \"-O2 -fopenmp\"`");
}

#[test]
#[ignore = "needs a C compiler"]
fn few_prepared_matrices_are_held_at_once_and_each_call_follows_a_reset() {
    let dir = tempdir().unwrap();
    let hungry = r#"
        #include <stdlib.h>
        #include "maxsq.h"
        #define maxsq_solve inner
        #include "linked.c"
        #undef maxsq_solve
        static int held;
        static const void *renewed;
        void *maxsq_prepare(const uint8_t *cells, size_t rows, size_t cols) {
            if (++held > 12) abort();
            return malloc(34 << 20);
        }
        void maxsq_reset(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
            renewed = prepared;
        }
        size_t maxsq_solve(const uint8_t *cells, size_t rows, size_t cols, void *prepared) {
            if (renewed != prepared) abort();
            renewed = NULL;
            return inner(cells, rows, cols, prepared);
        }
        void maxsq_release(void *prepared) { held--; free(prepared); }"#;
    fs::write(dir.path().join("linked.c"), LINKED_C).unwrap();
    let keys = solvers(dir.path(), &[("hungry.c", hungry)]);
    let (run, samples) = timed(dir.path(), &format!("{BRIEF}{keys}"));
    assert_eq!(run.failures, []);
    assert_eq!(samples.len(), 4);
    let notes: String = run.notes_on("hungry.c").collect();
    assert_contains(&notes, "sets much memory aside");
}

#[test]
#[ignore = "needs a C compiler"]
fn the_stack_is_large_and_its_overflow_is_told_from_other_crashes() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let on_stack = |bytes: &str| format!("volatile char t[{bytes} + rows]; t[0] = 0; best = t[0];");
    let experiment = format!(
        "{BRIEF}solvers = ['large', 'huge', 'null']\n{}{}{}",
        write_solver(dir, "large", &on_stack("100000000")),
        write_solver(dir, "huge", &on_stack("1100000000")),
        write_solver(dir, "null", "best = *(volatile int *)(rows - rows % 1000);"),
    );
    let run = timed(dir, &experiment).0;
    assert_eq!(run.failure("large"), None);
    assert_failure(&run, "huge", FailureKind::Crash, "overflowed its stack");
    assert_failure(&run, "huge", FailureKind::Crash, "tables on the heap");
    assert_failure(&run, "null", FailureKind::Crash, "SIGSEGV");
}

#[test]
fn tools_are_kept_from_the_network() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let telling = "echo \"[$DEBUGINFOD_URLS] [$RUSTUP_AUTO_INSTALL]\"; exit 1";
    write_script(&dir.join("telling"), telling);
    let table = write_solver(dir, "mine", "");
    let experiment = format!("{BRIEF}solvers = ['mine']\n{table}compiler = './telling'");
    let failed = profile(dir, &experiment, "run")
        .args(["--counters", "none", "--no-report"])
        .env("DEBUGINFOD_URLS", "file:///nothing")
        .env("RUSTUP_AUTO_INSTALL", "1")
        .assert()
        .code(1);
    assert_contains(&stderr(&failed), "[] [0]");
}
