use maxsq_made_up::{MadeUp, built, design, faults_and_misses};
use maxsq_record::{Cause, Claims, Contrast, Heap, Side, Solver, Source, Step, metric};

use super::*;
use crate::explain::{CLEARING_SHARE, GAP_SHARE, READS_SHARE};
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
    for (faults, misses, standing, judgement) in [
        (
            1.8,
            0.2,
            "The largest cause is page faults",
            "This run cannot tell",
        ),
        (
            0.2,
            1.8,
            "The largest cause is cache misses",
            "Cache misses explain most",
        ),
        (
            2.0,
            1.0,
            "is faster than DP",
            "Cache misses explain over a fifth",
        ),
        (
            0.0,
            0.0,
            "not clearly faster or slower",
            "no clear extra time to explain",
        ),
    ] {
        let mut document = document(&record(faults, misses));
        let opening = document.opening().join(" ");
        assert!(
            opening.contains(standing) && opening.contains(judgement),
            "{opening}"
        );
        assert_eq!(document.figures()[0].name, "explanation");
    }
}

#[test]
fn a_density_at_which_the_cache_matters_is_named_whatever_the_verdict() {
    let mut record = faults_and_misses(design("main", &[1000], &[0.1, 0.5, 0.9], 5), 2.0, 0.0);
    let opening = |record: &MadeUp| document(record).opening().join(" ");
    assert!(!opening(&record).contains("over a fifth"));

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
    let expected = "they explain over a fifth where 90% of the cells are ones";
    assert!(opening(&record).contains(expected), "{}", opening(&record));
}

#[test]
fn a_mean_does_not_hide_that_each_solver_wins_at_some_density() {
    let mut record = faults_and_misses(design("main", &[1000], &[0.1, 0.5, 0.9], 5), 2.0, 0.0);
    let opening = |record: &MadeUp| document(record).opening().join(" ");
    let expected = "the winner depends on how many cells are ones";
    assert!(!opening(&record).contains(expected));

    for sample in &mut record.samples {
        if sample.density == 0.9
            && *sample.solver == *"frequency"
            && sample.source == Source::Native
        {
            sample.metrics[0].1 *= 3.0;
        }
    }
    assert!(opening(&record).contains(expected), "{}", opening(&record));
}

