//! Made-up records that drive each of P1–P9 to each verdict that it can take.

use maxsq_analysis::Outcome::{
    self, DirectionOnly, Inconclusive, NotReproduced, NotTested, Reproduced,
};
use maxsq_made_up::{Call, MadeUp, built, design, solver};
use maxsq_record::metric::PEAK_BYTES;
use maxsq_record::{Claims, Failure, FailureKind, Size};
use maxsq_study::Verdict;
use maxsq_study::paper::predicted_side;

use crate::Judged;

const SIDES: [u64; 5] = [250, 1000, 1500, 3000, 5000];
const DENSITIES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
const FAMILIES: [&str; 3] = ["dp-full", "dp-rolling", "frequency"];

fn plan(sides: &[u64], densities: &[f64], seeds: u32) -> MadeUp {
    MadeUp::new(&[Claims::Paper])
        .part(
            design("main", sides, densities, seeds),
            FAMILIES.map(solver),
        )
        .part(
            design("edge", &[100], &[0.0, 1.0], seeds),
            FAMILIES.map(solver),
        )
}

/// Frequency takes 1 ns a cell, and either DP `speedup` times that.
fn with_speedup(speedup: impl Fn(&Call) -> f64) -> MadeUp {
    let timed = plan(&SIDES, &DENSITIES, 10).timed(|call| {
        if call.solver.family == "frequency" {
            1.0
        } else {
            speedup(call)
        }
    });
    timed.counted(PEAK_BYTES, bytes_per_cell)
}

/// Full DP holds a table, and the others a row.
fn bytes_per_cell(call: &Call) -> f64 {
    if call.solver.family == "dp-full" {
        4.0
    } else {
        4.0 / call.size.rows as f64
    }
}

/// Alternates between 1 + `spread` and its inverse, so that the geometric mean stays exactly 1.
fn swing(call: &Call, spread: f64) -> f64 {
    (1.0 + spread).powi(if call.seed.is_multiple_of(2) { 1 } else { -1 })
}

/// Everything that the paper states.
fn as_stated(call: &Call) -> f64 {
    let rows = call.size.rows as f64;
    let by_density = if call.solver.family == "dp-full" {
        2.25 + 2.0 * call.density
    } else if call.density == 0.1 {
        1.3 + rows / 10_000.0
    } else {
        1.1 + 2.25 * call.density
    };
    by_density * (1.0 + rows / 70_000.0) * call.noise(if rows < 1500.0 { 0.03 } else { 0.01 })
}

#[track_caller]
fn assert_verdict(id: &str, expected: Outcome, record: &MadeUp) {
    let verdict = record.verdict(id);
    assert_eq!(verdict.verdict, expected, "{verdict:#?}");
}

#[track_caller]
fn check(id: &str, expected: Outcome, speedup: impl Fn(&Call) -> f64) {
    assert_verdict(id, expected, &with_speedup(speedup));
}

fn outcomes(record: &MadeUp) -> Vec<Outcome> {
    record
        .verdicts()
        .iter()
        .map(|verdict| verdict.verdict)
        .collect()
}

#[test]
fn the_papers_own_figures_reproduce_every_claim() {
    assert_eq!(outcomes(&with_speedup(as_stated)), [Reproduced; 9]);
}

#[test]
fn p1_turns_on_a_single_configuration() {
    let is_odd_one = |call: &Call| (call.size.rows, call.density) == (1000, 0.9);
    check("P1", NotReproduced, |call| {
        if is_odd_one(call) { 0.9 } else { 3.0 }
    });
    check("P1", NotReproduced, |call| swing(call, 0.005));
    check("P1", Inconclusive, |call| {
        if is_odd_one(call) {
            1.05 * swing(call, 0.2)
        } else {
            3.0
        }
    });
    let sentence = with_speedup(|call| if is_odd_one(call) { 0.9 } else { 3.0 })
        .verdict("P1")
        .sentence;
    assert!(
        sentence.contains("faster in 24 of 25")
            && sentence.contains("1000×1000, density 0.9: 0.900×"),
        "{sentence}"
    );
}

#[test]
fn p2_needs_the_mean_and_both_extremes() {
    check("P2", DirectionOnly, |call| as_stated(call) * 0.6);
    check("P2", DirectionOnly, |call| as_stated(call) * 1.4);
    check("P2", DirectionOnly, |_| 3.32);
    check("P2", NotReproduced, |_| 0.8);
    // Twice as fast as often as half as fast: the arithmetic mean is 1.2, and nobody wins.
    check("P2", NotReproduced, |call| match call.size.rows {
        250 | 1000 => 2.0,
        1500 => 1.0,
        _ => 0.5,
    });
    check("P2", Inconclusive, |call| swing(call, 0.2));
    check("P2", Inconclusive, |call| {
        as_stated(call) * swing(call, 0.3)
    });
}

