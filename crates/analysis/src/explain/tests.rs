//! Each rule must find the cause that a record was made with, and no other.

mod world;

use maxsq_record::metric::*;
use maxsq_record::{Claims, EventStatus, Part, Size, Source};

use self::world::{CACHE_BOUND, FAULT_BOUND, FREE, World};
use super::*;
use crate::Outcome::{self, *};
use crate::made_up::{Call, MadeUp, design, solver};
use crate::{Evidence, Verdict};

fn judged(record: &MadeUp, id: &str) -> Verdict {
    verdicts(&record.dataset())
        .into_iter()
        .find(|own| own.id == id)
        .unwrap()
}

#[track_caller]
fn assert_outcomes(record: &MadeUp, expected: &[(&str, Outcome)]) {
    for &(id, outcome) in expected {
        let verdict = judged(record, id);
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
    assert_eq!(judged(&record, "H1").evidence, [Evidence::Model]);
    assert_eq!(judged(&record, "H4").evidence, [Evidence::Timing]);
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
    assert!(judged(&record, "H5").figures[0].estimate.above(1.3));
    assert_outcomes(&record, &[("H5", Refuted)]);
}

#[test]
fn a_mixed_verdict_says_where_it_holds() {
    let verdict = judged(
        &World {
            unoptimised: 20.0,
            ..FAULT_BOUND
        }
        .record(),
        "R1",
    );
    assert_eq!(verdict.verdict, Mixed);
    assert!(
        verdict
            .sentence
            .ends_with("It holds for Rust and c++ -O2. It fails for c++ -O0."),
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
fn a_counter_that_is_blind_or_unchecked_gives_way_to_the_model() {
    let with_hardware = |misses: &dyn Fn(&Call) -> f64| {
        let mut record = FAULT_BOUND.record();
        let counted = record.clone().measured(Source::Native, |call| {
            vec![(L1D_MISSES, misses(call) * call.cells())]
        });
        let added = &counted.samples[record.samples.len()..];
        for (sample, more) in record.samples.iter_mut().zip(added) {
            sample.metrics.extend(more.metrics.clone());
        }
        MadeUp {
            run: counted.run,
            ..record
        }
    };
    let mut record = with_hardware(&|call| FAULT_BOUND.misses(call).1);
    assert_eq!(judged(&record, "H3").evidence, [Evidence::Hardware]);
    record.run.counters.events.last_mut().unwrap().status = EventStatus::Unchecked;
    assert_eq!(judged(&record, "H3").evidence, [Evidence::Model]);
    let blind = judged(&with_hardware(&|_| 0.1), "H3");
    assert_eq!(
        (blind.verdict, blind.evidence),
        (Supported, vec![Evidence::Model])
    );
}

#[test]
fn noise_or_one_seed_refutes_nothing() {
    let timed = ["H4", "H5", "R1", "R2", "R3"].map(|id| (id, Inconclusive));
    assert_outcomes(
        &FAULT_BOUND.record_of(design("a", &[500], &[0.1, 0.9], 1)),
        &timed,
    );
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
    for verdict in verdicts(&record.timed(|_| 2.0).dataset()) {
        assert_eq!(
            (verdict.verdict, verdict.evidence.len()),
            (NotTested, 0),
            "{}",
            verdict.id
        );
    }
}

#[test]
fn the_split_recovers_each_cost_and_leaves_an_interaction_unexplained() {
    let world = World {
        fault: 2048.0,
        minimum: 1.0,
        branch_miss: 6.0,
        interaction: 0.5,
        noise: 0.0,
        ..CACHE_BOUND
    };
    let data = world.record().dataset();
    let splits = splits(&data);
    assert_eq!((splits.len(), splits[0].cases.len()), (3, 9));
    // The interaction counts towards both page faults and branch misses, and so comes off again.
    for (found, expected) in splits[0]
        .overall
        .causes
        .iter()
        .zip([2.5, 4.5, 0.5, 0.4, -0.5])
    {
        assert!(
            (found.value - expected).abs() < 1e-3,
            "{found:?}, not {expected}"
        );
    }
}

#[test]
fn held_out_times_are_predicted_only_if_the_counts_explain_them() {
    let world = World {
        fault: 2000.0,
        branch_miss: 6.0,
        ..CACHE_BOUND
    };
    let data = world.record().dataset();
    let prediction = &predictions(&data)[0];
    assert_eq!(prediction.points.len(), 36);
    assert!(prediction.worst_error < 1.0 && prediction.blind_error > 10.0);
    for (event, expected) in [
        (BRANCH_MISSES, 6.0),
        (L1D_MISSES, 8.0),
        (PAGE_FAULTS, 2000.0),
    ] {
        let cost = prediction
            .costs
            .iter()
            .find(|own| own.0 == event)
            .unwrap()
            .1;
        assert!((cost / expected - 1.0).abs() < 0.02, "{event}: {cost}");
    }

    // A size that takes twice as long for no counted reason must not help to predict itself.
    let mut record = world.record();
    for sample in record
        .samples
        .iter_mut()
        .filter(|own| own.size.rows == 2000 && own.source == Source::Native)
    {
        sample.metrics[0].1 *= 2.0;
    }
    let data = record.dataset();
    for &(_, measured, predicted) in &predictions(&data)[0].points[24..] {
        assert!((measured / predicted - 2.0).abs() < 0.02);
    }
}

#[test]
fn checks_tell_what_moved() {
    let moved = |world: World, intervention| {
        let data = world.record().dataset();
        let check = checks(&data)
            .into_iter()
            .find(|own| own.intervention == intervention)
            .unwrap();
        let changes = check
            .changes
            .into_iter()
            .flatten()
            .filter(|own| own.has_moved);
        changes
            .map(|own| (own.name, own.is_target))
            .collect::<Vec<_>>()
    };
    assert_eq!(moved(FREE, "reused table"), [("page faults", true)]);
    assert_eq!(moved(FREE, "ring of two rows"), [("L1 misses", true)]);
    assert_eq!(
        moved(FREE, "periodic input, frequency"),
        [("branch misses", true)]
    );
    assert_eq!(
        moved(
            World {
                control: false,
                ..FREE
            },
            "strided walk"
        ),
        []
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
