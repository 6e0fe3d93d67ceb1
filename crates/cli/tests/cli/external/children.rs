//! Solvers in a child process: Python, Java and commands.

use std::fs;
use std::path::Path;

use maxsq_record::{FailureKind, metric};
use tempfile::tempdir;

use super::{BRIEF, assert_failure, solvers, timed};
use crate::support::*;

fn example(name: &str) -> String {
    fs::read_to_string(workspace().join("experiments/languages").join(name)).unwrap()
}

/// A right solver, with `statement` before it returns.
pub fn python_with(statement: &str) -> String {
    let ending = format!("{statement}\n        return best * best");
    example("dp_rolling.py").replace("return best * best", &ending)
}

pub fn java_with(statement: &str) -> String {
    let ending = format!("{statement} return best * best");
    example("dp_rolling.java").replace("return best * best", &ending)
}

#[test]
#[ignore = "needs Python"]
fn python_runs_as_it_is_written_or_gets_a_true_reason() {
    let dir = tempdir().unwrap();
    let recursive = "class Solution:
    def maximalSquare(self, matrix: List[List[str]]) -> int:
        @cache
        def side(i, j):
            if min(i, j) < 0 or matrix[i][j] == '0':
                return 0
            return 1 + min(side(i - 1, j), side(i, j - 1), side(i - 1, j - 1))
        cells = product(reversed(range(len(matrix))), reversed(range(len(matrix[0]))))
        return pow(max(side(i, j) for i, j in cells), 2)
if __name__ == '__main__':
    input()";
    let keys = solvers(
        dir.path(),
        &[
            ("221 recursive.py", recursive),
            (
                "consuming.py",
                &python_with("print('@maxsq'); matrix.clear()"),
            ),
            ("integers.py", &python_with("").replace("\"1\"", "1")),
            ("syntax.py", "def f(:"),
            ("other.py", "class Solution:\n    def twoSum(self): pass"),
            ("raises.py", &python_with("matrix[len(matrix)]")),
            ("side.py", &python_with("return best")),
            ("nothing.py", &python_with("return None")),
            (
                "endless.py",
                &python_with("sys.setrecursionlimit(99); self.maximalSquare(matrix)"),
            ),
        ],
    );
    let (run, samples) = timed(dir.path(), &format!("{BRIEF}{keys}"));
    assert_eq!(run.failures.len(), 6, "{:?}", run.failures);
    assert_failure(
        &run,
        "syntax.py",
        FailureKind::Compile,
        "\"syntax.py\", line 1",
    );
    assert_failure(&run, "other.py", FailureKind::Load, "def maximalSquare(");
    assert_failure(&run, "raises.py", FailureKind::Crash, "matrix[len(matrix)]");
    assert_failure(&run, "side.py", FailureKind::WrongAnswer, "the area, not");
    assert_failure(&run, "nothing.py", FailureKind::Crash, "returned None");
    assert_failure(
        &run,
        "endless.py",
        FailureKind::Crash,
        "recursion limit of 99",
    );
    assert_eq!(samples.len(), 4 * 2);
    assert!(run.solvers.iter().all(|solver| solver.runs_in_child()));
    let has_faults = |sample: &maxsq_record::Sample| sample.metric(metric::PAGE_FAULTS).is_some();
    assert!(samples.iter().all(has_faults));
}

