//! The crate on the real kernel, with or without a PMU.
#![cfg(target_os = "linux")]

use std::hint::black_box;
use std::process::{Command, Stdio};
use std::sync::mpsc::sync_channel;
use std::thread;
use std::time::Duration;

use maxsq_counters::{Cache, Error, Measurement, Meter, ObstacleKind, Status, Survey};
use maxsq_counters::{affinity, callgrind, check_event_name, known_events};

const PAGES: u64 = 200;

fn fault_in_pages() {
    for _ in 0..PAGES {
        memmap2::MmapMut::map_anon(1).unwrap()[0] = 1;
    }
}

/// Measures `work` on another thread, which the measuring one waits for.
fn on_another_thread(survey: &Survey, include_it: bool, work: fn()) -> Measurement {
    let (ask, asked) = sync_channel(0);
    let (answer, answered) = sync_channel(0);
    thread::spawn(move || {
        while answer.send(affinity::thread_id()).is_ok() && asked.recv().is_ok() {
            work();
        }
    });
    let worker = [answered.recv().unwrap()];
    let mut meter = Meter::open(survey, &worker[..include_it.into()]).unwrap();
    let call = || {
        ask.send(()).unwrap();
        answered.recv().unwrap();
    };
    meter.measure(|| {}, call)
}

#[track_caller]
fn assert_one_fault_a_page(measured: &Measurement, name: &str) {
    let faults = measured.get(name).unwrap();
    assert!((PAGES..PAGES + 20).contains(&faults), "{faults} {name}");
}

#[test]
fn faults_are_counted_in_the_region_and_not_in_its_preparation() {
    let mut meter = Meter::open(&Survey::software_only(), &[]).unwrap();
    assert_one_fault_a_page(
        &meter.measure(fault_in_pages, fault_in_pages),
        "page_faults",
    );
}

#[test]
#[ignore = "needs perf_event_open"]
fn another_process_is_counted_and_the_caller_is_not() {
    let survey = Survey::run(&["minor-faults".into()]).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", "read line; text=$(seq 500000)"]);
    let mut child = shell.stdin(Stdio::piped()).spawn().unwrap();
    let id = child.id() as i32;
    let mut meter = Meter::open_elsewhere(&survey, &[id]).unwrap();
    let idle = meter.measure(|| thread::sleep(Duration::from_millis(500)), fault_in_pages);
    let names: Vec<_> = idle.values().map(|(name, _)| name).collect();
    assert_eq!(names, ["wall_ns", "minor-faults"]);
    assert!(idle.get("minor-faults") < Some(PAGES) && idle.missing().count() == 0);
    // Waiting closes its input, which lets it go on.
    let busy = meter.measure(|| {}, || assert!(child.wait().unwrap().success()));
    assert!(busy.get("minor-faults") > Some(PAGES), "{busy:?}");
    let ended = Meter::open_elsewhere(&survey, &[id]);
    assert!(matches!(ended, Err(Error::Thread { .. })));
}

#[test]
fn a_sleep_is_a_switch_with_wall_time_but_no_split_cpu_time() {
    let mut meter = Meter::open(&Survey::software_only(), &[]).unwrap();
    let measured = meter.measure(|| {}, || thread::sleep(Duration::from_millis(50)));
    assert!(measured.get("wall_ns").unwrap() >= 50_000_000);
    assert!(measured.get("cpu_ns").unwrap() < 25_000_000);
    assert!(measured.switched() && measured.get("context_switches") > Some(0));
    assert_eq!(
        (measured.get("user_ns"), measured.missing().count()),
        (None, 0)
    );
}

#[test]
fn a_long_computation_is_mostly_user_time() {
    let mut meter = Meter::open(&Survey::software_only(), &[]).unwrap();
    let spin = |steps: u64| (0..steps).for_each(|step| _ = black_box(step));
    let mut runs = (24..36).map(|power| meter.measure(|| {}, || spin(1 << power)));
    let measured = runs.find(|run| run.get("user_ns").is_some()).unwrap();
    let [cpu, user, system] =
        ["cpu_ns", "user_ns", "system_ns"].map(|it| measured.get(it).unwrap());
    assert!(user + system == cpu && user >= system, "{measured:?}");
}

#[test]
fn a_move_to_another_cpu_is_a_migration() {
    let allowed = affinity::allowed();
    let first = allowed[0];
    let last = allowed[allowed.len() - 1];
    assert!(allowed.contains(&affinity::preferred().unwrap()));
    affinity::pin(first).unwrap();
    let mut meter = Meter::open(&Survey::software_only(), &[]).unwrap();
    let measured = meter.measure(|| {}, || affinity::pin(last).unwrap());
    assert_eq!(measured.get("migrations"), Some((first != last).into()));
    assert_eq!(affinity::allowed(), [last]);
    assert!(matches!(affinity::pin(usize::MAX), Err(Error::Pin { .. })));
}

