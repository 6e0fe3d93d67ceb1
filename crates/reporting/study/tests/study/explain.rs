//! Each rule must find the cause that a record was made with, and no other.

mod hardware;
mod known_share;
mod world;

use maxsq_record::metric::*;
use maxsq_record::{Cause, Claims, Part, Size, Solver, Source};

use self::world::{CACHE_BOUND, FAULT_BOUND, FREE, World};
use crate::Judged;
use maxsq_analysis::Evidence;
use maxsq_analysis::Outcome::{self, *};
use maxsq_analysis::contrast::splits;
use maxsq_made_up::{MadeUp, design, solver};
use maxsq_study::explain::{agreements, checks};

#[track_caller]
fn assert_outcomes(record: &MadeUp, expected: &[(&str, Outcome)]) {
    for &(id, outcome) in expected {
        let verdict = record.verdict(id);
        assert_eq!(verdict.verdict, outcome, "{id}: {}", verdict.sentence);
    }
}

#[test]
fn where_the_cache_is_the_cause_it_is_supported() {
    let record = CACHE_BOUND.record();
    assert_outcomes(
        &record,
        &[
            ("H1", Supported),
            ("H2", Supported),
            ("H3", Supported),
            ("H4", Supported),
        ],
    );
    assert_outcomes(
        &record,
        &[
            ("H5", Refuted),
            ("R1", Refuted),
            ("R2", Refuted),
            ("R3", Refuted),
        ],
    );
    assert_eq!(record.verdict("H1").evidence, [Evidence::Model]);
    assert_eq!(record.verdict("H4").evidence, [Evidence::Timing]);
}

#[test]
fn fewer_misses_beside_a_shorter_time_do_not_make_the_cache_the_cause() {
    let expected = [
        ("H1", Refuted),
        ("H2", Refuted),
        ("H3", Supported),
        ("H4", Refuted),
        ("R1", Supported),
    ];
    assert_outcomes(&FAULT_BOUND.record(), &expected);
}

#[test]
fn matrices_whose_rows_fit_l1_do_not_refute_that_the_row_above_is_missed() {
    let mut record = FAULT_BOUND.record();
    let is_wide_trace = |source, size: Size| source == Source::Model && size.cols > 2000;
    record
        .samples
        .retain(|it| !is_wide_trace(it.source, it.size));
    assert_outcomes(&record, &[("H1", NotTested)]);
}

#[test]
fn each_rival_is_supported_where_it_is_the_cause() {
    assert_outcomes(
        &World {
            minimum: 4.0,
            ..FREE
        }
        .record(),
        &[("H5", Supported), ("H4", Refuted), ("R1", Refuted)],
    );
    assert_outcomes(
        &World {
            branch_miss: 80.0,
            ..FAULT_BOUND
        }
        .record(),
        &[("R2", Supported)],
    );
    assert_outcomes(
        &World {
            unoptimised: 20.0,
            ..FAULT_BOUND
        }
        .record(),
        &[("R3", Supported)],
    );
}

#[test]
fn a_rise_with_density_that_min_does_not_cause_refutes_h5() {
    // Branch misses dilute the same faults less at 0.95 than at 0.5.
    let record = World {
        branch_miss: 20.0,
        ..FAULT_BOUND
    }
    .record_of(design("a", &[500], &[0.5, 0.95], 6));
    assert!(
        record
            .verdict("H5")
            .figures
            .last()
            .unwrap()
            .estimate
            .above(1.3)
    );
    assert_outcomes(&record, &[("H5", Refuted)]);
}

#[test]
fn a_mixed_verdict_says_where_it_holds() {
    let verdict = World {
        unoptimised: 20.0,
        ..FAULT_BOUND
    }
    .record()
    .verdict("R1");
    assert_eq!(verdict.verdict, Mixed);
    let by_build = verdict
        .by_build
        .unwrap()
        .into_iter()
        .map(|each| (each.build.unwrap(), each.verdict));
    let expected = [
        ("rust", Supported),
        ("c++ -O2", Supported),
        ("c++ -O0", Refuted),
    ];
    assert!(
        by_build.eq(expected.map(|(build, outcome)| (build.to_owned(), outcome))),
        "{}",
        verdict.sentence
    );
    assert_outcomes(
        &World {
            fault: 9000.0,
            ..CACHE_BOUND
        }
        .record(),
        &[("H4", Mixed), ("R1", Supported)],
    );
}

