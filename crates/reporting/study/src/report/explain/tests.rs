use maxsq_made_up::{MadeUp, built, design, faults_and_misses};
use maxsq_record::{Claims, Heap, Solver, Source};

use super::*;
use maxsq_report::document::Document;

/// A record in which a new table costs `faults` a cell more, and a whole one `misses`.
fn record(faults: f64, misses: f64) -> MadeUp {
    faults_and_misses(design("main", &[1000], &[0.5], 5), faults, misses)
}

fn document(record: &MadeUp) -> Document {
    let data = record.dataset();
    let splits = maxsq_analysis::contrast::splits(&data);
    Document {
        sections: sections(&data, &crate::verdicts(&data, &splits), &splits),
        ..Document::default()
    }
}

#[test]
fn the_opening_follows_the_record() {
    for (faults, misses, shares, judgement) in [
        (
            1.8,
            0.2,
            "frequency is faster than dp-full, by 2.00× [2.00, 2.00] with Rust. The largest \
             cause is page faults",
            "can be neither confirmed nor ruled out",
        ),
        (
            0.2,
            1.8,
            "The largest cause is cache misses",
            "credits, are the main cause",
        ),
        (
            2.0,
            1.0,
            "2.50× [2.50, 2.50]",
            "credits, are a part of the cause",
        ),
        (
            0.0,
            0.0,
            "not clearly faster or slower",
            "can be neither confirmed nor ruled out",
        ),
    ] {
        let mut document = document(&record(faults, misses));
        let opening = document.opening().join(" ");
        assert!(
            opening.contains(shares) && opening.contains(judgement),
            "{opening}"
        );
        assert_eq!(document.figures()[0].name, "explanation");
    }
}

#[test]
fn a_density_at_which_the_cache_matters_is_named_whatever_the_verdict() {
    let mut record = faults_and_misses(design("main", &[1000], &[0.1, 0.5, 0.9], 5), 2.0, 0.0);
    let opening = |record: &MadeUp| document(record).opening().join(" ");
    assert!(!opening(&record).contains("They do matter"));

    // At one density the ring saves a further nanosecond of the two that frequency takes.
    let is_ring = |name: &str| {
        record
            .run
            .solvers
            .iter()
            .any(|each| each.name == name && each.ring.is_some())
    };
    for sample in &mut record.samples {
        if sample.density == 0.9 && is_ring(&sample.solver) && sample.source == Source::Native {
            sample.metrics[0].1 -= 1e6;
        }
    }
    let expected = "They do matter with Rust: their share is 50.0% [50.0, 50.0] at density 0.9.";
    assert!(opening(&record).contains(expected), "{}", opening(&record));
}

#[test]
fn the_bound_on_the_speed_up_can_refute_what_the_share_does_not() {
    let by_other_rule = |misses: f64| {
        let data = record(0.1, misses).dataset();
        let verdicts = crate::verdicts(&data, &maxsq_analysis::contrast::splits(&data));
        let h4 = verdicts.iter().find(|verdict| verdict.id == "H4").unwrap();
        assert_eq!(h4.verdict, maxsq_analysis::Outcome::Supported);
        cache_claim::by_other_rule(&[&h4.of_each_build()[0]]).unwrap()
    };
    assert!(by_other_rule(0.3).ends_with("H4 is refuted with Rust."));
    assert!(by_other_rule(0.6).ends_with("H4 is not refuted with Rust."));
}

#[test]
fn a_record_without_samples_says_so_and_draws_nothing() {
    let mut document = document(&MadeUp {
        samples: Vec::new(),
        ..record(1.0, 1.0)
    });
    assert!(document.opening()[0].contains("does not test cache misses"));
    assert!(document.figures().is_empty());
}

/// The opening of a run in `build`, where frequency takes 2 ns a cell and full DP 3.
fn opening_with_remedies(build: &str, rolling_ns: f64, kept_ns: f64) -> String {
    let kept = Solver {
        name: "kept".into(),
        heap: Heap::Kept,
        ..built("dp-full", build)
    };
    let plain = ["dp-full", "dp-rolling", "frequency"].map(|base| built(base, build));
    let record = MadeUp::new(&[Claims::Explanation])
        .part(
            design("main", &[1000], &[0.5], 4),
            plain.into_iter().chain([kept]),
        )
        .timed(|call| match (call.solver.base.as_str(), call.solver.heap) {
            ("frequency", _) => 2.0,
            ("dp-rolling", _) => rolling_ns,
            (_, Heap::Kept) => kept_ns,
            _ => 3.0,
        });
    document(&record).opening().join(" ")
}

#[test]
fn the_opening_names_each_optimised_dp_that_beats_frequency() {
    let both = opening_with_remedies("g++ -O2", 1.0, 1.6);
    let expected = "With optimisation, rolling DP is faster than frequency, by 2.00× [2.00, 2.00] \
        with g++ -O2. So is full DP on a kept heap, by 1.25× [1.25, 1.25] with g++ -O2.";
    assert!(both.contains(expected), "{both}");
    let one = opening_with_remedies("g++ -O2", 2.5, 1.6);
    assert!(
        one.contains("With optimisation, full DP on a kept heap is"),
        "{one}"
    );
    assert!(!opening_with_remedies("g++ -O2", 2.0, 2.5).contains("With optimisation"));
    assert!(!opening_with_remedies("g++ -O0", 1.0, 1.6).contains("With optimisation"));
}
