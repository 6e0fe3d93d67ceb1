//! One test for each way in which counters are known to mislead.

use libc::{EACCES, EINVAL, ENOENT, ENOSYS, EOPNOTSUPP, EPERM};
use maxsq_counters::ObstacleKind::{self, *};
use maxsq_counters::internals::{CPU_DIR, Code, PMU_DIR, Workload, listed_caches};
use maxsq_counters::{Error, Measurement, Meter, Options, Status, Survey, affinity};
use maxsq_scripted::{Scripted, zen4_rate};

use crate::support::{event, survey};

const PARANOID: &str = "/proc/sys/kernel/perf_event_paranoid";
const WATCHDOG: &str = "/proc/sys/kernel/nmi_watchdog";

/// Also returns how often the region ran.
fn measure(meter: &mut Meter) -> (Measurement, usize) {
    let mut prepared = 0;
    let mut ran = 0;
    let measured = meter.measure(|| prepared += 1, || ran += 1);
    assert_eq!(prepared, ran);
    (measured, ran)
}

fn measure_once(kernel: &Scripted, survey: &Survey) -> (Measurement, usize) {
    measure(&mut Meter::open_on(kernel, survey, &[]).unwrap())
}

/// A sound Zen 4 on which only user mode may be counted.
fn unprivileged() -> Scripted {
    let kernel = Scripted::zen4();
    kernel.write(PARANOID, "2");
    kernel.script().refuse = |_, kernel_mode| kernel_mode.then_some(EACCES);
    kernel
}

fn limits(survey: &Survey) -> Vec<ObstacleKind> {
    survey.limits().iter().map(|limit| limit.kind).collect()
}

/// Nothing is counted, the survey says why, and times are still measured.
#[track_caller]
fn assert_blocked(kernel: &Scripted, kind: ObstacleKind, remedy: &str) -> Survey {
    let survey = survey(kernel, &[]);
    let obstacle = survey.obstacle().unwrap();
    assert_eq!(obstacle.kind, kind);
    assert!(obstacle.remedy.contains(remedy), "{obstacle}");
    assert!(survey.events().iter().all(|it| !it.status.is_counted()));
    let (measured, calls) = measure_once(kernel, &survey);
    assert_eq!(
        (measured.get("cycles"), calls, survey.pmu()),
        (None, 1, None)
    );
    assert!(
        measured
            .get("wall_ns")
            .and(measured.get("page_faults"))
            .is_some()
    );
    survey
}

#[test]
fn a_sound_machine_counts_the_whole_default_set_in_five_calls() {
    let kernel = Scripted::zen4();
    let survey = survey(&kernel, &[]);
    for event in survey.events() {
        assert_eq!(event.status, Status::Ok, "{event:?}");
    }
    assert_eq!((survey.obstacle(), limits(&survey)), (None, vec![]));
    let sent: Survey = serde_json::from_str(&serde_json::to_string(&survey).unwrap()).unwrap();
    let (measured, calls) = measure_once(&kernel, &sent);
    assert_eq!(calls, 5);
    assert_eq!(measured.get("l1d_misses"), Some(0xff45));
    assert_eq!(measured.get("llc_misses"), Some(0xdc45 + 0x1f73));
    assert_eq!(survey.empty_region()["instructions"], 2.0);
}

#[test]
fn groups_shrink_when_the_watchdog_holds_a_counter() {
    let kernel = Scripted::zen4();
    kernel.script().free_counters = 5;
    assert_eq!(limits(&survey(&kernel, &[])), []);
    kernel.write(WATCHDOG, "1");
    let survey = survey(&kernel, &[]);
    let (measured, calls) = measure_once(&kernel, &survey);
    for event in survey.events() {
        assert!(measured.get(&event.name).unwrap() > 0);
    }
    assert_eq!((calls, limits(&survey)), (7, vec![NmiWatchdog]));
}

#[test]
fn only_the_default_set_is_cut_to_three_groups() {
    let kernel = unprivileged();
    kernel.script().counters = 1;
    let default = survey(&kernel, &[]);
    assert_eq!(default.group_count(), 3);
    assert!(event(&default, "dtlb_misses").detail.contains("by name"));
    assert_eq!(
        survey(&kernel, &["r1", "r2", "r3", "r4", "r5"]).group_count(),
        5
    );
}

#[test]
fn counters_that_are_never_free_are_an_obstacle() {
    let kernel = Scripted::zen4();
    kernel.script().free_counters = 0;
    assert_blocked(&kernel, Busy, "profilers");
    kernel.write(WATCHDOG, "1");
    assert_blocked(&kernel, NmiWatchdog, "kernel.nmi_watchdog=0");
}