#[test]
fn cache_verdicts_wait_for_the_positive_control() {
    let gated = ["H1", "H2", "H3", "H4"].map(|id| (id, Inconclusive));
    assert_outcomes(
        &World {
            control: false,
            ..CACHE_BOUND
        }
        .record(),
        &gated,
    );
    let mut record = FAULT_BOUND.record();
    record
        .samples
        .retain(|sample| &*sample.solver != "dp-full-strided");
    assert_outcomes(&record, &gated);
    assert_outcomes(&record, &[("R1", Supported)]);
}

#[test]
fn cache_misses_are_ruled_out_only_by_a_method_that_finds_them_in_the_control() {
    assert_outcomes(&FAULT_BOUND.record(), &[("H4", Refuted)]);
    assert_outcomes(
        &World {
            bound: 0.0,
            ..FAULT_BOUND
        }
        .record(),
        &[("H4", Inconclusive)],
    );
    for (world, outcome) in [(FAULT_BOUND, Inconclusive), (CACHE_BOUND, Supported)] {
        let mut record = world.record();
        record
            .run
            .experiment
            .contrasts
            .retain(|contrast| !contrast.control);
        assert_outcomes(&record, &[("H4", outcome)]);
    }
}

#[test]
fn a_density_without_a_gap_is_named_and_has_no_share() {
    let mut record = FAULT_BOUND.record();
    for sample in &mut record.samples {
        let is_frequency = sample.solver.starts_with("frequency");
        if is_frequency && sample.density == 0.8 && sample.source == Source::Native {
            sample.metrics[0].1 *= 3.0;
        }
    }
    let verdict = &record.verdict("H4").by_build.unwrap()[0];
    assert!(
        verdict
            .sentence
            .contains("At density 0.8, full DP is not clearly the slower")
    );
    let has_figure = |name| verdict.figures.iter().any(|figure| figure.name == name);
    assert!(has_figure("share at density 0.3") && !has_figure("share at density 0.8"));
}

#[test]
fn a_control_speaks_for_its_own_build_alone() {
    let mut record = FAULT_BOUND.record();
    let contrasts = &mut record.run.experiment.contrasts;
    contrasts.retain(|contrast| contrast.candidate != "spaced in c++ -O2");
    let by_build = record.verdict("H4").by_build.unwrap();
    let outcomes: Vec<Outcome> = by_build.iter().map(|each| each.verdict).collect();
    assert_eq!(outcomes, [Refuted, Inconclusive, Refuted]);
    assert_outcomes(&record, &[("H4", Inconclusive)]);
}

#[test]
fn a_gap_that_is_lost_in_noise_settles_no_share() {
    let mut record = FAULT_BOUND.record();
    let on_new_table = |name: &str| name.split('@').next() == Some("dp-full");
    for sample in record
        .samples
        .iter_mut()
        .filter(|sample| &*sample.part == "a" && sample.source == Source::Native)
    {
        if on_new_table(&sample.solver) {
            sample.metrics[0].1 *= [0.4, 0.45, 2.5][sample.seed as usize % 3];
        }
    }
    assert_outcomes(&record, &[("R1", Inconclusive), ("H4", Inconclusive)]);
}

#[test]
fn a_ring_that_is_cleared_by_copying_says_nothing_of_the_table_reads() {
    let judged_in = |style: Option<&str>| {
        let in_style = |base| Solver {
            style: style.map(String::from),
            ..maxsq_made_up::built(base, "g++ -O2")
        };
        let ring = Solver {
            ring: Some(2),
            ..in_style("dp-full-reused")
        };
        let record = MadeUp::new(&[maxsq_record::Claims::Explanation])
            .part(
                design("a", &[1000], &[0.5], 2),
                [in_style("dp-full"), ring, in_style("frequency")],
            )
            .timed(|_| 1.0)
            .measured(Source::Valgrind, |call| {
                vec![
                    (L1D_MISSES, call.cells() / 4.0),
                    (
                        maxsq_record::metric::L1D_READ_MISSES,
                        call.cells() * 5.0 / 64.0,
                    ),
                ]
            });
        record
            .verdict("H1")
            .figures
            .first()
            .map(|share| share.estimate.value.round())
    };
    assert_eq!([Some("author"), None].map(judged_in), [Some(25.0), None]);
}

