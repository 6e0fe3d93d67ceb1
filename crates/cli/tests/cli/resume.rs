//! Runs that are stopped in every way, and continued.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use signal_hook::consts::{SIGHUP, SIGKILL};
use tempfile::tempdir;

use crate::support::*;

const EXPERIMENT: &str = "sizes = [60]\ndensities = [0.3, 0.8]\nseeds = 5\niterations = 3\n";
/// Repeats, blocks, solvers and iterations.
const PLANNED: usize = 2 * 10 * 4 * 3;
const FLAGS: [&str; 4] = ["--counters=none", "--repeat=2", "--resume", "--no-report"];
/// Holds a run between its repeats, so that it is unfinished whenever a signal lands.
const HOLD: [&str; 1] = ["--pause=300"];

fn resume(dir: &Path) -> assert_cmd::assert::Assert {
    profile(dir, EXPERIMENT, "run").args(FLAGS).assert()
}

/// Starts the run through a shell that first does `setup`.
fn start(dir: &Path, setup: &str, further_flags: &[&str]) -> Child {
    let maxsq = profile(dir, EXPERIMENT, "run");
    let mut shell = Command::new("sh");
    shell
        .current_dir(dir)
        .env("TMPDIR", dir)
        .args(["-c", &format!("{setup} exec \"$@\""), "sh"]);
    shell
        .arg(maxsq.get_program())
        .args(maxsq.get_args())
        .args(FLAGS)
        .args(further_flags);
    shell
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn rows(dir: &Path) -> usize {
    fs::read_to_string(dir.join("run/samples.csv"))
        .map_or(0, |text| text.lines().count().saturating_sub(1))
}

/// Starts a run that is held halfway, and waits for it to add samples.
fn start_and_wait(dir: &Path, setup: &str) -> Child {
    let before = rows(dir);
    let mut child = start(dir, setup, &HOLD);
    if !waits_for(|| rows(dir) > before || child.try_wait().unwrap().is_some()) {
        child.kill().unwrap();
        panic!("no sample came: {:?}", child.wait_with_output());
    }
    child
}

fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

fn stop_early(dir: &Path) {
    let mut child = start_and_wait(dir, "");
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!record(&dir.join("run")).0.complete);
}

#[test]
fn kills_at_random_points_lose_and_double_nothing() {
    let dir = tempdir().unwrap();
    let mut random = maxsq_grid::RandomCells::new(0.5, 1);
    let mut kept = String::new();
    let mut unfinished_kills = 0;
    for round in 0..14 {
        // Every other kill falls in the start-up, and the rest in the measuring.
        let mut child = if round % 2 == 0 {
            start(dir.path(), "", &HOLD)
        } else {
            start_and_wait(dir.path(), "")
        };
        std::thread::sleep(Duration::from_millis(
            (0..6).map(|bit| u64::from(random.draw()) << bit).sum(),
        ));
        child.kill().unwrap();
        child.wait().unwrap();
        let now = fs::read_to_string(dir.path().join("run/samples.csv")).unwrap_or_default();
        assert!(now.starts_with(&kept));
        kept = now[..now.rfind('\n').map_or(0, |end| end + 1)].into();
        unfinished_kills += usize::from((1..PLANNED).contains(&rows(dir.path())));
    }
    assert!(unfinished_kills > 0);
    resume(dir.path()).success();
    assert_whole(&dir.path().join("run"), PLANNED);
    assert!(
        fs::read_to_string(dir.path().join("run/samples.csv"))
            .unwrap()
            .starts_with(&kept)
    );
}

#[test]
fn ctrl_c_says_how_to_go_on_and_the_partial_report_says_that_it_is_partial() {
    let dir = tempdir().unwrap();
    let child = start_and_wait(dir.path(), "");
    signal(&child, "INT");
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_contains(&String::from_utf8_lossy(&ended.stderr), "--resume");
    let is_partial = || {
        fs::read_to_string(dir.path().join("run/README.md"))
            .unwrap()
            .to_lowercase()
            .contains("partial")
    };
    maxsq(dir.path()).args(["report", "run"]).assert().success();
    assert!(is_partial());
    resume(dir.path()).success();
    assert_whole(&dir.path().join("run"), PLANNED);
    maxsq(dir.path()).args(["report", "run"]).assert().success();
    assert!(!is_partial());
    let report = fs::read_to_string(dir.path().join("run/checks.md")).unwrap();
    assert_contains(&report, "Resumed after");
}

#[test]
fn a_hang_up_ends_a_run_in_good_order() {
    let dir = tempdir().unwrap();
    // The tests may themselves run under nohup, which only `env` can undo.
    let child = start_and_wait(dir.path(), "set -- env --default-signal=HUP \"$@\";");
    signal(&child, "HUP");
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_contains(&String::from_utf8_lossy(&ended.stderr), "--resume");
    assert!(!record(&dir.path().join("run")).0.complete);
}

#[test]
fn a_hang_up_that_is_ignored_stays_ignored() {
    let dir = tempdir().unwrap();
    let mut child = start_and_wait(dir.path(), "trap '' HUP;");
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    signal(&child, "HUP");
    let goes_on = waits_for(|| rows(dir.path()) == PLANNED / 2);
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(SIGKILL));
    assert!(goes_on);
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = u64::from_str_radix(ignored.unwrap().trim(), 16).unwrap();
    assert_ne!(ignored & (1 << (SIGHUP - 1)), 0);
}