#[test]
fn p3_needs_a_steady_rise_at_every_size() {
    check("P3", DirectionOnly, |call| 1.2 + call.density);
    check("P3", DirectionOnly, |call| 2.6 + call.density / 4.0);
    check("P3", NotReproduced, |call| 5.0 - call.density);
    check("P3", NotReproduced, |call| {
        if call.size.rows == 250 {
            4.0
        } else {
            as_stated(call)
        }
    });
    check("P3", NotReproduced, |call| {
        as_stated(call) * if call.density == 0.5 { 0.7 } else { 1.0 }
    });
    check("P3", Inconclusive, |call| {
        4.0 * swing(call, call.density / 4.0)
    });
    assert_verdict("P3", NotTested, &plan(&SIDES, &[0.5], 3).timed(as_stated));
}

#[test]
fn p4_looks_at_large_sizes_only() {
    check("P4", Reproduced, |call| {
        if call.size.rows < 1500 {
            9.0
        } else {
            as_stated(call)
        }
    });
    check("P4", NotReproduced, |call| {
        if call.size.rows < 1500 { 2.0 } else { 3.0 }
    });
    check("P4", NotReproduced, |call| {
        if call.size.rows == 3000 {
            2.0
        } else {
            as_stated(call)
        }
    });
    check("P4", Inconclusive, |call| {
        3.0 * swing(call, call.size.rows as f64 / 20_000.0)
    });
    assert_verdict(
        "P4",
        NotTested,
        &plan(&[250, 1500], &DENSITIES, 3).timed(as_stated),
    );
}

#[test]
fn p5_needs_both_slopes() {
    let with_slope = |call: &Call, slope: f64| 1000.0 * (call.size.rows as f64).powf(slope - 2.0);
    check("P5", DirectionOnly, |call| with_slope(call, 2.5));
    check("P5", NotReproduced, |call| with_slope(call, 0.5));
    check("P5", Inconclusive, |call| {
        with_slope(call, 2.3 * swing(call, 0.05))
    });
    assert_verdict(
        "P5",
        NotTested,
        &plan(&[250], &DENSITIES, 3).timed(as_stated),
    );
    let slopes = with_speedup(|call| with_slope(call, 2.2))
        .verdict("P5")
        .figures;
    let shown = slopes
        .iter()
        .map(|slope| format!("{} {}", slope.name, slope.estimate.show("")));
    assert_eq!(
        shown.collect::<Vec<_>>(),
        ["full DP 2.20 [2.20, 2.20]", "frequency 2.00 [2.00, 2.00]"]
    );
    assert!(slopes.iter().all(|slope| slope.paper == Some(2.0)));
}

#[test]
fn p6_judges_rolling_dp() {
    check("P6", DirectionOnly, |_| 1.2);
    check("P6", DirectionOnly, |call| {
        if call.density == 0.1 {
            2.3
        } else {
            as_stated(call)
        }
    });
    check("P6", NotReproduced, |call| {
        if call.solver.family == "dp-rolling" {
            0.95
        } else {
            3.0
        }
    });
    check("P6", NotReproduced, |call| {
        if call.density < 0.4 { 3.0 } else { 0.9 }
    });
    check("P6", Inconclusive, |call| swing(call, 0.1));
    let no_rolling = MadeUp::new(&[Claims::Paper]).part(
        design("main", &SIDES, &DENSITIES, 3),
        ["dp-full", "frequency"].map(solver),
    );
    assert_verdict("P6", NotTested, &no_rolling.timed(as_stated));
}

#[test]
fn p7_needs_both_edge_cases() {
    check("P7", NotReproduced, |call| {
        if call.density == 0.0 { 0.7 } else { 3.0 }
    });
    check("P7", NotReproduced, |call| {
        if call.density == 1.0 { 0.7 } else { 3.0 }
    });
    check("P7", Inconclusive, |call| {
        if call.density == 1.0 {
            swing(call, 0.2)
        } else {
            3.0
        }
    });
    let mut record = with_speedup(as_stated);
    record.samples.retain(|sample| sample.density < 1.0);
    assert_verdict("P7", NotTested, &record);
}

#[test]
fn p8_compares_small_with_large() {
    let varying = |small, large| {
        move |call: &Call| 3.0 * call.noise(if call.size.rows < 1500 { small } else { large })
    };
    check("P8", DirectionOnly, varying(0.6, 0.25));
    check("P8", NotReproduced, varying(0.01, 0.05));
    check("P8", Inconclusive, |call| {
        3.0 + if call.seed == 1 + u32::from(call.size.rows < 1500) {
            0.2
        } else {
            0.0
        }
    });
    assert_verdict(
        "P8",
        NotTested,
        &plan(&[250, 1000], &DENSITIES, 3).timed(as_stated),
    );
    // scipy.stats.variation([2, 4] * 5, ddof=1)
    let variation = with_speedup(|call| {
        if call.seed.is_multiple_of(2) {
            2.0
        } else {
            4.0
        }
    })
    .verdict("P8")
    .figures[0]
        .estimate;
    assert!((variation.value - 35.136_418).abs() < 1e-5);
}

