use itertools::Itertools;
use maxsq_made_up::{Call, MadeUp, design, solver};
use maxsq_record::{Claims, Layout, Part, Solver, TablePages};

use super::*;
use crate::document::Document;

/// A record in which a new table costs `faults` a cell more, and a whole one `misses`.
fn record(faults: f64, misses: f64) -> MadeUp {
    record_of(design("main", &[1000], &[0.5], 5), faults, misses)
}

/// Both costs hold for 1000 columns, and grow with the width.
pub(crate) fn record_of(part: Part, faults: f64, misses: f64) -> MadeUp {
    let part = Part {
        patterns: vec!["random".into(), "periodic".into()],
        ..part
    };
    let ring = Solver {
        name: "ring".into(),
        ring: Some(2),
        ..solver("dp-full-reused")
    };
    let others = [
        "dp-full",
        "dp-full-reused",
        "frequency",
        "frequency-strided",
    ]
    .map(solver);
    let width = |call: &Call| call.size.cols as f64 / 1000.0;
    let time = |call: &Call| match (call.solver.layout, call.solver.table, call.solver.ring) {
        (Layout::Strided, ..) => 9.0,
        (_, Some(TablePages::New), _) => 2.0 + (faults + misses) * width(call),
        (_, Some(_), None) => 2.0 + misses * width(call),
        _ => 2.0,
    };
    MadeUp::new(&[Claims::Explanation])
        .part(part, others.into_iter().chain([ring]))
        .timed(time)
}

fn document(record: &MadeUp) -> Document {
    let data = record.dataset();
    let splits = maxsq_analysis::contrast::splits(&data);
    Document {
        sections: sections(
            &data,
            &maxsq_analysis::verdicts(&data, &splits),
            &splits.iter().collect_vec(),
        ),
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
        let verdicts = record(2.0, misses).verdicts();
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

#[test]
fn thinning_keeps_both_ends() {
    use maxsq_analysis::spread;
    assert_eq!(spread(1..=7, 3), [1, 4, 7]);
    assert_eq!(spread([1, 2], 3), [1, 2]);
    assert_eq!(spread(1..=7, 1), [4]);
    assert_eq!(spread(1..1, 1), [0; 0]);
}
