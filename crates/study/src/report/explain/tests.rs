use maxsq_made_up::{MadeUp, design, faults_and_misses};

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
fn a_refutation_bounds_the_share_of_the_gap_in_every_build() {
    let h4 = |misses: f64| {
        let data = record(2.0, misses).dataset();
        let verdicts = crate::verdicts(&data, &maxsq_analysis::contrast::splits(&data));
        let found = verdicts.iter().find(|verdict| verdict.id == "H4").unwrap();
        Verdict {
            verdict: Outcome::Refuted,
            ..found.of_each_build()[0].clone()
        }
    };
    let (small, larger) = (h4(0.05), h4(0.25));
    assert!(on_cache_misses(&[&small, &larger]).ends_with("closes at most 12% of the gap."));
    let unbounded = Verdict {
        figures: Vec::new(),
        ..larger
    };
    assert!(on_cache_misses(&[&small, &unbounded]).ends_with("are not the cause."));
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
