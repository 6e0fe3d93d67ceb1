//! `maxsq profile`, `report` and `list` with nothing but Rust.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use maxsq_record::{Source, metric};
use tempfile::tempdir;

use crate::support::*;

const SMALL: &str = "sizes = [40, '20x90']\ndensities = [0.5, 0.9]\nseeds = 2\niterations = 2\n";

fn files(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = fs::read_dir(dir)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    entries
        .flat_map(|path| {
            if path.is_dir() {
                files(&path)
            } else {
                [(path.clone(), fs::read(&path).unwrap())].into()
            }
        })
        .collect()
}

#[test]
fn a_run_has_every_sample_with_the_generator_s_answer() {
    let dir = tempdir().unwrap();
    let done = profile(dir.path(), SMALL, "run")
        .args(["--counters", "model"])
        .assert()
        .success();
    assert_contains(&stdout(&done), "report.html");
    let (_, samples) = record(&dir.path().join("run"));
    let count = |source| {
        samples
            .iter()
            .filter(|sample| sample.source == source)
            .count()
    };
    assert_eq!(
        (count(Source::Native), count(Source::Model)),
        (8 * 4 * 2, 8 * 3)
    );
    for sample in &samples {
        let grid = maxsq_grid::random(
            sample.size.rows as usize,
            sample.size.cols as usize,
            sample.density,
            sample.seed,
        );
        assert_eq!(
            sample.side,
            Some(maxsq_grid::suite::brute_force(&grid).unwrap().side as u64)
        );
        let is_native = sample.source == Source::Native;
        assert_eq!(sample.metric(metric::WALL_NS).is_some(), is_native);
        assert_eq!(sample.metric(metric::L1D_MISSES).is_some(), !is_native);
        assert_eq!(sample.metric(metric::CYCLES), None);
    }
    let csv = fs::read_to_string(dir.path().join("run/samples.csv")).unwrap();
    assert!(csv.starts_with("solver,rows,cols,density,seed,iteration,source,side,wall_ns,page_faults,cycles,instructions,branches,branch_misses,l1d_misses,llc_misses,"));
}

#[test]
fn the_report_is_rebuilt_byte_for_byte_and_names_no_folder() {
    let dir = tempdir().unwrap();
    profile(dir.path(), SMALL, "run")
        .args(["--counters", "model"])
        .assert()
        .success();
    let run = dir.path().join("run");
    let before = files(&run);
    for name in ["summary.csv", "verdicts.json", "report.html", "README.md"] {
        fs::remove_file(run.join(name)).unwrap();
    }
    fs::remove_dir_all(run.join("figures")).unwrap();
    maxsq(dir.path()).args(["report", "run"]).assert().success();
    assert!(before == files(&run));
    let folder = dir.path().file_name().unwrap().to_str().unwrap();
    assert!(
        before
            .values()
            .all(|bytes| !String::from_utf8_lossy(bytes).contains(folder))
    );
}

#[cfg(target_os = "linux")]
#[test]
fn page_faults_follow_from_the_solver_s_name() {
    let dir = tempdir().unwrap();
    let experiment =
        "solvers = ['dp-full', 'dp-full-reused', 'dp-full-huge', 'frequency', 'dp-full-strided']
        sizes = [120, 900]\ndensities = [0.5]\nseeds = 2\niterations = 3";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    let (run, samples) = record(&dir.path().join("run"));
    for sample in samples {
        let pages = ((sample.size.rows + 1).pow(2) * 4 / run.machine.page_bytes.unwrap()) as f64;
        let faults = sample.metric(metric::PAGE_FAULTS).unwrap();
        let lacked_huge_pages = sample.flagged(maxsq_record::flag::NO_HUGE_PAGES);
        match &*sample.solver {
            "dp-full" | "dp-full-strided" => {
                assert!((pages..pages + 5.0).contains(&faults), "{sample:?}")
            }
            "dp-full-huge" if lacked_huge_pages => {}
            _ => assert!(faults <= 4.0 && !lacked_huge_pages, "{sample:?}"),
        }
    }
}

#[test]
fn calls_that_are_too_short_are_batched() {
    let dir = tempdir().unwrap();
    let experiment = "solvers = ['frequency']\nsizes = [2, 800]\ndensities = [0.5]\nseeds = 1\niterations = 1\nwarmups = 0";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    let (_, samples) = record(&dir.path().join("run"));
    let largest_batch = |rows| {
        let of_size = samples.iter().filter(|sample| sample.size.rows == rows);
        of_size.map(|sample| sample.batch).max().unwrap()
    };
    assert!(largest_batch(2) > 1, "{samples:?}");
    assert_eq!(largest_batch(800), 1);
}

