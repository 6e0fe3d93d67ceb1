use maxsq_record::metric::{L1D_MISSES, PAGE_FAULTS};
use maxsq_record::{
    Estimator, EventStatus, External, Failure, FailureKind, InputFile, Part, Shard, Size, Source,
};

use maxsq_analysis::compare::*;
use maxsq_made_up::{MadeUp, design, solver};

/// Frequency takes `scale` ns a cell for each 100 columns, and dp-full `ratio` times that.
fn run_of(part: Part, scale: f64, ratio: f64) -> MadeUp {
    MadeUp::new(&[])
        .part(part, [solver("dp-full"), solver("frequency")])
        .timed(|call| {
            let ratio = if call.solver.name == "dp-full" {
                ratio
            } else {
                1.0
            };
            scale * ratio * call.size.cols as f64 / 100.0
        })
}

fn run(sides: &[u64]) -> MadeUp {
    run_of(design("main", sides, &[0.5], 3), 1.0, 2.0)
}

fn members(runs: &[MadeUp]) -> Vec<Member> {
    let names = ["a", "b", "c", "d"].map(String::from);
    Member::all(
        names
            .into_iter()
            .zip(runs.iter().map(MadeUp::dataset))
            .collect(),
    )
}

/// Each member's figure for the first series, to six decimals.
fn summary(comparison: &Comparison, measure: Measure) -> Vec<Option<f64>> {
    let estimates = comparison.parts[0].series[0]
        .summary(measure)
        .unwrap()
        .estimates;
    estimates
        .iter()
        .map(|measured| measured.map(|estimate| (estimate.value * 1e6).round() / 1e6))
        .collect()
}

#[track_caller]
fn assert_left_out(comparison: &Comparison, machine: &str, what: &str, why: &str) {
    let matches = |omission: &Omission| {
        omission.machines.iter().any(|name| name == machine)
            && omission.what.contains(what)
            && omission.why.contains(why)
    };
    assert!(
        comparison.left_out.iter().any(matches),
        "{:#?}",
        comparison.left_out
    );
}

#[test]
fn means_cover_the_same_inputs_on_every_machine() {
    let slow = run_of(design("other", &[100, 400, 900], &[0.5], 3), 3.0, 5.0);
    let members = members(&[run(&[100, 400, 900]), slow, run(&[100, 400, 700])]);
    let comparison = Comparison::of(&members);
    assert_eq!(
        summary(&comparison, Measure::Time),
        [Some(4.0), Some(30.0), Some(4.0)]
    );
    assert_eq!(
        summary(&comparison, Measure::Speedup),
        [Some(2.0), Some(5.0), Some(2.0)]
    );
    assert_eq!(comparison.parts.len(), 1);
    assert_eq!(comparison.parts[0].series[0].configurations.len(), 3);
    assert_left_out(&comparison, "c", "700×700", "no other run measured it");
    assert_left_out(&comparison, "c", "900×900", "not measured here");
    assert_eq!(comparison.left_out.len(), 2);
}

#[test]
fn another_protocol_is_never_compared() {
    let base = || design("main", &[100], &[0.5], 3);
    for (key, part) in [
        (
            "repeat_matrix = true",
            Part {
                repeat_matrix: true,
                ..base()
            },
        ),
        (
            "back_to_back = true",
            Part {
                back_to_back: true,
                ..base()
            },
        ),
        (
            "warmups = 0",
            Part {
                warmups: 0,
                ..base()
            },
        ),
        (
            "estimator = mean",
            Part {
                estimator: Estimator::Mean { trim: 0.1 },
                ..base()
            },
        ),
    ] {
        let other = run_of(part, 1.0, 2.0);
        let pair = members(&[run(&[100]), other.clone()]);
        let comparison = Comparison::of(&pair);
        assert!(comparison.parts.is_empty(), "{key}");
        assert_left_out(&comparison, "b", "dp-full", key);

        let two_pairs = members(&[run(&[100]), other.clone(), run(&[100]), other]);
        let comparison = Comparison::of(&two_pairs);
        assert_eq!(
            summary(&comparison, Measure::Time),
            [Some(2.0), None, Some(2.0), None]
        );
        assert!(comparison.parts[1].name.contains(key));
    }
}