#[test]
#[ignore = "needs Python"]
fn why_names_a_slow_line_of_python_where_no_signal_is_handled() {
    let dir = tempdir().unwrap();
    let plain = python_with("");
    // It has no call and ends no loop. Its module's path needs escaping.
    let planted = "                waste = (j + 1) ** 300  # planted\n";
    let top = "                top = sides[j]\n";
    let slow = plain.replace(top, &format!("{planted}{top}"));
    let line = 1 + slow.lines().position(|it| it.ends_with("planted")).unwrap();
    let folder = dir.path().join("my  solutions");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("plain.py"), plain).unwrap();
    fs::write(folder.join("réel.py"), slow).unwrap();
    let importing = "import réel\nclass Solution(réel.Solution): pass";
    fs::write(folder.join("slow.py"), importing).unwrap();
    let done = maxsq(&folder)
        .args(["why", "plain.py", "slow.py", "--size=40", "--seeds=4"])
        .args(["--counters=none", "--allow-debug-build", "--skip-machine"])
        .assert()
        .success();
    let answer = stdout(&done).replace('\n', " ");
    assert_contains(&answer, &format!("Look first at réel.py:{line},"));
    let run = record(&folder.join("runs/why-1")).0;
    let mut profiles = run.time_profiles.iter();
    let plain = profiles.find(|it| it.scene.solver == "plain.py").unwrap();
    assert!(plain.lines.iter().any(|it| it.source.text.contains("min(")));
}

#[test]
#[ignore = "needs Java"]
fn java_runs_as_it_is_written_or_gets_a_true_reason() {
    let dir = tempdir().unwrap();
    let packaged = format!(
        "package a.b;\npublic class P221 {{\n{}\npublic static void main(String[] a) {{}} }}",
        java_with("System.out.print(new ArrayList<>()); Arrays.fill(matrix, null);")
            .replace("char[]", "int[]")
            .replace("'1'", "1")
    );
    // Its time doubles every fifth of a second, and then starts again. The wait dwarfs what the
    // JIT saves meanwhile, which could otherwise cancel the rise.
    let slowing = "if (rows == 40) { if (born == 0) born = System.nanoTime(); \
        long now = System.nanoTime(); \
        long wait = (long) (1e6 * Math.pow(2, (now - born) / 2e8 % 4)); \
        while (System.nanoTime() < now + wait) {} }";
    let slowing =
        java_with(slowing).replace("class Solution {", "class Solution { static long born;");
    let keys = solvers(
        dir.path(),
        &[
            ("221. Maximal Square.java", &packaged),
            ("slowing.java", &slowing),
            ("broken.java", &java_with("nonsense")),
            ("throws.java", &java_with("matrix[rows] = null;")),
        ],
    );
    let run = timed(dir.path(), &format!("{BRIEF}{keys}")).0;
    assert_eq!(run.failures.len(), 2, "{:?}", run.failures);
    assert_failure(&run, "broken.java", FailureKind::Compile, "broken.java:24:");
    assert_failure(&run, "throws.java", FailureKind::Crash, "throws.java:24");
    let notes: String = run.notes_on("slowing.java").collect();
    assert_contains(&notes, "still changing");

    let keys = solvers(dir.path(), &[("slowing.java", &slowing)]);
    let (run, samples) = timed(dir.path(), &format!("{BRIEF}{keys}flags = ['-Xint']\n"));
    assert!(!samples.is_empty());
    let notes: String = run.notes_on("slowing.java").collect();
    assert!(!notes.contains("JIT"), "{notes}");
}

pub fn command(name: &str, words: &[&str]) -> String {
    format!("[[external]]\nname = '{name}'\ncommand = {words:?}\n")
}

#[test]
#[ignore = "needs a C compiler"]
fn a_command_is_timed_by_its_own_clock() {
    let dir = tempdir().unwrap();
    let source = fs::read_to_string(workspace().join("experiments/own-solver/child.c")).unwrap();
    // Every time ends in a digit that no other clock would always give.
    let source = source.replace("now() - start", "(now() - start) / 10 * 10 + 7");
    fs::write(dir.path().join("child.c"), source).unwrap();
    let mut cc = assert_cmd::Command::new("cc");
    cc.current_dir(dir.path()).args(["child.c", "-o", "child"]);
    cc.assert().success();
    let table = command("wrapped", &["sh", "-c", "echo noise; ./child; true"]);
    let (run, samples) = timed(
        dir.path(),
        &format!("{BRIEF}solvers = ['wrapped']\n{table}"),
    );
    assert_eq!(run.failures, []);
    let times = samples.iter().map(|sample| sample.metric(metric::WALL_NS));
    let last_digits: Vec<f64> = times.flatten().map(|ns| ns % 10.0).collect();
    assert_eq!(last_digits, [7.0; 4]);
    assert!(
        samples
            .iter()
            .any(|row| row.metric(metric::PEAK_BYTES) > Some(0.0))
    );
}

