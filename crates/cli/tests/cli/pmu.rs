//! The binary under Linux's own PMU driver, in the emulated machine of .ci/pmu-guest.
//!
//! The guest counts cycles and instructions exactly, and has six general counters. It boots once:
//! every step runs in that boot, and each test examines one step's results.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use maxsq_record::{
    EventStatus, Run, Sample, Sampler, SolverPages, Source, read_run, read_samples,
};
use tempfile::TempDir;

use crate::support::{assert_contains, json, workspace};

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

/// Both call the C library before their loop, and the second within it too.
const PLANTED: [&str; 2] = ["plain.c", "instructions.library.c"];

const ALWAYS: &str = "solvers = ['dp-full', 'dp-full-huge', 'table']\nsizes = [1024]
[[external]]\nname = 'table'\nlibrary = 'table.so'";
/// The base pages of a table at that size.
const TABLE_PAGES: f64 = 1024.0;

/// As a library, a solver with a new table for each call, which starts the program when it is
/// loaded. As that program, it prints the page faults of one such call.
const TABLE_SOLVER: &str = r#"
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

size_t maxsq_solve(const unsigned char *cells, size_t rows, size_t cols, void *prepared) {
    unsigned *table = malloc(rows * cols * sizeof *table), best = 0;
    for (size_t at = 0; at < rows * cols; at++) {
        unsigned side = cells[at];
        if (side && at >= cols && at % cols) {
            unsigned least = table[at - 1];
            if (table[at - cols] < least) least = table[at - cols];
            if (table[at - cols - 1] < least) least = table[at - cols - 1];
            side += least;
        }
        table[at] = side;
        if (side > best) best = side;
    }
    free(table);
    return best;
}

#ifdef PROGRAM
int main(void) {
    static unsigned char cells[1024 * 1024];
    for (size_t at = 0; at < sizeof cells; at += 4096) cells[at] = 1;
    struct rusage before, after;
    getrusage(RUSAGE_SELF, &before);
    size_t side = maxsq_solve(cells, 1024, 1024, NULL);
    getrusage(RUSAGE_SELF, &after);
    printf("%ld\n", after.ru_minflt - before.ru_minflt);
    return side != 1;
}
#else
__attribute__((constructor)) static void start_a_child(void) {
    if (system("/job/faults >/job/child.log")) abort();
}
#endif
"#;

const STEPS: &str = r#"
step() { sh -c "$2" >"$1.log" 2>&1; echo $? >"$1.status"; }
profile='maxsq profile --allow-debug-build --skip-machine --no-report'
for name in scaling many; do
    step $name "$profile $name.toml --counters perf --out $name"
done
step doctor 'maxsq doctor --json'
step perf-stat 'against-perf-stat instructions minor-faults'
step why 'maxsq why plain.c instructions.library.c --size 16 --seeds 2 --counters valgrind \
    --allow-debug-build --skip-machine --out why'
step neon 'set -e; for test in /tests/*; do $test neon; done'