#[test]
fn files_match_by_content_and_rule_not_by_name() {
    let with_file = |name: &str, sha256: &str, rule: &str| {
        let part = Part {
            files: vec![name.into()],
            ..design("main", &[], &[], 3)
        };
        let mut run = MadeUp::new(&[]).part(part, [solver("frequency")]);
        let name = name.into();
        let sha256 = sha256.into();
        let rule = rule.into();
        run.run.files = vec![InputFile {
            name,
            sha256,
            size: Size::flat(9, 9),
            density: 0.5,
            rule,
        }];
        run.timed(|_| 1.0)
    };
    let members = members(&[
        with_file("scan.png", "11", "bright"),
        with_file("renamed.png", "11", "bright"),
        with_file("scan.png", "22", "bright"),
        with_file("scan.png", "11", "dark"),
    ]);
    let comparison = Comparison::of(&members);
    assert_eq!(
        summary(&comparison, Measure::Time),
        [Some(1.0), Some(1.0), None, None]
    );
    assert_left_out(&comparison, "c", "scan.png", "other contents");
    assert_left_out(&comparison, "d", "scan.png", "another rule");
}

#[test]
fn other_source_code_is_left_out_and_another_compiler_is_warned_of() {
    let with_reference = |sha256: &str, compiler: &str| {
        let mut run = run(&[100]);
        let sha256 = sha256.into();
        let compiler = Some(compiler.into());
        run.run.solvers[1].external = Some(External {
            file: "own.cpp".into(),
            sha256,
            compiler,
            ..External::default()
        });
        run
    };
    let members = members(&[
        with_reference("11", "g++ 12"),
        with_reference("11", "g++ 14"),
        with_reference("22", "g++ 12"),
    ]);
    let comparison = Comparison::of(&members);
    assert_eq!(summary(&comparison, Measure::Time), [Some(2.0); 3]);
    assert_eq!(
        summary(&comparison, Measure::Speedup),
        [Some(2.0), Some(2.0), None]
    );
    assert_left_out(&comparison, "c", "frequency", "other source code");
    assert_eq!(
        comparison.warnings[1..],
        [
            "Different source of own.cpp: 22 on c; 11 on 2 others.",
            "Different compiler of own.cpp: g++ 14 on b; g++ 12 on 2 others.",
        ]
    );
}

#[test]
fn built_in_solvers_are_judged_by_their_source_and_never_by_the_commit() {
    let remarks = |digests: [Option<&str>; 2]| {
        let mut runs = [run(&[100]), run(&[100])];
        for (index, (each, digest)) in runs.iter_mut().zip(digests).enumerate() {
            each.run.machine.cpu = format!("processor {index}");
            each.run.build.commit = Some(format!("{index}-dirty"));
            each.run.build.version = format!("0.{index}.0");
            each.run.build.solvers_sha256 = digest.map(String::from);
        }
        let members = members(&runs);
        let comparison = Comparison::of(&members);
        [comparison.warnings, comparison.unrecorded]
            .concat()
            .join(" ")
    };
    assert_eq!(remarks([Some("11"), Some("11")]), "");
    assert_eq!(
        remarks([Some("11"), Some("22")]),
        "Different source of the built-in solvers: 11 on a; 22 on b."
    );
    assert!(remarks([Some("11"), None]).ends_with("is not recorded in b."));
    assert!(remarks([None, None]).ends_with("is not recorded in any run."));
}

#[test]
fn a_warning_leaves_out_what_all_runs_share() {
    let flagged = |flags: &[&str]| {
        let mut run = run(&[100]);
        run.run.machine.cpu = flags.concat();
        run.run.build.flags = flags.iter().map(|&flag| flag.into()).collect();
        run
    };
    let members = members(&[flagged(&["-Cx"]), flagged(&["-Cx", "-Cy"])]);
    assert_eq!(
        Comparison::of(&members).warnings,
        ["Different flags: -Cy on b."]
    );
}

