//! Made-up machines on which the cause is known.

use maxsq_record::metric::*;
use maxsq_record::{Claims, EventStatus, Layout, Part, Role, Size, Solver, Source, Table};

use super::*;
use crate::Outcome::{self, *};
use crate::made_up::{Call, MadeUp, built, design, solver};
use crate::{Evidence, Verdict};

/// What things cost, in nanoseconds, and what misses.
#[derive(Clone, Copy)]
struct World {
    miss: f64,
    fault: f64,
    branch_miss: f64,
    minimum: f64,
    /// What full DP takes more for a cell at -O0.
    unoptimised: f64,
    /// What a new table takes more for a cell of random input.
    interaction: f64,
    /// Whether full DP's reads miss in either layout.
    hostile: bool,
    /// Whether the strided walk shows.
    control: bool,
    noise: f64,
}

const FREE: World = World {
    miss: 0.0,
    fault: 0.0,
    branch_miss: 0.0,
    minimum: 0.0,
    unoptimised: 0.0,
    interaction: 0.0,
    hostile: false,
    control: true,
    noise: 0.005,
};
const CACHE_BOUND: World = World {
    miss: 8.0,
    hostile: true,
    ..FREE
};
const FAULT_BOUND: World = World {
    fault: 3000.0,
    ..FREE
};

impl World {
    fn is_strided(self, call: &Call) -> bool {
        self.control && call.solver.layout == Layout::Strided
    }

    /// L1 misses per cell: of the top reads, and in all.
    fn misses(self, call: &Call) -> (f64, f64) {
        let has_table = call.solver.table.is_some() && call.solver.ring.is_none();
        let top = if has_table && self.hostile { 0.5 } else { 0.0 };
        let rest = if has_table { 5.0 / 64.0 } else { 1.0 / 64.0 };
        (top, top + if self.is_strided(call) { 2.0 } else { rest })
    }

    fn faults(call: &Call) -> f64 {
        if call.solver.table == Some(Table::New) {
            1.0 / 1024.0
        } else {
            0.0
        }
    }

    fn branch_misses(call: &Call) -> f64 {
        if call.input == "random" {
            call.density.min(1.0 - call.density)
        } else {
            0.0
        }
    }

    fn time(self, call: &Call) -> f64 {
        let only_if = |condition: bool, time: f64| if condition { time } else { 0.0 };
        let is_dp = call.solver.family == "dp-full";
        let time = 2.0
            + self.miss * self.misses(call).1
            + self.fault * Self::faults(call)
            + self.branch_miss * Self::branch_misses(call)
            + only_if(self.is_strided(call), 10.0)
            + only_if(
                is_dp && call.solver.role != Role::Probe,
                self.minimum * call.density,
            )
            + only_if(
                is_dp && call.solver.build.ends_with("-O0"),
                self.unoptimised,
            )
            + only_if(
                Self::faults(call) > 0.0 && call.input == "random",
                self.interaction,
            );
        time * call.noise(self.noise)
    }

    fn record_of(self, causes: Part) -> MadeUp {
        let causes = Part {
            patterns: vec!["random".into(), "periodic".into()],
            ..causes
        };
        let in_build = |build| {
            // Names carry no meaning.
            let ring = Solver {
                name: format!("two rows in {build}"),
                ring: Some(2),
                ..built("dp-full-reused", build)
            };
            let plain = ["dp-full", "dp-full-reused", "dp-full-no-min", "frequency"];
            plain
                .map(|base| built(base, build))
                .into_iter()
                .chain([ring])
        };
        let layouts = ["dp-full", "dp-full-colmajor", "dp-full-strided"].map(solver);
        MadeUp::new(&[Claims::Explanation])
            .part(
                causes,
                ["rust", "c++ -O2", "c++ -O0"]
                    .into_iter()
                    .flat_map(in_build),
            )
            .part(design("b", &[2048], &[0.5], 6), layouts)
            .measured(Source::Native, |call| {
                vec![
                    (WALL_NS, self.time(call) * call.cells()),
                    (PAGE_FAULTS, Self::faults(call) * call.cells()),
                ]
            })
            .measured(Source::Model, |call| {
                let (top, all) = self.misses(call);
                let per_cell = [
                    (ACCESSES.into(), 3.0),
                    (BRANCH_MISSES.into(), Self::branch_misses(call)),
                    (L1D_MISSES.into(), all),
                    (closed_form(L1D_MISSES), all * 0.96),
                    (by_operand(L1D_MISSES, "top"), top),
                    (by_operand(L1D_MISSES, "diagonal"), 0.0),
                ];
                let is_traced = call.seed == 1 && call.solver.build == "rust";
                per_cell
                    .into_iter()
                    .filter(|_| is_traced)
                    .map(|(name, own): (String, f64)| (name, own * call.cells()))
                    .collect()
            })
    }

    fn record(self) -> MadeUp {
        self.record_of(design("a", &[500, 1000, 2000], &[0.1, 0.3, 0.8], 6))
    }
}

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