echo always >/sys/kernel/mm/transparent_hugepage/enabled
step unrefused ./faults
step always "$profile always.toml --counters none --out always"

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
    fs::write(dir.path().join("table.c"), TABLE_SOLVER).unwrap();
    for flags in ["-shared -fPIC -o table.so", "-DPROGRAM -o faults"] {
        assert_cmd::Command::new("aarch64-linux-gnu-gcc")
            .current_dir(dir.path())
            .args(["-O1", "table.c"])
            .args(flags.split(' '))
            .assert()
            .success();
    }
    for name in PLANTED {
        let source = workspace().join("experiments/planted").join(name);
        fs::copy(source, dir.path().join(name)).unwrap();
    }
    let experiments = [
        ("scaling", SCALING),
        ("small", SMALL),
        ("many", &many),
        ("always", ALWAYS),
    ];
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
        let small = at(200);
        let large = at(400);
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
            let kernel = count(plain) - count(user);
            let faults = count("page_faults");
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
    let both = record("scaling").0;
    let user_only = record("remedied").0;
    assert!(
        user_only
            .event("instructions_user", Source::Native)
            .is_none()
    );
    let empty = |run: &Run, name: &str| run.counters.empty_region[name];
    let expected = empty(&user_only, "instructions");
    let plain = empty(&both, "instructions");
    let user = empty(&both, "instructions_user");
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
fn counts_agree_with_perf_stat_and_the_model_in_the_file_to_send() {
    println!("{}", log("perf-stat", 0));
    let findings = json(&results().join("maxsq-counters.json"));
    let rows = findings["rows"].as_array().unwrap();
    let modelled: Vec<_> = rows.iter().filter(|row| row["model"].is_number()).collect();
    assert!(
        modelled
            .iter()
            .any(|row| row["step"].to_string().contains("two threads"))
    );
    for row in modelled {
        let [ours, model] = ["maxsq", "model"].map(|key| row[key].as_f64().unwrap());
        assert!(
            row["agrees"] == true && (ours - model).abs() < 0.05,
            "{row}"
        );
    }
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn where_huge_pages_are_always_given_only_a_factor_gets_them() {
    let share = |faults: &str| faults.trim().parse::<f64>().unwrap() / TABLE_PAGES;
    // Left alone, at least one aligned half of the table is a huge page.
    assert!(share(&log("unrefused", 0)) < 0.6);
    let (run, samples) = record("always");
    assert_eq!(run.machine.huge_pages.as_deref(), Some("always"));
    assert_eq!(run.machine.solver_pages, Some(SolverPages::Base));
    assert_contains(&log("always", 0), "Huge pages are refused");
    for sample in samples {
        let share = sample.metric("page_faults").unwrap() / TABLE_PAGES;
        let is_huge = sample.solver.starts_with("dp-full-huge");
        let expected = if is_huge { 0.0..0.02 } else { 0.99..1.03 };
        assert!(expected.contains(&share), "{sample:?}");
    }
    let child = fs::read_to_string(results().join("child.log")).unwrap();
    assert!(share(&child) >= 1.0, "{child}");
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn bitscan_passes_its_suite_with_neon() {
    assert_contains(&log("neon", 0), "neon_is_exact ... ok");
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn why_names_the_planted_line_by_the_software_clock() {
    let run = record("why").0;
    let answer = log("why", 0).replace('\n', " ");
    let (_, advice) = answer.split_once("Look first at ").expect(&answer);
    assert!(advice.starts_with(PLANTED[1]), "{answer}");
    assert_contains(advice, "/* planted */");
    // The driver would also open precise cycles, which are not precise here.
    let samplers: Vec<_> = run.time_profiles.iter().map(|it| it.sampler).collect();
    assert!(!samplers.is_empty() && samplers.iter().all(|&it| it == Sampler::CpuClock));
}

#[test]
#[ignore = "needs QEMU and an AArch64 linker"]
fn callgrind_counts_one_call_and_leaves_the_loop_on_its_own_lines() {
    let run = record("why").0;
    let per_cell = |solver, text: &str| {
        let profile = run.profile(solver).unwrap();
        assert!(profile.warm);
        let lines = profile.lines.iter();
        let matching = lines.filter(|line| line.source.text.contains(text));
        let instructions: u64 = matching.map(|line| line.costs.instructions).sum();
        instructions as f64 / profile.scene.size.cells() as f64
    };
    // The loop has some 16 instructions, and the call before would double that.
    let whole = run.profile(PLANTED[0]).unwrap().total.instructions as f64 / (16.0 * 16.0);
    assert!((12.0..26.0).contains(&whole), "{whole}");
    for solver in PLANTED {
        assert!(per_cell(solver, "calloc") < 3.0, "{solver}");
        let recurrence = per_cell(solver, "left = (smaller");
        assert!((2.0..8.0).contains(&recurrence), "{solver}: {recurrence}");
    }
    assert_contains(&run.notes.join(" "), "Callgrind missed a call's return");
}