#[test]
fn a_verdict_never_says_more_than_the_printed_interval() {
    let mut outcomes = Vec::new();
    for step in 0..40 {
        let data = in_cpp(0.015 * f64::from(step), 4.0).dataset();
        let verdicts = crate::verdicts(&data, &maxsq_analysis::contrast::splits(&data));
        let h4 = verdicts.iter().find(|verdict| verdict.id == "H4").unwrap();
        let h4 = &h4.of_each_build()[0];
        let share = h4.figure(GAP_SHARE).unwrap().estimate;
        if !share.below(20.0) && !share.above(20.0) {
            assert_eq!(
                h4.verdict,
                maxsq_analysis::Outcome::Inconclusive,
                "{share:?}"
            );
        }
        outcomes.push(h4.verdict);
    }
    assert!(
        outcomes.contains(&maxsq_analysis::Outcome::Refuted)
            && outcomes.contains(&maxsq_analysis::Outcome::Inconclusive)
    );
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

/// A C++ build in which frequency takes 2 ns a cell and full DP 4. Of that gap, page faults are
/// 1 ns, clearing the table `clearing_ns` and using it 0.1. A cache-bound control passes.
fn in_cpp(clearing_ns: f64, in_loop_ns: f64) -> MadeUp {
    const BUILD: &str = "g++ -O2";
    let variant = |name: &str, base: &str, change: fn(&mut Solver)| {
        let mut solver = built(base, BUILD);
        solver.name = name.into();
        change(&mut solver);
        solver
    };
    let solvers = [
        built("frequency", BUILD),
        built("dp-full", BUILD),
        built("dp-rolling", BUILD),
        built("frequency-strided", BUILD),
        variant("kept", "dp-full", |it| it.heap = Heap::Kept),
        variant("looped", "dp-full", |it| it.heap = Heap::Allocator),
        variant("reused", "dp-full-reused", |_| {}),
        variant("ring", "dp-full-reused", |it| it.ring = Some(2)),
        variant("spaced", "dp-full-reused", |it| it.spacing = Some(16)),
    ];
    let mut record = MadeUp::new(&[Claims::Explanation])
        .part(design("main", &[1000], &[0.5], 8), solvers)
        .timed(|call| match call.solver.name.split('@').next().unwrap() {
            "frequency" => 2.0,
            "dp-rolling" => 1.0,
            "dp-full" => 4.0,
            "kept" => 3.0 * call.noise(0.1),
            "looped" => in_loop_ns,
            "reused" => 3.0 - clearing_ns,
            "ring" => 2.9 - clearing_ns,
            _ => 20.0,
        })
        .counted(metric::INSTRUCTIONS, |_| 16.0)
        .counted(metric::L1D_MISSES, |call| match call.solver.name.as_str() {
            "kept" => 0.14,
            "reused" => 0.08,
            "spaced" => 1.0,
            _ => 0.02,
        });
    let step = |cause, name| Step::variant(cause, Side::Candidate, name);
    let contrast = Contrast {
        baseline: built("frequency", BUILD).name,
        candidate: built("dp-full", BUILD).name,
        part: "main".into(),
        steps: vec![
            step(Cause::PageFaults, "kept"),
            step(Cause::Instructions, "reused"),
            step(Cause::CacheMisses, "ring"),
        ],
        in_loop: Some(step(Cause::PageFaults, "looped")),
        ..Contrast::default()
    };
    let control = Contrast {
        candidate: "spaced".into(),
        steps: vec![step(Cause::CacheMisses, "ring")],
        in_loop: None,
        control: true,
        ..contrast.clone()
    };
    record.run.experiment.contrasts = vec![contrast, control];
    record
}

#[test]
fn a_step_that_moved_only_misses_is_a_part_of_the_caches_share() {
    let data = in_cpp(0.8, 4.0).dataset();
    let verdicts = crate::verdicts(&data, &maxsq_analysis::contrast::splits(&data));
    let h4 = verdicts.iter().find(|verdict| verdict.id == "H4").unwrap();
    let percent = |name| h4.of_each_build()[0].figure(name).unwrap().estimate.value;
    let [whole, reads, clearing] = [GAP_SHARE, READS_SHARE, CLEARING_SHARE].map(percent);
    assert!((reads - 5.0).abs() < 0.01 && (clearing - 40.0).abs() < 8.0);
    assert!((whole - reads - clearing).abs() < 1e-9);
}

#[test]
fn an_undecided_share_that_is_clearly_under_half_is_said_to_be() {
    let opening = |clearing_ns| document(&in_cpp(clearing_ns, 4.0)).opening().join(" ");
    assert!(
        opening(0.0).contains("less than a fifth of"),
        "{}",
        opening(0.0)
    );
    assert!(
        opening(0.3).contains("less than half of"),
        "{}",
        opening(0.3)
    );
}

#[test]
fn the_summary_is_three_sentences_without_figures_and_a_row_with_every_ratio() {
    let same = document(&in_cpp(0.0, 4.0)).opening().join(" ");
    assert!(
        same.contains("and so it is when called in a loop."),
        "{same}"
    );

    let reversed = document(&in_cpp(0.0, 1.6));
    let sentences = reversed.opening();
    assert_eq!(sentences.len(), 3);
    assert!(sentences[0].ends_with("called in a loop, it is slower."));
    assert!(
        !sentences
            .concat()
            .contains(|letter: char| letter.is_ascii_digit())
    );
    let text = reversed.plain_text();
    let row = text.lines().find(|line| line.starts_with("optimised C++"));
    let cells: Vec<&str> = row.unwrap().split_whitespace().collect();
    assert_eq!(cells[2..5], ["2.00×", "0.800×", "0.500×"]);
}

#[test]
fn where_frequency_is_the_slower_no_cause_of_a_lead_is_named() {
    let mut record = in_cpp(0.3, 4.0);
    for sample in &mut record.samples {
        if sample.solver.starts_with("frequency@") && sample.source == Source::Native {
            sample.metrics[0].1 *= 3.0;
        }
    }
    let text = document(&record).plain_text();
    assert!(!text.contains("largest cause"), "{text}");
    // Clearing and using the table take 0.4 ns of full DP's 4.
    let row = text.lines().find(|line| line.starts_with("optimised C++"));
    let share = row.unwrap().split_whitespace().last().unwrap();
    let percent: f64 = share.trim_end_matches('%').parse().unwrap();
    assert!((percent - 10.0).abs() < 2.0, "{text}");
}