#[test]
fn partial_counts_are_retried_then_missing_and_never_carried_over() {
    let kernel = Scripted::zen4();
    let mut meter = Meter::open_on(&kernel, &survey(&kernel, &["r63"]), &[]).unwrap();
    let mut run = |running_ns: &[u64]| {
        kernel.script().running_ns = running_ns.to_vec();
        let (measured, calls) = measure(&mut meter);
        assert!(measured.get("wall_ns").is_some());
        let why = measured
            .missing()
            .next()
            .map(|(name, why)| format!("{name}: {why}"));
        (measured.get("r63").ok_or_else(|| why.unwrap()), calls)
    };
    assert_eq!(run(&[500, 999]), (Ok(100), 3));
    let partial = "r63: its group was counting for only part of the call";
    assert_eq!(run(&[500; 9]), (Err(partial.into()), 3));
    assert_eq!(
        run(&[0; 9]),
        (Err("r63: its group was never scheduled".into()), 3)
    );
    assert_eq!(run(&[]), (Ok(100), 1));
    // More time running than enabled makes the perf-event crate's own reads panic.
    assert_eq!(run(&[1003]), (Ok(100), 1));
}

#[test]
fn a_virtual_pmu_that_counts_nothing_or_a_few_hundred_is_caught() {
    for rate in [0.0, 0.0003, 1e9] {
        let kernel = Scripted::zen4();
        kernel.set_rate(move |_, _| rate);
        assert!(!survey(&kernel, &["r01d1"]).counts("r01d1"));
        let survey = assert_blocked(&kernel, BrokenPmu, "hypervisor");
        assert!(
            survey
                .events()
                .iter()
                .all(|it| it.status == Status::FailedCheck)
        );
    }
}

#[test]
fn events_with_the_wrong_meaning_fail_while_the_rest_count() {
    let kernel = Scripted::zen4();
    kernel.set_rate(|code, workload| match code.config {
        // No prefetches, L2 misses for L3 misses, and taken branches only.
        0xff44 => zen4_rate(Code::new(code.kind, 0xff43), workload),
        0xdc43 => zen4_rate(Code::new(code.kind, 0xde43), workload),
        4 if workload == Workload::RandomBranches => 1.5,
        _ => zen4_rate(code, workload),
    });
    let survey = survey(&kernel, &[]);
    let (measured, _) = measure_once(&kernel, &survey);
    let failed = survey
        .events()
        .iter()
        .filter(|it| it.status == Status::FailedCheck);
    let failed: Vec<_> = failed.map(|it| &*it.name).collect();
    let wrong = ["branches", "l1d_misses", "llc_demand_misses"];
    // This PMU has no generic event for the last.
    assert_eq!(failed, [&wrong[..], &["LLC-load-misses"]].concat());
    assert!(survey.counts("L1-dcache-load-misses") && !survey.counts("cache-misses"));
    assert_eq!(
        event(&survey, "branches").detail,
        "1.50 per turn with a random branch (expected 2.00, allowed 1.96 to 2.10)"
    );
    assert!(failed.iter().all(|name| measured.get(name).is_none()));
    assert!(survey.obstacle().is_none() && survey.counts("l2_misses"));
}

#[test]
fn an_unsupported_event_is_empty_and_spares_its_group() {
    let kernel = Scripted::zen4();
    kernel.script().refuse = |code, _| (code.config == 4).then_some(EOPNOTSUPP);
    let survey = survey(&kernel, &["cycles", "branches", "instructions"]);
    let (measured, calls) = measure_once(&kernel, &survey);
    let counts = ["cycles", "branches", "instructions"].map(|name| measured.get(name));
    assert_eq!((counts, calls), ([Some(1), None, Some(2)], 1));
    assert_eq!((survey.obstacle(), limits(&survey)), (None, vec![]));
}

#[test]
fn an_unknown_processor_gets_generic_events_under_generic_names() {
    let kernel = Scripted::zen4();
    kernel.identify("CentaurHauls-7-3B");
    let survey = survey(&kernel, &[]);
    assert!(survey.counts("cache-misses") && survey.counts("instructions"));
    assert!(
        event(&survey, "llc_misses")
            .detail
            .contains("CentaurHauls-7-3B")
    );
    assert!(!survey.counts("llc_misses") && !survey.counts("l1d_misses"));
}