#[test]
fn curves_keep_each_machines_own_sizes_and_warn_of_other_timing() {
    let cold = Part {
        warmups: 0,
        ..design("other", &[200, 400, 900], &[0.5], 3)
    };
    let members = members(&[run(&[100, 400]), run_of(cold, 1.0, 2.0), run(&[400])]);
    let comparison = Comparison::of(&members);
    let sides: Vec<Vec<u64>> = comparison.by_size[0]
        .cases
        .iter()
        .map(|cases| cases.iter().map(|case| case.size.cols).collect())
        .collect();
    assert_eq!(sides, [vec![100, 400], vec![200, 400, 900], vec![]]);
    assert_eq!(
        comparison.warnings.last().unwrap(),
        "Timed with other settings of warmups: b."
    );
}

#[test]
fn counts_need_one_source_and_meaning_and_a_passed_check() {
    let counted = |source| {
        let run = MadeUp::new(&[]).part(design("main", &[100], &[0.5], 3), [solver("frequency")]);
        run.measured(source, |call| vec![(L1D_MISSES, call.cells() / 4.0)])
    };
    let mut loads_only = counted(Source::Native);
    let mut failed = counted(Source::Native);
    loads_only.run.counters.events[0].meaning = "loads only".into();
    failed.run.counters.events[0].status = EventStatus::FailedCheck;
    for (odd, why) in [
        (loads_only, "here: loads only"),
        (failed, "failed its check"),
        (counted(Source::Model), "another source"),
    ] {
        let members = members(&[counted(Source::Native), odd, counted(Source::Native)]);
        let comparison = Comparison::of(&members);
        let [count] = &comparison.counts[..] else {
            panic!("{:?}", comparison.counts)
        };
        assert_eq!(
            summary(&comparison, Measure::Count(count)),
            [Some(0.25), None, Some(0.25)]
        );
        assert_left_out(&comparison, "b", L1D_MISSES, why);
    }
}

#[test]
fn user_mode_is_compared_whether_or_not_a_run_may_count_the_kernel() {
    let unprivileged = run(&[100]).counted(L1D_MISSES, |_| 0.25);
    let mut root = run(&[100])
        .counted(L1D_MISSES, |_| 0.75)
        .counted("l1d_misses_user", |_| 0.5);
    root.run.counters.kernel_counted = true;
    let members = members(&[unprivileged, root]);
    let comparison = Comparison::of(&members);
    let [count] = &comparison.counts[..] else {
        panic!("{:?}", comparison.counts)
    };
    assert_eq!(count.metric, "l1d_misses_user");
    assert_eq!(
        summary(&comparison, Measure::Count(count)),
        [Some(0.25), Some(0.5)]
    );
    assert_left_out(&comparison, "b", L1D_MISSES, "includes the kernel");
}

#[test]
fn generic_events_are_alike_only_on_one_model_of_processor() {
    let on = |processor: &str| {
        let run = MadeUp::new(&[]).part(design("main", &[100], &[0.5], 3), [solver("frequency")]);
        let mut run = run.measured(Source::Native, |_| vec![("cache-misses", 1.0)]);
        run.run.counters.events[0].meaning = "Its meaning depends on the processor".into();
        run.run.machine.cpu_id = Some(processor.into());
        run
    };
    let members = members(&[on("zen"), on("core"), on("zen")]);
    let comparison = Comparison::of(&members);
    assert_eq!(comparison.counts[0].members(), [0, 2]);
    assert_left_out(&comparison, "b", "cache-misses", "(core)");
}

#[test]
fn faults_on_pages_of_other_sizes_are_not_alike() {
    let faulting = |page_bytes| {
        let mut run = MadeUp::new(&[]).part(design("main", &[100], &[0.5], 3), [solver("dp-full")]);
        run.run.machine.page_bytes = Some(page_bytes);
        run.measured(Source::Native, |_| vec![(PAGE_FAULTS, 10.0)])
    };
    let members = members(&[faulting(4096), faulting(16384)]);
    let comparison = Comparison::of(&members);
    assert!(comparison.counts.is_empty());
    assert_left_out(&comparison, "b", PAGE_FAULTS, "16 KiB");
}