#[test]
fn files_rectangles_cubes_and_threads_are_measured() {
    let dir = tempdir().unwrap();
    fs::write(
        dir.path().join("=room.map"),
        "type octile\nheight 3\nwidth 4\nmap\n@...\nT...\n..@@\n",
    )
    .unwrap();
    let experiment = "seeds = 2\niterations = 1
        [[part]]\nname = 'flat'\nfiles = ['*.map']
        solvers = ['frequency', 'rectangle-stack', 'read-pass', { name = 'bitscan', threads = 2 }]
        [[part]]\nname = 'cubes'\nsolvers = ['cube-dp', 'cube-frequency']\nsizes = ['4x5x6']\ndensities = [1]";
    profile(dir.path(), experiment, "run")
        .args(["--counters", "none"])
        .assert()
        .success();
    assert_whole(&dir.path().join("run"), 2 * (5 + 3));
    for sample in record(&dir.path().join("run")).1 {
        let expected = match (&*sample.input, &*sample.solver) {
            ("=room.map", "rectangle-stack") => (None, Some(6)),
            ("=room.map", "read-pass") => (None, None),
            ("=room.map", _) => (Some(2), None),
            _ => (Some(4), None),
        };
        assert_eq!((sample.side, sample.area), expected, "{sample:?}");
    }
    assert_contains(
        &fs::read_to_string(dir.path().join("run/samples.csv")).unwrap(),
        ",'=room.map,",
    );
}

#[test]
fn bad_input_is_refused_before_anything_is_written() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("ragged.txt"), "101\n110\n11\n").unwrap();
    let cases = [
        (
            "seeds = 1\nsizez = [5]",
            "experiment.toml:2: unknown key `sizez`; did you mean `sizes`?",
        ),
        ("files = ['ragged.txt']", "ragged.txt"),
        (
            "solvers = [{ name = 'dp-full', spacing = 1000000 }]\n\nsizes = [50000]",
            "experiment.toml:3: size 50000×50000 with its tables needs about",
        ),
    ];
    for (experiment, expected) in cases {
        assert_contains(
            &stderr(&profile(dir.path(), experiment, "run").assert().code(1)),
            expected,
        );
        assert!(!dir.path().join("run").exists());
    }
    let blocked = profile(dir.path(), SMALL, "ragged.txt/run")
        .args(["--counters", "none"])
        .assert()
        .code(1);
    assert_contains(&stderr(&blocked), "choose a folder that you can write to");
    assert_contains(
        &stderr(&maxsq(dir.path()).args(["profile", "papr"]).assert().code(1)),
        "did you mean `paper`?",
    );
    for usage in [
        ["--shard", "0/2"],
        ["--shard", "3/2"],
        ["--counters", "pmu"],
        ["--label", " "],
    ] {
        maxsq(dir.path())
            .arg("profile")
            .args(usage)
            .assert()
            .code(2);
    }
}

#[test]
fn no_run_is_overwritten() {
    let dir = tempdir().unwrap();
    fs::write(
        dir.path().join("tiny.toml"),
        "name = '../a b'\nsizes = [9]\ndensities = [1]\nseeds = 1\niterations = 1",
    )
    .unwrap();
    let tiny = || {
        let mut command = maxsq(dir.path());
        command.args([
            "profile",
            "tiny.toml",
            "--counters",
            "none",
            "--allow-debug-build",
        ]);
        command
    };
    for expected in ["a-b-1", "a-b-2"] {
        assert_contains(&stdout(&tiny().assert().success()), expected);
    }
    let before = files(dir.path());
    for out in ["runs/a-b-1", "runs", "."] {
        assert_contains(
            &stderr(&tiny().args(["--out", out]).assert().code(1)),
            "never overwrites",
        );
    }
    assert!(before == files(dir.path()));
}

#[test]
fn only_an_optimised_build_measures() {
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("small.toml"), SMALL).unwrap();
    let ran = maxsq(dir.path())
        .args(["profile", "small.toml", "--counters", "none"])
        .assert();
    if cfg!(debug_assertions) {
        assert_contains(&stderr(&ran.code(1)), "--release");
    } else {
        ran.success();
        assert!(!record(&dir.path().join("runs/small-1")).0.build.debug);
    }
}

#[test]
fn perf_counts_in_hardware_or_says_what_to_do() {
    let dir = tempdir().unwrap();
    let ran = profile(dir.path(), SMALL, "run")
        .args(["--counters", "perf"])
        .assert();
    if ran.get_output().status.success() {
        let (run, samples) = record(&dir.path().join("run"));
        assert!(
            run.counters.pmu.is_some()
                && samples.iter().all(|sample| sample.source == Source::Native)
        );
    } else {
        assert_contains(&stderr(&ran.code(1)), "--counters auto");
        assert!(!dir.path().join("run").exists());
    }
}

#[test]
fn a_dry_run_sizes_the_plan_and_writes_nothing() {
    let dir = tempdir().unwrap();
    let shown = stdout(
        &profile(dir.path(), SMALL, "run")
            .args(["--dry-run", "--counters", "none"])
            .assert()
            .success(),
    );
    for expected in [
        "64 samples in 8 worker processes",
        "peak memory",
        "estimated time",
    ] {
        assert_contains(&shown, expected);
    }
    assert!(!dir.path().join("run").exists());
}

#[test]
fn list_and_completions_know_the_product() {
    let dir = tempdir().unwrap();
    let listed = stdout(&maxsq(dir.path()).arg("list").assert().success());
    for expected in ["dp-rolling-strided", "paper-quick", "l1d_misses"] {
        assert_contains(&listed, expected);
    }
    for shell in ["bash", "zsh", "fish"] {
        assert_contains(
            &stdout(
                &maxsq(dir.path())
                    .args(["completions", shell])
                    .assert()
                    .success(),
            ),
            "dry-run",
        );
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut list = std::process::Command::new(env!("CARGO_BIN_EXE_maxsq"));
    assert!(list.arg("list").stdout(writer).status().unwrap().success());
}