#[test]
fn a_hybrid_processor_counts_on_the_pmu_of_the_pinned_core() {
    let kernel = Scripted::zen4();
    kernel.identify("GenuineIntel-6-97");
    kernel.remove("devices/cpu/");
    for (name, kind, cpus) in [("cpu_core", "4", "0-3"), ("cpu_atom", "10", "4-7")] {
        kernel.write(&format!("{PMU_DIR}/{name}/type"), kind);
        kernel.write(&format!("{PMU_DIR}/{name}/cpus"), cpus);
    }
    kernel.write(
        &format!("{CPU_DIR}/cpu0/topology/thread_siblings_list"),
        "0-1",
    );
    assert_eq!(affinity::choose(&kernel, &[0, 1, 2, 3, 4, 5]), Some(2));
    assert_eq!(affinity::choose(&kernel, &[0, 5]), Some(0));

    kernel.script().cpu = 5;
    let survey = survey(&kernel, &["instructions", "llc_demand_misses"]);
    assert_eq!(
        (survey.pmu(), survey.core_type()),
        (Some("cpu_atom"), Some("efficiency"))
    );
    let mut opened = kernel.script().opened.clone();
    opened.retain(|code| code.kind != Code::SOFTWARE);
    opened.dedup();
    assert_eq!(
        opened[..2],
        [
            Code::new(Code::HARDWARE, 10 << 32 | 1),
            Code::new(10, 0x80d1)
        ]
    );
}

#[test]
fn threads_fill_cores_before_siblings_and_fast_cores_before_slow_ones() {
    let kernel = Scripted::zen4();
    kernel.write(&format!("{PMU_DIR}/cpu_core/type"), "4");
    kernel.write(&format!("{PMU_DIR}/cpu_core/cpus"), "0-5");
    for (cpu, core) in ["0-1", "0-1", "2-3", "2-3", "4-5", "4-5", "6"]
        .iter()
        .enumerate()
    {
        kernel.write(
            &format!("{CPU_DIR}/cpu{cpu}/topology/thread_siblings_list"),
            core,
        );
    }
    let spares = affinity::spread(&kernel, 2, &[6, 0, 1, 2, 3, 4, 5]);
    assert_eq!((spares.cpus, spares.own_cores), (vec![0, 4, 6, 1, 3, 5], 3));
    // A core whose first CPU is not allowed is still a core.
    assert_eq!(affinity::spread(&kernel, 2, &[2, 3, 5]).cpus, [5, 3]);
}

#[test]
fn a_study_counts_each_named_event_in_user_mode_too() {
    let named = ["l2_misses", "cycles", "cycles_user", "r1"].map(String::from);
    let options = Options {
        splits_modes: true,
        ..Options::default()
    };
    let names = |kernel: Scripted| {
        let survey = Survey::run_on(&kernel, &named, &options).unwrap();
        let names: Vec<_> = survey.events().iter().map(|it| &*it.name).collect();
        names.join(" ")
    };
    assert_eq!(
        names(Scripted::zen4()),
        "l2_misses l2_misses_user cycles cycles_user r1"
    );
    assert_eq!(names(unprivileged()), named.join(" "));
}

#[test]
fn a_guest_without_a_pmu_says_so() {
    let kernel = Scripted::zen4();
    kernel.remove("devices/cpu/");
    kernel.script().refuse = |code, _| (code.kind != Code::SOFTWARE).then_some(ENOENT);
    assert_blocked(&kernel, NoPmu, "virtual PMU");
    kernel.script().refuse = |code, _| (code.kind != Code::SOFTWARE).then_some(EINVAL);
    kernel.write(
        "/proc/sys/kernel/osrelease",
        "5.15.90.1-microsoft-standard-WSL2",
    );
    assert_blocked(&kernel, NoPmu, ".wslconfig");
}

#[test]
fn paranoid_levels_get_their_remedy() {
    let kernel = Scripted::zen4();
    kernel.script().refuse = |_, _| Some(EACCES);
    // A filter that lets the call through is not the cause.
    kernel.write("/proc/self/status", "Seccomp:\t2");
    for level in ["3", "4"] {
        kernel.write(PARANOID, level);
        assert_blocked(&kernel, Paranoid, "kernel.perf_event_paranoid=2");
    }
    kernel.remove("devices/cpu/");
    assert_eq!(limits(&assert_blocked(&kernel, NoPmu, "PMU")), [Paranoid]);
}

#[test]
fn user_mode_counts_are_labelled() {
    assert!(survey(&Scripted::zen4(), &["cycles"]).kernel_counted());
    let survey = survey(&unprivileged(), &[]);
    assert_eq!((survey.events().len(), survey.group_count()), (12, 3));
    assert_eq!(
        (survey.kernel_counted(), limits(&survey)),
        (false, vec![Paranoid])
    );
    assert_eq!(event(&survey, "cycles").meaning, "Core cycles; user mode");
}