#[test]
fn a_file_that_cannot_grow_ends_the_run_in_good_order() {
    let dir = tempdir().unwrap();
    // 24 blocks of 512 bytes hold run.json and about half of the samples.
    let ended = start(dir.path(), "trap '' XFSZ; ulimit -f 24;", &[])
        .wait_with_output()
        .unwrap();
    assert_eq!(ended.status.code(), Some(1));
    assert_contains(&String::from_utf8_lossy(&ended.stderr), "free some space");
    assert_eq!(
        fs::metadata(dir.path().join("run/samples.csv"))
            .unwrap()
            .len(),
        24 * 512
    );
    resume(dir.path()).success();
    assert_whole(&dir.path().join("run"), PLANNED);
}

#[test]
#[ignore = "needs the right to mount a tmpfs in a new namespace"]
fn a_full_disk_loses_nothing() {
    let dir = tempdir().unwrap();
    let maxsq = profile(dir.path(), EXPERIMENT, "disk/run");
    let script = r#"mkdir disk; mount -t tmpfs -o size=20k disk disk; ! "$@" || exit 3
        mount -o remount,size=20m disk; "$@"; cp -r disk/run run"#;
    let mut unshare = assert_cmd::Command::new("unshare");
    unshare
        .current_dir(dir.path())
        .args(["--map-root-user", "--mount", "sh", "-ec", script, "sh"]);
    let ran = unshare
        .arg(maxsq.get_program())
        .args(maxsq.get_args())
        .args(FLAGS)
        .assert()
        .success();
    assert_contains(&stderr(&ran), "No space left on device");
    assert_whole(&dir.path().join("run"), PLANNED);
}

#[test]
fn a_torn_last_line_is_measured_again() {
    let dir = tempdir().unwrap();
    stop_early(dir.path());
    let path = dir.path().join("run/samples.csv");
    let text = fs::read_to_string(&path).unwrap();
    // Only the line end and one digit are gone, so the row still has all its cells.
    fs::write(&path, &text[..text.len() - 2]).unwrap();
    assert_eq!(
        record(&dir.path().join("run")).1.len(),
        text.lines().count() - 2
    );
    resume(dir.path()).success();
    assert_whole(&dir.path().join("run"), PLANNED);
}

#[test]
fn a_second_writer_is_refused() {
    let dir = tempdir().unwrap();
    let mut first = start_and_wait(dir.path(), "");
    let second = resume(dir.path());
    let goes_on = waits_for(|| rows(dir.path()) == PLANNED / 2);
    signal(&first, "INT");
    first.wait().unwrap();
    assert_contains(&stderr(&second.code(1)), "another maxsq is writing");
    assert!(goes_on);
    resume(dir.path()).success();
    assert_whole(&dir.path().join("run"), PLANNED);
}

#[test]
fn a_changed_experiment_build_or_machine_is_refused() {
    let dir = tempdir().unwrap();
    stop_early(dir.path());
    let run = dir.path().join("run");
    let [samples, original] =
        ["samples.csv", "run.json"].map(|name| fs::read(run.join(name)).unwrap());
    let changed = profile(dir.path(), &format!("{EXPERIMENT}warmups = 2"), "run")
        .args(FLAGS)
        .assert()
        .code(1);
    assert_contains(
        &stderr(&changed),
        "the experiment (parts[0].warmups): 1 against 2",
    );
    for (pointer, expected) in [
        ("/build/binary_sha256", "the build"),
        ("/machine/cpu", "the machine (cpu)"),
        ("/counters/mode", "--counters"),
    ] {
        edit_run(&run, pointer, "other");
        assert_contains(&stderr(&resume(dir.path()).code(1)), expected);
        fs::write(run.join("run.json"), &original).unwrap();
    }
    edit_run(&run, "/format", 999);
    assert_contains(
        &stderr(&resume(dir.path()).code(1)),
        "install a newer maxsq",
    );
    assert_contains(
        &stderr(&maxsq(dir.path()).args(["report", "run"]).assert().code(1)),
        "format version 999",
    );
    assert_eq!(fs::read(run.join("samples.csv")).unwrap(), samples);
}

#[test]
fn why_never_advises_an_option_that_it_lacks() {
    let dir = tempdir().unwrap();
    let dir = dir.path();
    let mut why = Command::new(env!("CARGO_BIN_EXE_maxsq"));
    why.current_dir(dir)
        .args(["why", "frequency", "dp-full", "--size=40", "--out=run"])
        .args(["--allow-debug-build", "--skip-machine", "--counters=none"])
        .args(["--repeat=2", HOLD[0]])
        .stderr(Stdio::piped());
    let child = why.spawn().unwrap();
    let has_started = waits_for(|| rows(dir) > 0);
    signal(&child, "INT");
    let stopped = child.wait_with_output().unwrap();
    assert!(has_started);
    let again = why.output().unwrap();
    for (ended, expected) in [(stopped, "is unfinished"), (again, "is not empty")] {
        assert_eq!(ended.status.code(), Some(1));
        let message = String::from_utf8_lossy(&ended.stderr);
        assert_contains(&message, expected);
        assert!(!message.contains("resume"), "{message}");
    }
    let refused = profile(dir, EXPERIMENT, "run").arg(FLAGS[0]).assert();
    assert_contains(&stderr(&refused.code(1)), "--resume");
}