#[test]
fn one_seed_settles_no_timed_claim() {
    let timed = ["H4", "H5", "R1", "R2", "R3"].map(|id| (id, Inconclusive));
    assert_outcomes(
        &FAULT_BOUND.record_of(design("a", &[500], &[0.1, 0.9], 1)),
        &timed,
    );
}

#[test]
fn noise_does_not_rule_out_cache_misses() {
    let noisy = World {
        noise: 0.6,
        ..FAULT_BOUND
    }
    .record_of(design("a", &[500], &[0.5], 3));
    assert_outcomes(&noisy, &[("H4", Inconclusive)]);
}

#[test]
fn a_ring_that_outgrows_l1_refutes_nothing() {
    let wide = Part {
        sizes: vec![Size::flat(100, 5000)],
        ..design("a", &[], &[0.5], 6)
    };
    assert_outcomes(
        &FAULT_BOUND.record_of(wide.clone()),
        &[("H4", Inconclusive)],
    );
    assert_outcomes(&CACHE_BOUND.record_of(wide), &[("H4", Supported)]);
}

#[test]
fn what_a_record_lacks_is_not_tested() {
    let record = MadeUp::new(&[Claims::Explanation]).part(
        design("a", &[100], &[0.5], 3),
        ["dp-full", "frequency"].map(solver),
    );
    let verdicts = record.timed(|_| 2.0).verdicts();
    assert_eq!(verdicts.len(), 8);
    for verdict in verdicts {
        assert_eq!(
            (verdict.verdict, verdict.evidence.len()),
            (NotTested, 0),
            "{}",
            verdict.id
        );
    }
}

#[test]
fn the_split_recovers_each_cost() {
    let world = World {
        fault: 2048.0,
        minimum: 1.0,
        branch_miss: 6.0,
        noise: 0.0,
        ..CACHE_BOUND
    };
    let data = world.record().dataset();
    let splits = splits(&data);
    assert_eq!((splits.len(), splits[0].group.cases.len()), (6, 9));
    assert_eq!(splits[0].causes.len(), 4);
    for (share, expected) in splits[0].causes.iter().zip([2.0, 4.5, 0.0, 0.4]) {
        let found = share.ns_per_cell;
        assert!(
            (found.value - expected).abs() < 1e-3,
            "{found:?}, not {expected}"
        );
    }
}

#[test]
fn checks_tell_what_moved() {
    let moved = |world: World, after: &str| {
        let data = world.record().dataset();
        let check = checks(&data)
            .into_iter()
            .find(|check| check.after.solver.name == after)
            .unwrap();
        (
            check.cause,
            check.hit_target(),
            check.side_effects().count(),
        )
    };
    assert_eq!(
        moved(FREE, "dp-full-reused"),
        (Cause::PageFaults, Some(true), 0)
    );
    assert_eq!(
        moved(FREE, "two rows in rust"),
        (Cause::CacheMisses, Some(true), 0)
    );
    assert_eq!(
        moved(FREE, "dp-full-strided"),
        (Cause::CacheMisses, Some(true), 0)
    );
    assert_eq!(
        moved(
            World {
                control: false,
                ..FREE
            },
            "dp-full-strided"
        )
        .1,
        Some(false)
    );
}

#[test]
fn agreement_is_the_difference_from_the_model() {
    let found = agreements(&FREE.record().dataset());
    assert_eq!(
        (found.len(), found[0].source, found[0].level),
        (1, Source::Model, "L1")
    );
    assert!((found[0].median - 4.0).abs() < 0.05, "{found:?}");
}