#[test]
fn only_the_named_threads_are_measured() {
    let survey = Survey::software_only();
    assert_one_fault_a_page(
        &on_another_thread(&survey, true, fault_in_pages),
        "page_faults",
    );
    assert!(on_another_thread(&survey, false, fault_in_pages).get("page_faults") < Some(20));
    assert!(matches!(
        Meter::open(&survey, &[-1]),
        Err(Error::Thread { .. })
    ));
}

#[test]
#[ignore = "needs permission to call perf_event_open"]
fn software_events_count_through_perf_on_every_thread() {
    let survey = Survey::run(&["task-clock".into(), "minor-faults".into()]).unwrap();
    for event in survey.events() {
        assert_eq!(event.status, Status::Ok, "{event:?}");
    }
    assert_eq!(survey.group_count(), 1);
    let mut meter = Meter::open(&survey, &[]).unwrap();
    for _ in 0..3 {
        assert_one_fault_a_page(
            &meter.measure(fault_in_pages, fault_in_pages),
            "minor-faults",
        );
    }
    assert_one_fault_a_page(
        &on_another_thread(&survey, true, fault_in_pages),
        "minor-faults",
    );
}

#[test]
fn the_default_survey_counts_or_says_why_not() {
    affinity::pin(affinity::preferred().unwrap()).unwrap();
    let survey = Survey::run(&[]).unwrap();
    assert_ne!(survey.obstacle().is_some(), survey.group_count() > 0);
    assert_ne!(
        survey.obstacle().map(|it| it.kind),
        Some(ObstacleKind::UnsupportedEvents)
    );
    assert!(survey.empty_region().contains_key("wall_ns"));
    assert_eq!(Survey::trusting(&[]).unwrap().events(), []);
}

#[test]
fn event_names_are_checked_without_the_machine() {
    let known = known_events().into_iter().map(|event| event.name);
    for name in known.chain(["Branch-Misses", "page-faults", "r01D1", "0x1d1"]) {
        check_event_name(name).unwrap();
    }
    for name in ["", "r", "r+1", "rxyz", "r1ffffffffffffffff", "cycles:u"] {
        assert!(check_event_name(name).is_err(), "{name}");
    }
    let error = check_event_name("l1d_mises").unwrap_err().to_string();
    assert!(error.contains("did you mean `l1d_misses`"), "{error}");
}

/// Reads one byte of each line.
fn touch(bytes: &[u8]) {
    bytes
        .iter()
        .step_by(64)
        .for_each(|byte| _ = black_box(*byte));
}

/// The test starts itself again under Callgrind, where `region` works.
#[test]
#[ignore = "needs Valgrind"]
fn callgrind_counts_regions_alone_on_the_given_caches() {
    const CHILD: &str = "MAXSQ_TEST_CALLGRIND_CHILD";
    if std::env::var_os(CHILD).is_some() {
        let buffer = vec![1_u8; 1 << 20];
        assert!(callgrind::region("off", || touch(&buffer)).is_err());
        let dumps = std::env::var("MAXSQ_CALLGRIND_DIR").unwrap();
        std::fs::remove_file(format!("{dumps}/callgrind.out.1")).unwrap();
        callgrind::instrument(true);
        callgrind::region("cold", || touch(&buffer)).unwrap();
        touch(&buffer);
        let warm = callgrind::region("warm", || touch(&buffer)).unwrap();
        assert_eq!(warm, callgrind::read(dumps.as_ref()).unwrap()["warm"]);
        let threaded = || thread::scope(|scope| drop(scope.spawn(|| touch(&buffer))));
        callgrind::region("threaded", threaded).unwrap();
        callgrind::region("empty", || {}).unwrap();
        callgrind::instrument(false);
        return;
    }
    assert!(callgrind::available().unwrap().starts_with('3'));
    assert!(callgrind::region("outside", || {}).is_err());
    let out = tempfile::Builder::new()
        .prefix("100% sure ")
        .tempdir()
        .unwrap();
    // Valgrind rejects this last level's number of sets.
    let caches = [
        Cache::new(1, 48 << 10, 12, 64),
        Cache::new(3, 30 << 20, 12, 64),
    ];
    let (mut command, geometry) = callgrind::command(&caches, out.path()).unwrap();
    assert_eq!(geometry.notes.len(), 1);
    command
        .arg(std::env::current_exe().unwrap())
        .args(["--ignored", "callgrind_counts"]);
    let output = command
        .env(CHILD, "")
        .env("VALGRIND_OPTS", "--collect-atstart=no")
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");

    let regions = callgrind::read(out.path()).unwrap();
    let lines = (1 << 20) / 64;
    for (label, metric, expected) in [
        ("cold", "l1d_misses", lines..lines + 50),
        ("cold", "llc_misses", lines..lines + 50),
        ("warm", "l1d_misses", lines..lines + 50),
        ("warm", "llc_misses", 0..10),
        ("threaded", "l1d_misses", lines..lines + 5000),
        ("empty", "instructions", 1..100),
    ] {
        let count = regions[label].get(metric).unwrap();
        assert!(expected.contains(&count), "{label}: {count} {metric}");
    }
    assert!(callgrind::command(&caches, out.path()).is_err());
}
