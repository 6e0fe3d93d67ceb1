//! Which counts reach the verdicts where there are hardware counters.

use maxsq_analysis::Evidence::{Hardware, Model, Timing};
use maxsq_analysis::Outcome::{Inconclusive, Mixed, NotTested, Refuted, Supported};
use maxsq_made_up::{Call, MadeUp};
use maxsq_record::metric::{L1D_MISSES, L2_MISSES, LLC_MISSES, in_user_mode};
use maxsq_record::{EventStatus, Source};
use maxsq_study::Verdict;

use super::world::{CACHE_BOUND, FAULT_BOUND, World};
use crate::Judged;

const L1D_DEMAND: &str = "l1d_demand_misses";

/// The hardware counts the L1 misses of `world` under each of `metrics`, times `share`.
fn counting(record: MadeUp, world: World, metrics: &[&str], share: f64) -> MadeUp {
    let mut record = record;
    for metric in metrics {
        record = record.counted(metric, |call| share * world.misses(call).in_all);
    }
    record
}

/// Only the Rust build is in every part, and traced by the model.
fn in_rust(record: &MadeUp, id: &str) -> Verdict {
    let mut by_build = record.verdict(id).by_build.unwrap().into_iter();
    by_build.find(|each| each.build_name() == "Rust").unwrap()
}

fn value(verdict: &Verdict, figure: &str) -> f64 {
    let found = verdict.figure(figure);
    found
        .unwrap_or_else(|| panic!("no {figure} in {verdict:#?}"))
        .estimate
        .value
}

fn set_status(record: &mut MadeUp, metric: &str, status: EventStatus) {
    let mut events = record.run.counters.events.iter_mut();
    let event = events.find(|event| event.name == metric && event.source == Source::Native);
    event.unwrap().status = status;
}

#[test]
fn a_counter_that_is_unchecked_gives_way_to_the_model() {
    let mut record = counting(FAULT_BOUND.record(), FAULT_BOUND, &[L1D_MISSES], 1.0);
    assert_eq!(in_rust(&record, "H3").evidence, [Hardware]);
    set_status(&mut record, L1D_MISSES, EventStatus::Unchecked);
    assert_eq!(in_rust(&record, "H3").evidence, [Model]);
}

#[test]
fn a_counter_that_is_blind_to_the_control_decides_nothing() {
    let record = FAULT_BOUND.record().counted(L1D_MISSES, |_| 0.1);
    let by_build = record.verdict("H3").by_build.unwrap();
    let outcomes: Vec<_> = by_build.iter().map(|each| each.verdict).collect();
    assert_eq!(outcomes, [Supported, Inconclusive, Inconclusive]);
    assert_eq!(by_build[0].evidence, [Model]);
}

#[test]
fn h3_takes_each_level_from_its_best_source_and_names_one_that_is_missing() {
    let mut record = counting(
        FAULT_BOUND.record(),
        FAULT_BOUND,
        &[L1D_MISSES, LLC_MISSES],
        1.0,
    );
    let h3 = in_rust(&record, "H3");
    assert_eq!(h3.verdict, Supported);
    assert!(
        h3.sentence
            .ends_with("No trusted instrument counted L2 misses, so they are left out.")
    );

    set_status(&mut record, LLC_MISSES, EventStatus::FailedCheck);
    assert!(
        in_rust(&record, "H3")
            .sentence
            .contains("counted L2 and last-level misses, so")
    );

    // By the model, both solvers miss the last level alike.
    let record = record.simulated(Source::Model, LLC_MISSES, |_| 0.02);
    let h3 = in_rust(&record, "H3");
    assert_eq!(h3.verdict, Mixed);
    assert_eq!(h3.evidence, [Hardware, Model]);
    let stated = "Last-level misses per cell are 0.0200 for full DP and 0.0200 for frequency, by \
                  cache model";
    assert!(h3.sentence.contains(stated), "{}", h3.sentence);
    let source = |figure| h3.figure(figure).unwrap().evidence;
    assert_eq!(source("L1 misses per cell, dp-full"), Some(Hardware));
    assert_eq!(source("last-level misses per cell, dp-full"), Some(Model));
}

#[test]
fn a_run_that_counts_the_kernel_is_judged_as_one_that_may_not() {
    let unprivileged = counting(FAULT_BOUND.record(), FAULT_BOUND, &[L1D_MISSES], 1.0);
    let with_kernel = |call: &Call| FAULT_BOUND.misses(call).in_all + 5.0;
    let mut root = counting(
        FAULT_BOUND.record(),
        FAULT_BOUND,
        &[&in_user_mode(L1D_MISSES)],
        1.0,
    )
    .counted(L1D_MISSES, with_kernel)
    .counted(L2_MISSES, with_kernel);
    root.run.counters.kernel_counted = true;
    for id in ["H2", "H3"] {
        assert_eq!(in_rust(&root, id).evidence, [Hardware]);
        assert_eq!(root.verdict(id), unprivileged.verdict(id));
    }
}

#[test]
fn demand_misses_decide_h3_where_the_hardware_has_no_other_count() {
    let record = counting(FAULT_BOUND.record(), FAULT_BOUND, &[L1D_DEMAND], 0.5);
    let h3 = in_rust(&record, "H3");
    assert_eq!(h3.verdict, Supported);
    assert_eq!(h3.evidence, [Hardware]);
    assert!(
        h3.sentence
            .starts_with("L1 demand misses per cell are 0.0391 for full DP")
    );
}

#[test]
fn demand_misses_stand_beside_a_count_of_all_misses() {
    let record = counting(FAULT_BOUND.record(), FAULT_BOUND, &[L1D_MISSES], 1.0);
    let h3 = in_rust(&counting(record, FAULT_BOUND, &[L1D_DEMAND], 0.5), "H3");
    let all = value(&h3, "L1 misses per cell, dp-full");
    let demand = value(&h3, "L1 demand misses per cell, dp-full");
    assert!((demand / all - 0.5).abs() < 1e-3, "{demand} of {all}");
}

#[test]
fn demand_misses_can_support_h2_and_never_refute_it() {
    let many = in_rust(
        &counting(CACHE_BOUND.record(), CACHE_BOUND, &[L1D_DEMAND], 0.5),
        "H2",
    );
    assert_eq!(many.verdict, Supported);
    assert_eq!(many.evidence, [Hardware]);

    for (world, outcome) in [(CACHE_BOUND, Supported), (FAULT_BOUND, Refuted)] {
        let mut prefetched = counting(world.record(), world, &[L1D_DEMAND], 0.01);
        let h2 = in_rust(&prefetched, "H2");
        assert_eq!(h2.verdict, outcome);
        assert_eq!(h2.figures[0].evidence, Some(Model));
        assert_eq!(h2.evidence, [Hardware, Model]);

        prefetched
            .samples
            .retain(|sample| sample.source == Source::Native);
        assert_eq!(in_rust(&prefetched, "H2").verdict, NotTested);
    }
}

#[test]
fn h4_shows_the_demand_misses_that_the_cache_step_removes() {
    let h4 = in_rust(
        &counting(CACHE_BOUND.record(), CACHE_BOUND, &[L1D_DEMAND], 0.5),
        "H4",
    );
    assert_eq!(h4.evidence, [Timing, Hardware]);
    // The ring spares the top reads, and the four lines in 64 cells that hold the table.
    let removed = value(&h4, "L1 demand misses per cell that it removes");
    assert!(
        (removed - 0.5 * (0.5 + 4.0 / 64.0)).abs() < 1e-3,
        "{removed}"
    );
}
