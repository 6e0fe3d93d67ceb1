//! The binary under Linux's own PMU driver, in the emulated machine of .ci/pmu-guest.
//!
//! The guest counts cycles and instructions exactly, and has six general counters. It boots once:
//! every step runs in that boot, and each test examines one step's results.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use maxsq_record::{EventStatus, Run, Sample, Source, read_run, read_samples};
use tempfile::TempDir;

use crate::support::{assert_contains, workspace};

const DESIGN: &str = "densities = [0.5]\nseeds = 1\niterations = 2\nsimulate_seconds = 0";
const SCALING: &str = "solvers = ['frequency', 'dp-rolling', 'dp-full']\nsizes = [200, 400]";
const SMALL: &str = "solvers = ['frequency']\nsizes = [200]";
/// Nine spellings of Arm's code for instructions, which take a counter each.
const MANY_EVENTS: [&str; 9] = [
    "r8",
    "r08",
    "r008",
    "r0008",
    "r00008",
    "r000008",
    "r0000008",
    "r00000008",
    "r000000008",
];

const STEPS: &str = r#"
step() { sh -c "$2" >"$1.log" 2>&1; echo $? >"$1.status"; }
profile='maxsq profile --allow-debug-build --skip-machine --no-report'
for name in scaling many; do
    step $name "$profile $name.toml --counters perf --out $name"
done
step doctor 'maxsq doctor --json'
step perf-stat against-perf-stat
step neon 'set -e; for test in /tests/*; do $test neon; done'

echo 3 >/proc/sys/kernel/perf_event_paranoid
step paranoid "su nobody -c '$profile small.toml --out paranoid'"
step advice "su nobody -c 'maxsq doctor'"
step insisting "su nobody -c '$profile small.toml --counters perf --out insisting'"
echo 2 >/proc/sys/kernel/perf_event_paranoid
step remedied "su nobody -c '$profile small.toml --counters perf --out remedied'"
"#;

/// The files that the guest left, or why there are none.
static GUEST: LazyLock<Result<TempDir, String>> = LazyLock::new(|| {
    let dir = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let many = format!("{SMALL}\nevents = {MANY_EVENTS:?}");
    let experiments = [("scaling", SCALING), ("small", SMALL), ("many", &many)];
    for (name, keys) in experiments {
        fs::write(
            dir.path().join(format!("{name}.toml")),
            format!("{DESIGN}\n{keys}\n"),
        )
        .unwrap();
    }
    let mut guest = Command::new(workspace().join(".ci/pmu-guest"));
    let output = guest.arg(dir.path()).arg(STEPS).output().unwrap();
    match output.status.success() {
        true => Ok(dir),
        false => Err(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into()),
    }
});

fn results() -> &'static std::path::Path {
    GUEST.as_ref().unwrap_or_else(|why| panic!("{why}")).path()
}

/// What a step printed, once its exit status is checked.
#[track_caller]
fn log(step: &str, status: u8) -> String {
    let read = |ending| fs::read_to_string(results().join(format!("{step}.{ending}"))).unwrap();
    let log = read("log");
    assert_eq!(read("status").trim(), status.to_string(), "{log}");
    log
}

/// A finished run and its native samples.
#[track_caller]
fn record(step: &str) -> (Run, Vec<Sample>) {
    log(step, 0);
    let dir = results().join(step);
    let run = read_run(&dir).unwrap();
    let samples = read_samples(&dir, &run).unwrap().map(Result::unwrap);
    let samples: Vec<_> = samples.filter(|it| it.source == Source::Native).collect();
    assert!(run.complete && !samples.is_empty());
    (run, samples)
}

