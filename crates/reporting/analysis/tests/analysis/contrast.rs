//! A planted cost must be named, whether or not an intervention can take it away.

mod cures;

use maxsq_analysis::contrast::{Caution, Kind, splits};
use maxsq_made_up::{Call, MadeUp, design, solver};
use maxsq_record::metric::*;
use maxsq_record::{
    Cause, Contrast, Costs, Heap, LineCosts, LineTicks, Measured, MeasuredCache, Part, Profile,
    Sampler, Scene, Side, Size, Solver, Source, SourceLine, Step, Ticks, TimeProfile,
};

pub fn prices() -> Measured {
    let cache = |level, latency_ns| MeasuredCache {
        level,
        bytes: 1 << (10 + 5 * level),
        latency_ns,
    };
    Measured {
        caches: vec![cache(1, 1.0), cache(2, 5.0)],
        memory_latency_ns: Some(105.0),
        page_fault_ns: Some(2000.0),
        page_zeroing_ns: Some(500.0),
        branch_miss_ns: Some(10.0),
        tlb_miss_ns: Some(12.0),
        clock_ghz: Some(2.0),
        ..Measured::default()
    }
}

/// What the planted solver has more of in a cell: nanoseconds, and one event.
type Extra = (f64, &'static str, f64);
const NOTHING: Extra = (0.0, INSTRUCTIONS, 0.0);

/// The record that `maxsq why plain planted` would make.
fn record(extra: impl Fn(&Call) -> Extra) -> MadeUp {
    let kept = Solver {
        name: "kept".into(),
        heap: Heap::Kept,
        ..solver("planted")
    };
    let patterns = |names: &[&str], part: Part| Part {
        patterns: names.iter().map(|&name| name.into()).collect(),
        ..part
    };
    let per_cell = |call: &Call, metric: &str, usual: f64| {
        let (time, event, count) = if call.solver.family == "planted" {
            extra(call)
        } else {
            NOTHING
        };
        let more = [(WALL_NS, time), (event, count)]
            .into_iter()
            .filter(|(name, _)| *name == metric);
        (usual + more.map(|(_, more)| more).sum::<f64>()) * call.cells()
    };
    let mut record = MadeUp::new(&[])
        .part(
            patterns(&["random", "periodic"], design("large", &[1500], &[0.5], 8)),
            [solver("plain"), solver("planted"), kept.clone()],
        )
        .part(
            patterns(&["periodic"], design("small", &[150], &[0.5], 8)),
            [solver("plain"), kept],
        )
        .measured(Source::Native, |call| {
            vec![
                (WALL_NS, per_cell(call, WALL_NS, 2.0) * call.noise(0.02)),
                (PAGE_FAULTS, per_cell(call, PAGE_FAULTS, 0.0)),
            ]
        })
        .measured(Source::Valgrind, |call| {
            let usual = [
                (INSTRUCTIONS, 10.0),
                (BRANCHES, 1.0),
                (BRANCH_MISSES, 0.0),
                (L1D_MISSES, 0.02),
                (LLC_MISSES, 0.0),
            ];
            usual
                .map(|(metric, count)| (metric, per_cell(call, metric, count)))
                .into()
        });
    record.run.machine.measured = Some(prices());
    record.run.experiment.contrasts.push(Contrast {
        in_loop: None,
        baseline: "plain".into(),
        candidate: "planted".into(),
        part: "large".into(),
        input: Some("random".into()),
        steps: vec![
            Step {
                solvers: [None, Some("kept".into())].into(),
                ..Step::automatic(Cause::PageFaults, "kept")
            },
            Step::predictable_input(Step::PREDICTABLE),
            Step {
                part: Some("small".into()),
                ..Step::automatic(Cause::CacheMisses, "small")
            },
        ],
        control: false,
        known_share: None,
    });
    record
}

#[track_caller]
fn assert_largest(record: &MadeUp, cause: Cause, kind: Kind, ns_per_cell: f64) {
    let data = record.dataset();
    let split = splits(&data).remove(0);
    let largest = split.largest().unwrap();
    assert_eq!(
        (largest.cause, largest.kind),
        (cause, kind),
        "{}",
        split.as_json()
    );
    assert!(
        (largest.ns_per_cell.value / ns_per_cell - 1.0).abs() < 0.05,
        "{}",
        split.as_json()
    );
    let total: f64 = split
        .causes
        .iter()
        .map(|share| share.ns_per_cell.value)
        .sum();
    assert!((total - split.gap.value).abs() < 1e-9);
}

fn only_if(condition: bool, extra: Extra) -> Extra {
    if condition { extra } else { NOTHING }
}

#[test]
fn a_cost_that_an_intervention_removes_is_measured() {
    let faults = record(|call| {
        only_if(
            call.solver.heap == Heap::Returned,
            (4.0, PAGE_FAULTS, 0.002),
        )
    });
    assert_largest(&faults, Cause::PageFaults, Kind::Intervention, 4.0);
    let data = faults.dataset();
    let parts = splits(&data).remove(0).causes.remove(0).parts;
    assert_eq!(parts[1].name, "zeroing new memory");
    assert!((parts[1].ns_per_cell.value - 1.0).abs() < 0.01);

    let branches = record(|call| only_if(call.input == "random", (5.0, BRANCH_MISSES, 0.5)));
    assert_largest(&branches, Cause::BranchMisses, Kind::Intervention, 5.0);
    let misses = record(|call| only_if(call.part == "large", (3.0, L1D_MISSES, 1.0)));
    assert_largest(&misses, Cause::CacheMisses, Kind::Intervention, 3.0);
    assert_largest(
        &record(|_| (3.0, INSTRUCTIONS, 9.0)),
        Cause::Instructions,
        Kind::Remainder,
        3.0,
    );
}

#[test]
fn a_cost_that_no_intervention_removes_is_estimated_within_what_the_clock_leaves() {
    assert_largest(
        &record(|_| (5.0, PAGE_FAULTS, 0.002)),
        Cause::PageFaults,
        Kind::Estimate,
        4.0,
    );
    assert_largest(
        &record(|_| (6.0, BRANCH_MISSES, 0.5)),
        Cause::BranchMisses,
        Kind::Estimate,
        5.0,
    );
    // At their whole price these would cost 50 ns.
    assert_largest(
        &record(|_| (6.0, LLC_MISSES, 0.5)),
        Cause::CacheMisses,
        Kind::Estimate,
        6.0,
    );
}

#[test]
fn shrinking_does_not_count_where_it_changes_something_else() {
    // A fixed cost for each call grows a hundredfold for each cell.
    let fixed = record(|call| (9e6 / call.cells(), PAGE_FAULTS, 4000.0 / call.cells()));
    assert_largest(
        &fixed,
        Cause::PageFaults,
        Kind::Estimate,
        4000.0 * 2000.0 / 1500.0 / 1500.0,
    );
    // A predictor learns the solver's own random numbers on a small matrix.
    let learnt = record(|call| {
        (
            if call.part == "large" { 6.0 } else { 1.0 },
            BRANCH_MISSES,
            0.5,
        )
    });
    assert_largest(&learnt, Cause::BranchMisses, Kind::Estimate, 5.0);
}

#[test]
fn the_slower_solver_may_be_the_baseline_and_equals_have_no_cause() {
    let mut swapped = record(|call| only_if(call.input == "random", (5.0, BRANCH_MISSES, 0.5)));
    let contrast = &mut swapped.run.experiment.contrasts[0];
    std::mem::swap(&mut contrast.baseline, &mut contrast.candidate);
    contrast.steps[0].solvers = [Some("kept".into()), None].into();
    assert_largest(&swapped, Cause::BranchMisses, Kind::Intervention, -5.0);
    assert!(splits(&record(|_| NOTHING).dataset())[0].as_json()["largest_cause"].is_null());
}

#[test]
fn a_cause_that_was_neither_removed_nor_counted_is_listed_without_a_figure() {
    let mut record = record(|_| (3.0, INSTRUCTIONS, 9.0));
    record
        .samples
        .retain(|sample| sample.source == Source::Native && &*sample.part == "large");
    assert_largest(&record, Cause::Unexplained, Kind::Remainder, 3.0);
    let json = splits(&record.dataset())[0].as_json();
    for (place, cause) in [(1, "cache-misses"), (3, "instructions")] {
        let listed = &json["causes"][place];
        assert_eq!([&listed["cause"], &listed["kind"]], [cause, "not-measured"]);
        assert!(listed["ns_per_cell"].is_null());
    }
}

fn line(text: &str) -> SourceLine {
    SourceLine {
        file: "a.c".into(),
        line: text.len() as u32,
        text: text.into(),
    }
}

fn user(user: f64) -> Ticks {
    Ticks {
        user,
        ..Ticks::default()
    }
}

fn scenes(solver: &str) -> Vec<Scene> {
    let names = [solver, "kept"];
    let names = &names[..if solver == "planted" { 2 } else { 1 }];
    let scene = |name: &str, input: &str| Scene {
        solver: name.into(),
        input: input.into(),
        size: Size::flat(1500, 1500),
        density: 0.5,
    };
    let both = |name: &&str| [scene(name, "random"), scene(name, "periodic")];
    names.iter().flat_map(both).collect()
}

/// Both solvers have 400 samples in a shared line, and the planted one has `more`.
fn sampled(mut record: MadeUp, more: &[(&str, Ticks)]) -> MadeUp {
    for (solver, more) in [("plain", &[][..]), ("planted", more)] {
        let mut total = Ticks::default();
        let mut lines = Vec::new();
        for &(text, ticks) in [("shared", user(400.0))].iter().chain(more) {
            total.user += ticks.user;
            total.faults += ticks.faults;
            total.system_calls += ticks.system_calls;
            let source = line(text);
            lines.push(LineTicks { source, ticks });
        }
        let profile = |scene| TimeProfile {
            scene,
            sampler: Sampler::CpuClock,
            total,
            lines: lines.clone(),
            callees: Default::default(),
            has_threads: false,
        };
        let profiles = scenes(solver).into_iter().map(profile);
        record.run.time_profiles.extend(profiles);
    }
    record
}

#[test]
fn time_without_more_instructions_is_put_down_to_slow_ones_only_if_it_is_in_user_mode() {
    let fewer = || record(|_| (3.0, INSTRUCTIONS, -2.0));
    assert_largest(&fewer(), Cause::Unexplained, Kind::Remainder, 3.0);
    let computing = sampled(fewer(), &[("division", user(600.0))]);
    assert_largest(&computing, Cause::SlowInstructions, Kind::Remainder, 3.0);

    let in_kernel = Ticks {
        system_calls: 600.0,
        ..Ticks::default()
    };
    let calling = sampled(fewer(), &[("getppid", in_kernel)]);
    assert_largest(&calling, Cause::SystemCalls, Kind::Estimate, 3.0);
}

#[test]
fn the_slower_solvers_lines_start_from_the_gap_and_the_others_from_its_busiest() {
    let first_line = |further_ns: f64| {
        let record = record(|_| (further_ns, INSTRUCTIONS, 0.0));
        let data = sampled(record, &[("division", user(200.0))]).dataset();
        let lines = splits(&data)[0].lines(Side::Candidate);
        lines[0].source.text.clone()
    };
    assert_eq!(first_line(1.0), "division");
    assert_eq!(first_line(-1.0), "shared");
}

#[test]
fn time_that_a_step_saves_against_its_counts_is_unexplained() {
    let only_when_large = |call: &Call| only_if(call.part == "large", (3.0, INSTRUCTIONS, 0.0));
    let record = sampled(record(only_when_large), &[("load", user(600.0))]);
    assert_largest(&record, Cause::Unexplained, Kind::Remainder, 3.0);
}

#[test]
fn lines_are_ranked_by_their_part_of_the_gap() {
    let more = [("cheap", user(100.0)), ("the dear one", user(300.0))];
    let data = sampled(record(|_| (2.0, INSTRUCTIONS, 10.0)), &more).dataset();
    let culprit = &splits(&data)[0].as_json()["line"];
    // The shared line has more samples, but no more time than in the other solver.
    assert_eq!(culprit["text"], "the dear one");
    assert!((culprit["share"].as_f64().unwrap() - 0.75).abs() < 0.03);
}

#[test]
fn a_timer_s_samples_lay_page_faults_on_the_line_that_a_kept_heap_relieves() {
    let mut record = record(|call| {
        only_if(
            call.solver.heap == Heap::Returned,
            (0.5, PAGE_FAULTS, 0.002),
        )
    });
    let by_solver = [
        ("plain", vec![("other code", 400.0)]),
        ("planted", vec![("the table", 100.0), ("loop", 400.0)]),
        ("kept", vec![("loop", 400.0)]),
    ];
    for (solver, lines) in by_solver {
        let line_ticks = |&(text, ticks): &(&str, f64)| LineTicks {
            source: line(text),
            ticks: user(ticks),
        };
        record.run.time_profiles.push(TimeProfile {
            scene: scenes(solver).remove(0),
            sampler: Sampler::Timer,
            total: user(lines.iter().map(|(_, ticks)| ticks).sum()),
            lines: lines.iter().map(line_ticks).collect(),
            callees: Default::default(),
            has_threads: false,
        });
    }
    let data = record.dataset();
    let culprit = splits(&data)[0].culprit().unwrap();
    assert_eq!(culprit.source.text, "the table");
    assert!((culprit.share.unwrap() - 1.0).abs() < 0.1);
}

#[test]
fn a_small_matrix_shows_no_cache_misses_of_a_solver_on_several_cpus() {
    let mut record = record(|call| only_if(call.part == "large", (3.0, L1D_MISSES, 1.0)));
    for solver in &mut record.run.solvers {
        solver.threads = 2;
    }
    let data = record.dataset();
    let split = splits(&data).remove(0);
    let objection = split.interventions[2].objection.as_deref();
    assert!(objection.unwrap().contains("threads"));
}

/// The planted solver takes 8 ns a cell, and runs for `running_ns` of them.
fn waiting(running_ns: f64, more: &[(&str, Ticks)]) -> MadeUp {
    let mut record = sampled(record(|_| (6.0, INSTRUCTIONS, 0.0)), more);
    for sample in &mut record.samples {
        if sample.source == Source::Native {
            let is_plain = &*sample.solver == "plain";
            let per_cell = if is_plain { 2.0 } else { running_ns };
            let on_cpu = per_cell * sample.size.cells() as f64;
            sample.metrics.push((CPU_NS.into(), on_cpu));
        }
    }
    record
}

#[test]
fn time_off_the_cpu_is_laid_on_no_line() {
    let sleeping = waiting(2.0, &[]);
    assert_largest(&sleeping, Cause::Unexplained, Kind::Remainder, 6.0);
    let data = sleeping.dataset();
    let split = splits(&data).remove(0);
    assert!(split.culprit().is_none());
    let shared = split.lines(Side::Candidate).remove(0);
    assert!((shared.ns_per_cell.unwrap() - 2.0).abs() < 0.05);

    let crowded = waiting(5.0, &[("division", user(600.0))]).dataset();
    let culprit = splits(&crowded)[0].culprit().unwrap();
    assert_eq!(culprit.source.text, "division");
    assert!((culprit.share.unwrap() - 0.5).abs() < 0.03);
}

/// Callgrind finds these costs at lines of the planted solver, and nothing in the other.
fn counted_at(mut record: MadeUp, found: &[(&str, Costs)]) -> MadeUp {
    let nothing = Costs {
        scattered_misses: Some(0),
        tlb_misses: Some(0),
        ..Costs::default()
    };
    for solver in ["plain", "planted"] {
        let mut lines = Vec::new();
        for &(text, costs) in found {
            lines.push(LineCosts {
                source: line(text),
                costs: if solver == "planted" { costs } else { nothing },
            });
        }
        let total = Costs {
            instructions: lines.iter().map(|line| line.costs.instructions).sum(),
            ..lines[0].costs
        };
        let profile = |scene| Profile {
            scene,
            warm: true,
            total,
            functions: Vec::new(),
            lines: lines.clone(),
        };
        let profiles = scenes(solver).into_iter().map(profile);
        record.run.profiles.extend(profiles);
    }
    record
}

#[test]
fn cheap_instructions_on_one_line_do_not_explain_the_time_of_another() {
    let each_cell = |count: u64| Costs {
        instructions: count * 1500 * 1500,
        ..Costs::default()
    };
    // By their count alone, ten more instructions account for three quarters of the 3 ns.
    let counts = [("division", each_cell(1)), ("checksum", each_cell(9))];
    let with_samples = |division, checksum| {
        let more = [("division", user(division)), ("checksum", user(checksum))];
        let record = sampled(record(|_| (3.0, INSTRUCTIONS, 10.0)), &more);
        counted_at(record, &counts)
    };
    let slow = with_samples(450.0, 150.0);
    assert_largest(&slow, Cause::SlowInstructions, Kind::Remainder, 2.25);
    // Where the checksum takes no time at all, only the one further instruction can be to blame.
    let data = with_samples(600.0, 0.0).dataset();
    let shadowed = splits(&data)[0]
        .share(Cause::Instructions)
        .unwrap()
        .ns_per_cell;
    assert!(shadowed.below(0.6), "{shadowed:?}");
    let many = with_samples(60.0, 540.0);
    assert_largest(&many, Cause::Instructions, Kind::Remainder, 3.0);
}

#[test]
fn the_interval_of_instructions_reaches_down_to_what_their_count_accounts_for() {
    // The time is four times as long, and the instructions are 4 or 2.5 times as many.
    for (more, least) in [(30.0, 6.0), (15.0, 6.0 * 2.5_f64.ln() / 4.0_f64.ln())] {
        let data = record(|_| (6.0, INSTRUCTIONS, more)).dataset();
        let split = splits(&data).remove(0);
        let share = split.share(Cause::Instructions).unwrap().ns_per_cell;
        assert!(
            share.above(least - 0.4) && !share.above(least + 0.1),
            "{share:?}"
        );
    }
}

#[test]
fn branch_misses_are_laid_on_the_branch_and_not_on_the_line_that_waits() {
    let more = [("branch", user(200.0)), ("the next line", user(400.0))];
    let on_random = |call: &Call| only_if(call.input == "random", (3.0, BRANCH_MISSES, 0.5));
    let culprit = |record: MadeUp| splits(&record.dataset())[0].as_json()["line"]["text"].clone();
    let uncounted = || sampled(record(on_random), &more);
    assert_eq!(culprit(uncounted()), "the next line");

    let costs = Costs {
        branch_misses: 1500 * 1500 / 2,
        ..Costs::default()
    };
    assert_eq!(
        culprit(counted_at(uncounted(), &[("branch", costs)])),
        "branch"
    );
}

#[test]
fn misses_cost_no_more_than_the_time_at_their_lines() {
    let more = [("memset", user(60.0)), ("multiplication", user(540.0))];
    let costs = Costs {
        l1d_misses: 1500 * 1500 / 4,
        scattered_misses: Some(0),
        ..Costs::default()
    };
    let record = sampled(record(|_| (3.0, L1D_MISSES, 0.25)), &more);
    let record = counted_at(record, &[("memset", costs)]);
    // At their price they would cost 1 ns.
    assert_largest(&record, Cause::SlowInstructions, Kind::Remainder, 2.7);
}

#[test]
fn the_bytes_of_a_memset_are_no_instructions() {
    let each_cell = 1500 * 1500;
    let costs = Costs {
        string_repeats: 32 * each_cell,
        l1d_misses: each_cell / 2,
        llc_misses: each_cell / 2,
        scattered_misses: Some(0),
        ..Costs::default()
    };
    let mut record = record(|_| (4.0, LLC_MISSES, 0.5));
    add_instructions(&mut record, 32.0);
    let record = sampled(record, &[("memset", user(800.0))]);
    let record = counted_at(record, &[("memset", costs)]);
    assert_largest(&record, Cause::CacheMisses, Kind::Estimate, 4.0);
}

/// Gives the planted solver so many more instructions in a cell.
fn add_instructions(record: &mut MadeUp, per_cell: f64) {
    for sample in &mut record.samples {
        let more = per_cell * sample.size.cells() as f64;
        for (metric, count) in &mut sample.metrics {
            if &**metric == INSTRUCTIONS && &*sample.solver != "plain" {
                *count += more;
            }
        }
    }
}

#[test]
fn a_load_that_misses_the_cache_and_the_tlb_is_shared_by_their_prices() {
    let each_cell = 1500 * 1500;
    let costs = Costs {
        l1d_misses: each_cell,
        scattered_misses: Some(each_cell),
        tlb_misses: Some(each_cell),
        ..Costs::default()
    };
    let record = sampled(record(|_| (2.0, L1D_MISSES, 1.0)), &[("load", user(400.0))]);
    let record = counted_at(record, &[("load", costs)]);
    // The prices are 4 and 12 ns, and either could fill the gap alone.
    assert_largest(&record, Cause::TlbMisses, Kind::Estimate, 1.5);
    let data = record.dataset();
    let split = splits(&data).remove(0);
    let cache = split.share(Cause::CacheMisses).unwrap().ns_per_cell;
    assert!(!cache.above(0.05) && !cache.below(1.9), "{cache:?}");
    assert!(!split.is_largest_clear());
}

#[test]
fn instructions_that_fit_into_idle_cycles_take_no_time_from_misses() {
    // The plain solver's ten instructions leave time for two more at 2 GHz, and for none at 1 GHz.
    for (clock_ghz, for_misses) in [(2.0, 3.0), (1.0, 3.0 - 2.0 / 3.0)] {
        let mut record = record(|_| (3.0, BRANCH_MISSES, 0.5));
        record.run.machine.measured.as_mut().unwrap().clock_ghz = Some(clock_ghz);
        add_instructions(&mut record, 2.0);
        assert_largest(&record, Cause::BranchMisses, Kind::Estimate, for_misses);
    }
}

#[test]
fn the_largest_cause_is_clear_only_if_its_interval_is_above_the_next() {
    let is_clear = |time: f64| {
        let data = record(|_| (time, BRANCH_MISSES, 0.5)).dataset();
        splits(&data)[0].is_largest_clear()
    };
    // The misses cost 2.5 to 7.5 ns, and the rest is unexplained.
    assert_eq!([6.0, 9.0, 20.0].map(is_clear), [true, false, true]);
}

#[test]
fn an_estimate_and_the_remainder_allow_for_the_error_of_the_price() {
    let data = record(|_| (12.0, BRANCH_MISSES, 0.5)).dataset();
    let split = splits(&data).remove(0);
    let interval = |cause| split.share(cause).unwrap().ns_per_cell.interval().unwrap();
    let (low, high) = interval(Cause::BranchMisses);
    assert!(low < 2.5 && high > 7.5, "{low} to {high}");
    let (low, high) = interval(Cause::Unexplained);
    assert!(low < 4.5 && high > 9.5, "{low} to {high}");
}

#[test]
fn a_step_that_took_nothing_away_is_exactly_zero() {
    let data = record(|_| (3.0, INSTRUCTIONS, 9.0)).dataset();
    let split = splits(&data).remove(0);
    for cause in [Cause::PageFaults, Cause::BranchMisses] {
        let share = split.share(cause).unwrap().ns_per_cell;
        assert_eq!((share.value, share.interval()), (0.0, Some((0.0, 0.0))));
    }
}

#[test]
fn growth_with_the_size_and_another_winner_are_cautioned_of() {
    let cubic = |call: &Call| match call.solver.family.as_str() {
        "planted" if call.density == 0.1 => 1.0,
        "planted" => 0.01 * call.size.rows as f64,
        _ => 2.0,
    };
    let solvers = || [solver("plain"), solver("planted")];
    let mut record = MadeUp::new(&[])
        .part(design("main", &[750], &[0.5], 8), solvers())
        .part(design("sparse", &[750], &[0.1, 0.9], 8), solvers())
        .part(design("small", &[250], &[0.5], 8), solvers())
        .timed(|call| cubic(call) * call.noise(0.02));
    record.run.experiment.contrasts.push(Contrast {
        baseline: "plain".into(),
        candidate: "planted".into(),
        part: "main".into(),
        ..Contrast::default()
    });
    let cautions = splits(&record.dataset())[0].cautions();
    let [
        Caution::Grows { side, factor, .. },
        Caution::Reverses { density, .. },
    ] = cautions[..]
    else {
        panic!("{cautions:?}");
    };
    assert_eq!((side, density), (Side::Candidate, 0.1));
    assert!((factor - 3.0).abs() < 0.1);
}

#[test]
fn a_step_after_huge_pages_is_checked_by_the_counts_from_before_them() {
    let mut record = record(|call| {
        let is_small = call.part == "small";
        only_if(!is_small, (6.0, INSTRUCTIONS, 30.0))
    });
    let large = record.run.experiment.parts[0].clone();
    record.run.experiment.parts.push(Part {
        name: "huge".into(),
        huge_pages: true,
        ..large
    });
    let timed = record
        .samples
        .iter()
        .filter(|it| &*it.part == "large" && it.source == Source::Native);
    let mut on_huge_pages: Vec<_> = timed.cloned().collect();
    for sample in &mut on_huge_pages {
        sample.part = "huge".into();
        if &*sample.solver != "plain" {
            sample.metrics[0].1 *= 0.75;
        }
    }
    record.samples.extend(on_huge_pages);
    let step = Step {
        part: Some("huge".into()),
        ..Step::automatic(Cause::TlbMisses, "huge")
    };
    record.run.experiment.contrasts[0].steps.insert(2, step);
    let data = record.dataset();
    let steps = &splits(&data)[0].interventions;
    assert_eq!(steps[2].objection, None);
    assert_eq!(
        steps[3].objection.as_deref(),
        Some("it also changed the instructions")
    );
}