#[test]
fn p9_needs_less_memory_and_both_slopes() {
    let holding = |of_full: fn(f64) -> f64, of_frequency: fn(f64) -> f64| {
        let timed = plan(&SIDES, &[0.5], 2).timed(as_stated);
        timed.counted(PEAK_BYTES, |call| {
            let bytes = if call.solver.family == "dp-full" {
                of_full
            } else {
                of_frequency
            };
            bytes(call.size.rows as f64) / call.cells()
        })
    };
    let table = |side: f64| 4.0 * side * side;
    let row = |side: f64| 4.0 * side;
    assert_verdict("P9", Reproduced, &holding(table, row));
    assert_verdict("P9", DirectionOnly, &holding(table, |side| side * side));
    assert_verdict("P9", DirectionOnly, &holding(|side| 8.0 * side, row));
    assert_verdict("P9", NotReproduced, &holding(row, table));
    assert_verdict("P9", NotTested, &plan(&SIDES, &[0.5], 2).timed(as_stated));
}

#[test]
fn extremes_are_those_of_single_matrices() {
    let record = with_speedup(|call| match (call.size.rows, call.density, call.seed) {
        (250, 0.1, 3) => 1.5,
        (5000, 0.9, 7) => 6.0,
        _ => 3.0,
    });
    let figures = record.verdict("P2").figures;
    let value = |name: &str| {
        figures
            .iter()
            .find(|each| each.name == name)
            .unwrap()
            .estimate
            .value
    };
    assert!((value("least") - 1.5).abs() < 1e-9);
    assert!((value("greatest") - 6.0).abs() < 1e-9);
}

#[test]
fn p6_must_reach_both_ends_of_the_sparse_range() {
    check("P6", DirectionOnly, |call| {
        if call.density == 0.1 {
            1.35
        } else {
            as_stated(call)
        }
    });
}

#[test]
fn each_build_is_judged_by_itself_and_a_missing_one_says_why() {
    let solvers = || {
        ["rust", "g++ -O0", "clang++"]
            .into_iter()
            .flat_map(|build| FAMILIES.map(|family| built(family, build)))
    };
    let mut record = MadeUp::new(&[Claims::Paper])
        .part(design("main", &SIDES, &DENSITIES, 10), solvers())
        .part(design("edge", &[100], &[0.0, 1.0], 10), solvers())
        .timed(|call| match (&*call.solver.build, &*call.solver.family) {
            ("rust", _) => 1.0,
            (_, "frequency") => 10.0,
            _ => 10.0 * as_stated(call),
        })
        .counted(PEAK_BYTES, bytes_per_cell);
    record
        .samples
        .retain(|sample| !sample.solver.contains("clang"));
    record.run.failures.push(Failure {
        solver: "frequency@clang++".into(),
        kind: FailureKind::NoCompiler,
        detail: String::new(),
    });
    let all = record.verdicts();
    let of = |build: &str| {
        all.iter()
            .filter(|verdict| verdict.build.as_deref() == Some(build))
            .collect::<Vec<_>>()
    };
    assert_eq!(of("rust")[0].verdict, NotReproduced);
    assert_eq!(
        of("g++ -O0")
            .iter()
            .map(|verdict| verdict.verdict)
            .collect::<Vec<_>>(),
        [Reproduced; 9]
    );
    let says_why = |verdict: &&&Verdict| {
        verdict.verdict == NotTested && verdict.sentence.contains("compiler is missing")
    };
    assert_eq!(of("clang++").iter().filter(says_why).count(), 9);
}

#[test]
fn thin_or_void_records_settle_nothing() {
    let mut partial = with_speedup(as_stated);
    partial.samples.retain(|sample| sample.size.rows != 1000);
    let mut expected = [Inconclusive; 9];
    expected[6] = Reproduced;
    assert_eq!(outcomes(&partial), expected);
    assert!(
        partial
            .verdict("P1")
            .sentence
            .starts_with("Only 20 of 25 configurations")
    );

    let mut one_seed = with_speedup(as_stated);
    one_seed.samples.retain(|sample| sample.seed == 1);
    expected[6..].copy_from_slice(&[Inconclusive, NotTested, Reproduced]);
    assert_eq!(outcomes(&one_seed), expected);

    let mut debug = with_speedup(as_stated);
    debug.run.build.debug = true;
    assert_eq!(outcomes(&debug), [Inconclusive; 9]);
    assert_eq!(outcomes(&plan(&SIDES, &DENSITIES, 3)), [NotTested; 9]);
}

#[test]
fn the_predicted_side_matches_scipy() {
    // From optimize.brentq.
    for (size, density, expected) in [
        (Size::flat(250, 250), 0.1, 2.189_004_143),
        (Size::flat(5000, 5000), 0.9, 12.713_481_560),
        (Size::flat(64, 50_000), 0.5, 4.639_511_615),
        (Size::flat(9, 7), 1.0, 7.0),
        (Size::flat(9, 7), 0.0, 0.0),
    ] {
        let side = predicted_side(size, density);
        assert!((side - expected).abs() < 1e-8, "{size}, {density}: {side}");
    }
}
