//! Solvers whose times are not those of their work.

use std::fs;
use std::path::Path;

use maxsq_analysis::Dataset;
use maxsq_record::FailureKind::{Implausible, WrongClock};
use tempfile::tempdir;

use super::children::{command, java_with, python_with};
use super::leetcode::RUST;
use super::{BRIEF, assert_failure, solvers, timed};
use crate::support::*;

/// Builds the example of a command with these replacements. Returns its `[[external]]` table.
fn edited_child(dir: &Path, name: &str, edits: &[(&str, &str)]) -> String {
    let mut source =
        fs::read_to_string(workspace().join("experiments/own-solver/child.c")).unwrap();
    for (old, new) in edits {
        assert_contains(&source, old);
        source = source.replace(old, new);
    }
    fs::write(dir.join("child.c"), source).unwrap();
    let mut cc = assert_cmd::Command::new("cc");
    cc.current_dir(dir).args(["child.c", "-o", name]);
    cc.assert().success();
    command(name, &[&format!("./{name}")])
}

const READING: &str = "now() - start";
const OK: &str = "puts(\"@maxsq ok\");";
const MAIN: &str = "int main(void) {";

#[test]
#[ignore = "needs a C compiler"]
fn a_command_with_a_wrong_clock_is_refused_with_its_likely_slip() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let slips = [
        ("micro", "(now() - start) / 1000 + 1", "counts microseconds"),
        ("milli", "(now() - start) / 1000000", "not above 0"),
        ("part", "(now() - start) / 20 + 1", "only a part"),
        ("total", "total += now() - start", "running total"),
        ("raw", "now()", "own reading"),
    ];
    let mut experiment = BRIEF.to_owned();
    for (name, reading, _) in slips {
        let edits = [(READING, reading), (MAIN, "long total; int main(void) {")];
        experiment += &edited_child(dir, name, &edits);
    }
    let early = [
        ("side = largest_side(cells, rows, cols)", "side = known"),
        (
            OK,
            &format!("known = largest_side(cells, rows, cols); {OK}"),
        ),
        (MAIN, "int known; int main(void) {"),
        (READING, "now() - start + 1"),
    ];
    experiment += &edited_child(dir, "early", &early);
    // It prints more than a pipe holds while it is sent a matrix.
    let noise = "if (i == 0 && rows == 300) for (int k = 0; k < 99; k++) printf(\"%999d\\n\", k);";
    let chatty = [("if (fread", &*format!("{noise} if (fread"))];
    experiment += &edited_child(dir, "chatty", &chatty);

    let mut running = profile(dir, &experiment, "run");
    running.args(["--counters", "none"]).assert().code(1);
    let (run, samples) = record(&dir.join("run"));
    for (name, _, slip) in slips {
        assert_failure(&run, name, WrongClock, slip);
    }
    assert_failure(&run, "early", Implausible, "before it is asked");
    assert_eq!(run.failure("chatty"), None);
    let is_refused = |name: &str| run.failure(name).is_some();
    assert!(samples.iter().all(|sample| !is_refused(&sample.solver)));
}

#[test]
#[ignore = "needs a C compiler"]
fn a_clock_that_goes_wrong_late_takes_the_earlier_samples_with_it() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    // Only the first process that is measured gets to make the file.
    let reading = r#"rows == 40 && !calls++ && !fopen("made", "wx") ? now() : now() - start"#;
    let late = [(READING, reading), (MAIN, "int calls; int main(void) {")];
    let experiment = format!(
        "{}solvers = ['frequency', 'late']\n{}",
        BRIEF.replace("seeds = 1", "seeds = 2"),
        edited_child(dir, "late", &late)
    );
    let mut running = profile(dir, &experiment, "run");
    running.args(["--counters", "none"]).assert().code(1);
    let (run, samples) = record(&dir.join("run"));
    assert_failure(&run, "late", WrongClock, "own reading");
    assert!(samples.iter().any(|sample| &*sample.solver == "late"));
    let data = Dataset::read(&dir.join("run")).unwrap();
    let case = &data.cases(&data.parts()[0].name)[0];
    assert!(data.time(case, "frequency").level().is_some());
    assert!(data.time(case, "late").level().is_none());
}

#[test]
#[ignore = "needs g++, Python and Java"]
fn answers_that_are_kept_are_refused_in_every_language() {
    let dir = tempdir().unwrap();
    let python = python_with("")
        .replace("class Solution", "class Plain")
        .replace("maximalSquare", "area")
        + "\nknown = {}
def maximal_square(matrix):
    key = tuple(map(''.join, matrix))
    if key not in known:
        known[key] = Plain().area(matrix)
    return known[key]";
    // These two are made slow, so that no disturbance hides what the memo saves.
    let java = java_with("")
        .replace("class Solution", "class Plain")
        .replace("maximalSquare", "area")
        + "class Solution { static char[][] last; static int area; static volatile int sink;
        int maximalSquare(char[][] matrix) {
            if (!Arrays.deepEquals(matrix, last))
                for (int k = 0; k < 9; k++) sink = area = new Plain().area(last = matrix);
            return area;
        } }";
    let cpp = workspace().join("experiments/languages/dp_rolling.cpp");
    let cpp = fs::read_to_string(cpp)
        .unwrap()
        .replace("Solution", "Plain")
        .replace("maximalSquare", "area")
        + "map<vector<vector<char>>, int> known;
        int maximalSquare(vector<vector<char>> &matrix) {
            if (!known.count(matrix))
                for (int k = 0; k < 9; k++) known[matrix] = Plain().area(matrix);
            return known[matrix];
        }";
    // Its first call has many more page faults than a second, unless the heap is kept.
    let rust = RUST.replace("maximal_square", "area")
        + "static mut KNOWN: (Vec<Vec<char>>, i32) = (Vec::new(), 0);
        fn maximal_square(matrix: &Vec<Vec<char>>) -> i32 { unsafe {
            if KNOWN.0 != *matrix {
                std::hint::black_box(vec![1_u8; 16 << 20]);
                KNOWN = (matrix.clone(), Solution::area(matrix.clone()));
            }
            KNOWN.1
        } }";
    let files = [
        ("memo.rs", &*rust),
        ("memo.py", &*python),
        ("memo.java", &java),
        ("memo.cpp", &cpp),
    ];
    let keys = solvers(dir.path(), &files);
    let (run, samples) = timed(dir.path(), &format!("{BRIEF}{keys}"));
    for (name, _) in files {
        assert_failure(&run, name, Implausible, "times as quick as its first");
    }
    assert!(samples.is_empty());
}