/// It starts a process of its own, writes that one's id, and never answers.
const HANGING: &str = "sleep 100 & echo $! > id; mv id grandchild; echo @maxsq ready; wait";

fn assert_grandchild_ends(dir: &Path) {
    let id = fs::read_to_string(dir.join("grandchild")).unwrap();
    let stat = || fs::read_to_string(format!("/proc/{}/stat", id.trim()));
    assert!(waits_for(
        || !stat().is_ok_and(|stat| !stat.contains(") Z "))
    ));
}

#[test]
fn a_command_that_fails_is_named_with_the_cause_and_leaves_nothing_behind() {
    let dir = tempdir().unwrap();
    let answering = |reply: &str| {
        format!("echo @maxsq ready; read a; read b; echo @maxsq ok; read c; {reply}; read d")
    };
    let scripts = [
        ("hangs", HANGING.into()),
        ("silent", "exit 3".into()),
        ("dies", answering("echo last words >&2; kill -s SEGV $$")),
        ("leaves", answering("sleep 100 & echo last words; exit 4")),
        (
            "launches",
            "(while sleep 0.1; do echo; done) & exit 0".into(),
        ),
        ("wrong", answering("echo @maxsq answer 7 100")),
        ("garbled", answering("echo @maxsq answer 0 fast")),
    ];
    let mut experiment = format!("{BRIEF}timeout_seconds = 3\n");
    for (name, script) in scripts {
        write_script(&dir.path().join(name), &script);
        experiment += &command(name, &[&format!("./{name}")]);
    }
    experiment += &command("absent", &["./absent"]);
    fs::write(dir.path().join("a.py"), "").unwrap();
    experiment += "[[external]]\nname = 'python'\nsource = 'a.py'\ncompiler = './no-python'";
    let (run, samples) = timed(dir.path(), &experiment);
    assert_failure(&run, "hangs", FailureKind::Hang, "stopped after 3 s");
    assert_failure(&run, "silent", FailureKind::Load, "exit status: 3");
    assert_failure(&run, "dies", FailureKind::Crash, "last words");
    assert_failure(&run, "leaves", FailureKind::Crash, "exit status: 4");
    assert_failure(&run, "leaves", FailureKind::Crash, "last words");
    assert_failure(&run, "launches", FailureKind::Load, "exit status: 0");
    assert_failure(&run, "wrong", FailureKind::WrongAnswer, "7 instead of 0");
    assert_failure(&run, "garbled", FailureKind::Crash, "2 whole numbers");
    assert_failure(&run, "absent", FailureKind::NoCompiler, "`./absent`");
    assert_failure(&run, "python", FailureKind::NoCompiler, "`./no-python`");
    assert_eq!(samples.len(), 4 * 2);
    assert_grandchild_ends(dir.path());
}

#[test]
fn no_child_outlives_a_run_that_is_killed() {
    let dir = tempdir().unwrap();
    write_script(&dir.path().join("hangs"), HANGING);
    let experiment = format!("{BRIEF}{}", command("hangs", &["./hangs"]));
    fs::write(dir.path().join("e.toml"), experiment).unwrap();
    let mut run = std::process::Command::new(env!("CARGO_BIN_EXE_maxsq"))
        .current_dir(dir.path())
        .env("TMPDIR", dir.path())
        .args(["profile", "e.toml", "--allow-debug-build", "--skip-machine"])
        .args(["--counters", "none", "--out", "run"])
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    let has_started = waits_for(|| dir.path().join("grandchild").exists());
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(has_started);
    assert_grandchild_ends(dir.path());
}
