//! The glue and the runners under newer tools than Debian's, which .ci/run installs.

use std::fs;
use std::path::{Path, PathBuf};

use maxsq_record::{FailureKind, Run};
use tempfile::tempdir;

use super::super::{BRIEF, assert_failure, solvers, timed};
use super::{C, CPP};
use crate::support::*;

fn tool(name: &str) -> PathBuf {
    let in_home = || std::env::home_dir().unwrap().join(".cache");
    let cache = std::env::var_os("XDG_CACHE_HOME").map_or_else(in_home, PathBuf::from);
    let path = cache.join("maxsq/current-tools/bin").join(name);
    assert!(path.exists(), "{path:?} is missing; .ci/run installs it");
    path
}

fn run_with(compiler: &str, dir: &Path, design: &str, files: &[(&str, &str)]) -> Run {
    let table = format!("[[external]]\ncompiler = {:?}", tool(compiler));
    let keys = solvers(dir, files).replace("[[external]]", &table);
    timed(dir, &format!("{design}{keys}")).0
}

fn example(name: &str) -> String {
    fs::read_to_string(workspace().join("experiments/languages").join(name)).unwrap()
}

/// The solution in C, with other parameters. It only reads its input.
fn taking(parameters: &str) -> String {
    let usual = "char** matrix, int matrixSize, int* matrixColSize";
    assert_contains(C, usual);
    C.replace(usual, parameters)
        .replace(", matrix[i][j] = '0'", "")
}

#[test]
#[ignore = "needs GCC 14 or later"]
fn gcc_builds_the_glue_for_any_pointers_that_a_solution_takes() {
    let dir = tempdir().unwrap();
    let constant = taking("const char **matrix, int matrixSize, const int *matrixColSize");
    let wide = taking("char const *const matrix[], size_t matrixSize, size_t matrixColSize[]");
    let files = [("plain.c", C), ("const.c", &constant), ("wide.c", &wide)];
    let run = run_with("gcc", dir.path(), BRIEF, &files);
    assert_eq!(run.failures, []);
    assert_eq!(run.missed_samples, 0);
}

#[test]
#[ignore = "needs GCC 14 or later"]
fn gxx_builds_the_glue_for_vectors_and_for_pointers() {
    let dir = tempdir().unwrap();
    let pointers = taking("const char **matrix, int matrixSize, std::size_t *matrixColSize")
        .replace("= calloc", "= (int *)calloc");
    let files = [("vectors.cpp", CPP), ("pointers.cpp", &pointers)];
    let run = run_with("g++", dir.path(), BRIEF, &files);
    assert_eq!(run.failures, []);
    assert_eq!(run.missed_samples, 0);
}

#[test]
#[ignore = "needs Python 3.12 or 3.13"]
fn python_names_the_limit_that_ended_a_recursion() {
    let dir = tempdir().unwrap();
    let with = |statement: &str| {
        let ending = format!("{statement}\n        return best * best");
        example("dp_rolling.py").replace("return best * best", &ending)
    };
    let cached = with("down = cache(lambda n: n and down(n - 1)); down(5000)");
    let plain = with("down = lambda n: n and down(n - 1); down(5000 * (len(matrix) == 40))");
    let endless = with("sys.setrecursionlimit(99); self.maximalSquare(matrix)");
    let files = [
        ("cached.py", &*cached),
        ("plain.py", &plain),
        ("endless.py", &endless),
    ];
    let run = run_with("python3", dir.path(), BRIEF, &files);
    assert_eq!(run.failures.len(), 2, "{:?}", run.failures);
    assert_failure(&run, "cached.py", FailureKind::Crash, "passes through C");
    assert_failure(&run, "endless.py", FailureKind::Crash, "limit of 99");
}

#[test]
#[ignore = "needs JDK 18 or later"]
fn java_s_reflection_makes_no_class_during_a_late_call() {
    let dir = tempdir().unwrap();
    let log = dir.path().join("classes.log");
    let logging = format!(
        r#"long classes = java.lang.management.ManagementFactory.getClassLoadingMXBean()
            .getTotalLoadedClassCount();
        if (++calls == 20) early = classes;
        if (calls == 150) try (var log = new java.io.PrintWriter({log:?})) {{
            log.print(classes - early);
        }} catch (Exception e) {{}}
        return best * best"#
    );
    let source = example("dp_rolling.java")
        .replace("return best * best", &logging)
        .replace(
            "class Solution {",
            "class Solution { static long calls, early;",
        );
    let design = BRIEF.replace("iterations = 2", "iterations = 150\nrepeat_matrix = true");
    let run = run_with("javac", dir.path(), &design, &[("counting.java", &source)]);
    assert_eq!(run.failures, []);
    assert_eq!(fs::read_to_string(log).unwrap(), "0");
}
