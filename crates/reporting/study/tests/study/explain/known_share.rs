//! The control whose share of cache misses is known.

use maxsq_analysis::Outcome::{Inconclusive, Refuted, Supported};
use maxsq_made_up::{MadeUp, design, solver};
use maxsq_record::{Cause, Contrast, Side, Solver, Source, Step, metric};

use super::world::{CACHE_BOUND, FAULT_BOUND, World};
use crate::{Judged, report_of};

const FOUND: &str = "so it finds that share";

/// `world` with a control that is said to be 20% cache misses. Its step saves `percent` of the gap,
/// give or take `scatter` by the seed.
fn with_control(world: World, percent: f64, scatter: f64) -> MadeUp {
    let named = |name: &str| Solver {
        name: name.into(),
        base: name.into(),
        ..solver("dp-rolling")
    };
    let solvers = ["once", "missing", "hitting"].map(named);
    let mut control = MadeUp::new(&[])
        .part(design("known", &[1000], &[0.5], 6), solvers)
        .measured(Source::Native, |call| {
            let saved = percent + [-scatter, scatter][call.seed as usize % 2];
            let time = match call.solver.name.as_str() {
                "once" => 100.0,
                "missing" => 200.0,
                _ => 200.0 - saved,
            };
            vec![(metric::WALL_NS, time * call.cells())]
        });

    let mut record = world.record();
    record.samples.append(&mut control.samples);
    record.run.solvers.append(&mut control.run.solvers);
    let experiment = &mut record.run.experiment;
    experiment.parts.append(&mut control.run.experiment.parts);
    experiment.contrasts.push(Contrast {
        baseline: "once".into(),
        candidate: "missing".into(),
        part: "known".into(),
        steps: vec![Step::variant(
            Cause::CacheMisses,
            Side::Candidate,
            "hitting",
        )],
        control: true,
        known_share: Some(0.2),
        ..Contrast::default()
    });
    record
}

#[test]
fn a_share_that_is_found_lets_cache_misses_be_ruled_out() {
    let record = with_control(FAULT_BOUND, 21.0, 0.1);
    assert_eq!(record.verdict("H4").verdict, Refuted);
    assert!(report_of(&record).contains(FOUND));
}

#[test]
fn a_share_that_is_too_low_too_high_or_lost_in_noise_does_not() {
    for (percent, scatter) in [(15.0, 2.0), (25.0, 2.0), (20.0, 15.0)] {
        let verdict = with_control(FAULT_BOUND, percent, scatter).verdict("H4");
        assert_eq!(verdict.verdict, Inconclusive, "{percent} ± {scatter}");
        assert!(verdict.sentence.contains("too far off or too uncertain"));
    }
}

#[test]
fn nor_does_a_control_that_was_not_timed() {
    let mut record = with_control(FAULT_BOUND, 20.0, 2.0);
    record.samples.retain(|sample| &*sample.part != "known");
    let verdict = record.verdict("H4");
    assert_eq!(verdict.verdict, Inconclusive);
    assert!(verdict.sentence.contains("measured no share"));
}

#[test]
fn a_missed_share_does_not_speak_against_the_cache() {
    let record = with_control(CACHE_BOUND, 5.0, 2.0);
    assert_eq!(record.verdict("H4").verdict, Supported);
}