/// The fewest instructions of any such call, which leaves out timer interrupts.
fn instructions(samples: &[Sample], wanted: impl Fn(&Sample) -> bool) -> f64 {
    let samples = samples.iter().filter(|sample| wanted(sample));
    let counts = samples.map(|sample| sample.metric("instructions").unwrap());
    counts.reduce(f64::min).unwrap()
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn instructions_scale_with_the_cell_count() {
    let (run, samples) = record("scaling");
    let event = run.event("instructions", Source::Native).unwrap();
    assert_eq!(event.status, EventStatus::Ok);
    for solver in ["frequency", "dp-rolling"] {
        let at = |side| instructions(&samples, |it| &*it.solver == solver && it.size.rows == side);
        let (small, large) = (at(200), at(400));
        assert!(small > 200.0 * 200.0, "{solver}: {small}");
        assert!(
            (3.8..4.2).contains(&(large / small)),
            "{solver}: {small}, {large}"
        );
    }
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn kernel_mode_is_the_difference_and_holds_the_page_faults() {
    let (run, samples) = record("scaling");
    assert!(run.counters.kernel_counted);
    for (plain, user) in [
        ("instructions", "instructions_user"),
        ("cycles", "cycles_user"),
    ] {
        for (name, mode) in [(plain, "; user and kernel mode"), (user, "; user mode")] {
            let event = run.event(name, Source::Native).unwrap();
            assert_eq!(event.status, EventStatus::Ok, "{event:?}");
            assert_contains(&event.meaning, mode);
        }
        for sample in &samples {
            let count = |name| sample.metric(name).unwrap();
            let (kernel, faults) = (count(plain) - count(user), count("page_faults"));
            // Even a call without faults has the kernel stop the counters.
            assert!(
                kernel > 100.0 * faults,
                "{plain}: {kernel} for {faults} faults"
            );
        }
    }
    let most_faults = samples.iter().filter_map(|it| it.metric("page_faults"));
    assert!(most_faults.reduce(f64::max) > Some(50.0));
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn counts_in_user_mode_are_those_of_an_unprivileged_run() {
    let (both, user_only) = (record("scaling").0, record("remedied").0);
    assert!(
        user_only
            .event("instructions_user", Source::Native)
            .is_none()
    );
    let empty = |run: &Run, name: &str| run.counters.empty_region[name];
    let expected = empty(&user_only, "instructions");
    let (plain, user) = (
        empty(&both, "instructions"),
        empty(&both, "instructions_user"),
    );
    assert!(
        (user / expected - 1.0).abs() < 0.1,
        "{user}, not {expected}"
    );
    assert!(plain > 1.5 * expected, "{plain} beside {expected}");
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn more_events_than_counters_give_whole_counts() {
    let whole = instructions(&record("scaling").1, |it| &*it.solver == "frequency");
    for sample in record("many").1 {
        for name in MANY_EVENTS {
            let count = sample.metric(name).unwrap();
            assert!(
                (count / whole - 1.0).abs() < 0.05,
                "{name}: {count}, not {whole}"
            );
        }
    }
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn unsupported_and_dead_events_are_empty() {
    let (run, samples) = record("scaling");
    // The driver refuses the first. It opens the others, which QEMU never counts.
    for (name, status) in [
        ("branches", EventStatus::Unavailable),
        ("branch_misses", EventStatus::FailedCheck),
        ("l1d_misses", EventStatus::FailedCheck),
    ] {
        assert_eq!(run.event(name, Source::Native).unwrap().status, status);
        assert!(samples.iter().all(|sample| sample.metric(name).is_none()));
    }
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn a_user_under_paranoid_3_gets_a_finished_run_and_a_remedy_that_works() {
    const REMEDY: &str = "sysctl kernel.perf_event_paranoid=2";
    assert_contains(&log("paranoid", 0), "perf_event_paranoid is 3");
    assert_contains(&log("paranoid", 0), "`maxsq doctor` has the remedy");
    assert_contains(&log("advice", 0), REMEDY);
    assert_contains(&log("insisting", 1), REMEDY);
    for sample in record("paranoid").1 {
        assert!(sample.metric("wall_ns").is_some() && sample.metric("instructions").is_none());
    }
    let (run, samples) = record("remedied");
    assert!(!run.counters.kernel_counted && instructions(&samples, |_| true) > 200.0 * 200.0);
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn doctor_finds_the_pmu_and_the_cost_of_an_empty_region() {
    let findings: serde_json::Value = serde_json::from_str(&log("doctor", 0)).unwrap();
    let counters = &findings["counters"];
    assert_contains(counters["pmu"].as_str().unwrap(), "armv8");
    let empty = counters["empty_region"]["instructions"].as_f64().unwrap();
    assert!((1.0..20_000.0).contains(&empty), "{empty}");
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn counts_over_two_threads_agree_with_perf_stat() {
    let log = log("perf-stat", 0);
    assert_contains(&log, "instructions: meter");
    println!("{log}");
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn bitscan_passes_its_suite_with_neon() {
    assert_contains(&log("neon", 0), "neon_is_exact ... ok");
}
