use maxsq_made_up::{MadeUp, built, design, faults_and_misses};
use maxsq_record::{Claims, Heap, Solver};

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
            "credits, are the cause",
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
fn a_refutation_bounds_the_effect_in_every_build() {
    let h4 = |misses: f64| {
        let data = record(2.0, misses).dataset();
        let verdicts = crate::verdicts(&data, &maxsq_analysis::contrast::splits(&data));
        let found = verdicts.iter().find(|verdict| verdict.id == "H4").unwrap();
        Verdict {
            verdict: Outcome::Refuted,
            ..found.of_each_build()[0].clone()
        }
    };
    let small = h4(0.05);
    let larger = h4(0.25);
    assert!(
        on_cache_misses(&[&small, &larger])
            .ends_with("at most 0.13 to the speed-up, and are at most 12% of the gap here.")
    );
    let unbounded = Verdict {
        figures: Vec::new(),
        ..larger
    };
    assert!(on_cache_misses(&[&small, &unbounded]).ends_with("the lead that it reports."));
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
