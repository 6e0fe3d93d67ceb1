//! Solutions in C, C++ and Rust, as LeetCode's problem 221 has them.

mod current_tools;

use maxsq_record::{FailureKind, Run};
use tempfile::tempdir;

use super::{BRIEF, assert_failure, solvers, timed};
use crate::support::*;

/// It overwrites its input, and so is right only on a fresh one.
const C: &str = r#"int maximalSquare(char** matrix, int matrixSize, int* matrixColSize) {
    int best = 0, *sides = calloc(matrixColSize[0] + 1, sizeof(int));
    for (int i = 0; i < matrixSize; i++)
        for (int j = 0, diagonal = 0; j < matrixColSize[i]; j++) {
            int side = matrix[i][j] == '1' ? fmin(fmin(sides[j], sides[j + 1]), diagonal) + 1 : 0;
            diagonal = sides[j + 1], sides[j + 1] = side, matrix[i][j] = '0';
            if (side > best) best = side;
        }
    free(sides);
    return best * best;
}
"#;

/// It keeps state in its object, and clears its input.
const CPP: &str = r#"class Solution {
    int best = 0;
public:
    int maximalSquare(vector<vector<char>>& matrix) {
        vector<vector<int>> t(matrix.size() + 1, vector<int>(matrix[0].size() + 1));
        for (size_t i = 0; i < matrix.size(); i++)
            for (size_t j = 0; j < matrix[0].size(); j++)
                if (matrix[i][j] == '1') best = max(best, t[i + 1][j + 1] = 1 + min({t[i][j], t[i][j + 1], t[i + 1][j]}));
        matrix.clear();
        return best * best;
    }
};
"#;

pub const RUST: &str = r#"impl Solution {
    fn maximal_square(matrix: Vec<Vec<char>>) -> i32 {
        let mut t = vec![vec![0; matrix[0].len() + 1]; matrix.len() + 1];
        for (i, row) in matrix.into_iter().enumerate() {
            for (j, cell) in row.into_iter().enumerate() {
                if cell == '1' { t[i + 1][j + 1] = 1 + t[i][j].min(t[i][j + 1]).min(t[i + 1][j]); }
            }
        }
        t.concat().into_iter().max().map_or(0, |side: i32| side * side)
    }
}
"#;

fn run_all(design: &str, files: &[(&str, &str)]) -> Run {
    let dir = tempdir().unwrap();
    let keys = solvers(dir.path(), files);
    let (run, samples) = timed(dir.path(), &format!("{design}{keys}"));
    assert!(samples.iter().all(|sample| sample.side == samples[0].side));
    run
}

#[test]
#[ignore = "needs g++"]
fn solutions_run_as_they_are_written() {
    let with_integers = |text: &str| text.replace("char", "int").replace("'1'", "1");
    let old_c = with_integers(C)
        .replace("int* matrixColSize", "int columns")
        .replace("matrixColSize[0]", "columns")
        .replace("matrixColSize[i]", "columns")
        + "int main(void) { puts(\"{\"); return maximalSquare(0, 0, 0); }";
    let contest = format!(
        "#define rows 3\n#define ll long long\nnamespace p221 {{ {} }}\nint main() {{}}",
        with_integers(CPP)
            .replace("Solution", "Squares")
            .replace("matrix.clear();", "cout << best;")
    );
    let own_type = format!(
        "#![allow(dead_code)]\n//! Notes.\npub struct Solution;\n{}\nfn main() {{}}",
        RUST.replace("Vec<Vec<char>>", "&[Vec<i32>]")
            .replace("cell == '1'", "*cell == 1")
    );
    let imported = format!("use crate::solutions::Solution;\nuse std::collections::HashMap;{RUST}");
    let run = run_all(
        BRIEF,
        &[
            ("plain.c", C),
            ("old.c", &old_c),
            ("pasted.cpp", &CPP.repeat(2).replace("  ", "\u{a0} ")),
            ("221. Maximal Square.cpp", CPP),
            ("contest.cc", &contest),
            ("0221-maximal-square.rs", RUST),
            ("own_type.rs", &own_type),
            ("imported.rs", &imported),
        ],
    );
    assert_eq!(run.failures, []);
    assert_eq!(run.missed_samples, 0);
    assert_eq!(run.notes_on("pasted.cpp").count(), 1);
}

#[test]
#[ignore = "needs a C compiler"]
fn a_solution_that_does_not_run_gets_a_true_reason() {
    let limited = C.replace(
        "return best * best",
        "return matrixSize > 300 ? -1 : best * best",
    );
    let run = run_all(
        "sizes = [400]\ndensities = [0.5]\nseeds = 1\niterations = 1\n",
        &[
            ("other.cpp", "class Solution { int twoSum(vector<int>&); };"),
            ("side.c", &C.replace("best * best", "best")),
            ("limited.c", &limited),
            ("broken.c", &C.replace("free(sides);", "free(sides)")),
            ("broken.rs", &RUST.replace("cell == '1'", "cell == 1.5")),
        ],
    );
    assert_failure(&run, "other.cpp", FailureKind::Load, "int maximalSquare(");
    assert_eq!(run.failures[0].detail.lines().count(), 4);
    assert_failure(&run, "side.c", FailureKind::WrongAnswer, "the area, not");
    assert_failure(&run, "limited.c", FailureKind::WrongAnswer, "gave -1");
    assert_failure(&run, "limited.c", FailureKind::WrongAnswer, "--size 300");
    assert_failure(&run, "broken.c", FailureKind::Compile, "broken.c:9:");
    assert_failure(&run, "broken.rs", FailureKind::Compile, "broken.rs:6:");
}

#[test]
#[ignore = "needs a C compiler"]
fn a_solution_that_is_slow_on_dense_input_is_not_taken_to_hang() {
    let stalling = C.replace(
        "return best * best",
        "if (best > 100) usleep(200000);\n if (best > 200) pause();\n return best * best",
    );
    let source = format!("#include <unistd.h>\n{stalling}");
    let run = run_all(BRIEF, &[("slow.c", &source)]);
    assert_eq!(run.failures, []);
    assert_eq!(run.missed_samples, 0);
    let mut notes = run.notes_on("slow.c");
    assert!(notes.any(|note| note.contains("fewer large matrices")));
}

#[test]
#[ignore = "needs g++ and Valgrind"]
fn counts_fall_on_the_lines_of_the_user_s_file() {
    let dir = tempdir().unwrap();
    let files = [("a.c", C), ("a.cpp", CPP), ("a.rs", RUST)];
    let keys = solvers(dir.path(), &files);
    profile(dir.path(), &format!("{BRIEF}lines = true\n{keys}"), "run")
        .args(["--counters", "valgrind", "--no-report"])
        .env("MAXSQ_CACHE_DIR", "")
        .assert()
        .success();
    let run = record(&dir.path().join("run")).0;
    for (name, _) in files {
        let busiest = &run.profile(name).unwrap().lines[0];
        assert_eq!(busiest.source.file, name);
        assert_contains(&busiest.source.text, "== '1'");
    }
}