#[test]
fn each_count_in_user_mode_shares_a_call_with_its_plain_event() {
    for counters in [4, 5, 6] {
        let kernel = Scripted::zen4();
        kernel.script().free_counters = counters;
        let first = survey(&kernel, &[]);
        // A resumed run names the events that the first survey counted.
        let names = first.events().iter().map(|event| &*event.name);
        let again = survey(
            &kernel,
            &names.filter(|it| first.counts(it)).collect::<Vec<_>>(),
        );
        for survey in [&first, &again] {
            for plain in [
                "cycles",
                "instructions",
                "branch_misses",
                "l1d_misses",
                "llc_misses",
            ] {
                let user = format!("{plain}_user");
                let find = |name: &str| {
                    let mut groups = survey.groups().iter().enumerate();
                    let found = groups.find_map(|(index, group)| {
                        let event = group.iter().find(|event| event.name == name)?;
                        Some((index, event.codes.clone()))
                    });
                    found.unwrap()
                };
                let (group, mut codes) = find(plain);
                assert!(codes.iter().all(|code| !code.user_only));
                codes.iter_mut().for_each(|code| code.user_only = true);
                assert_eq!(find(&user), (group, codes));
                assert!(
                    event(survey, plain)
                        .meaning
                        .ends_with("; user and kernel mode")
                );
                assert!(event(survey, &user).meaning.ends_with("; user mode"));
            }
        }
    }
}

#[test]
fn modes_that_fit_no_group_together_are_counted_apart() {
    let kernel = Scripted::zen4();
    kernel.script().free_counters = 3;
    let survey = survey(&kernel, &["llc_misses", "llc_misses_user"]);
    let (measured, calls) = measure_once(&kernel, &survey);
    assert_eq!((calls, measured.missing().count()), (2, 0));
}

#[test]
fn a_pmu_that_ignores_modes_gives_no_counts_in_user_mode() {
    let kernel = Scripted::zen4();
    kernel.set_rate(|code, workload| zen4_rate(Code::new(code.kind, code.config), workload));
    for event in survey(&kernel, &[]).events() {
        let has_failed = event.status == Status::FailedCheck;
        assert_eq!(has_failed, event.name.ends_with("_user"), "{event:?}");
    }
}

#[test]
fn seccomp_is_told_from_other_refusals() {
    let kernel = Scripted::zen4();
    kernel.script().refuse = |_, _| Some(EPERM);
    assert_blocked(&kernel, Denied, "SELinux");
    kernel.script().refuse = |_, _| Some(ENOSYS);
    assert_blocked(&kernel, NoPerf, "CONFIG_PERF_EVENTS");
    kernel.write("/proc/self/status", "Seccomp:\t2");
    assert_blocked(&kernel, Seccomp, "PERFMON");
    let survey = assert_blocked(&kernel, Seccomp, "also need `--cap-add SYS_ADMIN`");
    assert!(!survey.obstacle().unwrap().remedy.contains("paranoid"));
    kernel.script().refuse = |_, _| Some(EPERM);
    kernel.write(PARANOID, "4");
    assert_blocked(&kernel, Seccomp, "perf_event_paranoid=2` on the host");
}

#[test]
fn the_descriptor_limit_is_no_permission_problem() {
    let kernel = Scripted::zen4();
    kernel.write(PARANOID, "4");
    kernel.script().descriptors = 4;
    let partial = survey(&kernel, &[]);
    assert!(partial.counts("instructions_user") && !partial.counts("branches"));
    assert_eq!(limits(&partial), [DescriptorLimit]);

    kernel.script().descriptors = 0;
    assert_blocked(&kernel, DescriptorLimit, "ulimit -n");
    let reopened = Meter::open_on(&kernel, &partial, &[]);
    assert!(matches!(reopened, Err(Error::Blocked(why)) if why.kind == DescriptorLimit));
}

#[test]
fn missing_cache_sizes_leave_the_checks_that_need_none() {
    let kernel = Scripted::zen4();
    assert_eq!(listed_caches(&kernel, 0).unwrap()[2].bytes, 32 << 20);
    kernel.remove("index3/size");
    assert_eq!(listed_caches(&kernel, 0), None);
    let survey = survey(&kernel, &["llc_misses"]);
    let detail = &event(&survey, "llc_misses").detail;
    assert!(detail.contains("from memory") && detail.contains("level not verified"));
    assert!(survey.counts("llc_misses"));
}