fn no_compiler() -> Failure {
    Failure {
        solver: "own".into(),
        kind: FailureKind::NoCompiler,
        detail: String::new(),
    }
}

#[test]
fn each_difference_but_the_hardware_gives_one_warning() {
    let warnings = |change: fn(&mut maxsq_record::Run)| {
        let mut other = run(&[100]);
        other.run.machine.cpu = "Another".into();
        change(&mut other.run);
        Comparison::of(&members(&[run(&[100]), other])).warnings
    };
    assert_eq!(warnings(|_| {}), [""; 0]);
    assert_eq!(warnings(|run| run.experiment.parts[0].warmups = 9), [""; 0]);
    let copied = warnings(|other| *other = run(&[100]).dataset().run().clone());
    assert_eq!(copied.len(), 2, "{copied:?}");
    assert!(copied[1].starts_with("The same processor"), "{copied:?}");
    assert!(copied[0].contains("A copy of another run: b"), "{copied:?}");
    for (found, expected) in [
        (
            warnings(|other| (other.machine, other.started) = (run(&[100]).run.machine, 5)),
            "The same processor and settings: a and b",
        ),
        (warnings(|run| run.complete = false), "Partial run: b"),
        (
            warnings(|run| run.machine.scripted = true),
            "Scripted processor: b",
        ),
        (
            warnings(|run| run.shard = Some(Shard { index: 1, count: 2 })),
            "One shard of a run: b",
        ),
        (
            warnings(|run| run.failures.push(no_compiler())),
            "A solver failed: b",
        ),
        (warnings(|run| run.build.debug = true), "Debug build: b"),
        (
            warnings(|run| run.build.flags = vec!["-Cx".into()]),
            "none on a; -Cx on b",
        ),
    ] {
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
}

#[test]
fn only_a_run_that_simulated_other_caches_is_marked_as_modelled() {
    let simulated = || run(&[100]).measured(Source::Model, |_| vec![(L1D_MISSES, 7.0)]);
    let mut runs = [simulated(), simulated(), run(&[100])];
    runs[1].run.counters.geometry_origin = maxsq_record::GeometryOrigin::Experiment;
    runs[2].run.counters.geometry_origin = maxsq_record::GeometryOrigin::Assumed;
    runs[1].run.machine.cpu = "Another".into();
    runs[2].run.machine.cpu = "A third".into();
    let warnings = Comparison::of(&members(&runs)).warnings;
    assert!(
        warnings.len() == 1 && warnings[0].starts_with("Modelled caches: b."),
        "{warnings:?}"
    );
}

#[test]
fn the_main_part_leads_wherever_it_stands() {
    let record = || {
        MadeUp::new(&[])
            .part(design("side", &[100], &[0.5], 2), [solver("dp-full")])
            .part(design("main", &[200], &[0.5], 2), [solver("dp-full")])
            .timed(|_| 1.0)
    };
    let members = members(&[record(), record()]);
    let designs = Comparison::of(&members).parts;
    let names: Vec<&str> = designs.iter().map(|member| &*member.name).collect();
    assert_eq!(names, ["main", "side"]);
}

#[test]
fn names_are_unique_whatever_the_labels() {
    let labelled = |(directory, label): (&str, Option<&str>)| {
        let mut run = run(&[100]);
        run.run.label = label.map(String::from);
        (directory.to_owned(), run.dataset())
    };
    let runs = [
        ("x", Some("node")),
        ("y", Some(" node\n")),
        ("run", None),
        ("run", Some("")),
        ("z", Some("run")),
    ];
    let members = Member::all(runs.map(labelled).into());
    let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
    assert_eq!(names, ["node (x)", "node (y)", "run", "run #2", "run #3"]);
}
