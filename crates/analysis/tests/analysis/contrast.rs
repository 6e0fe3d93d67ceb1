//! A planted cost must be named, whether or not an intervention can take it away.

use maxsq_analysis::contrast::{Kind, splits};
use maxsq_made_up::{Call, MadeUp, design, solver};
use maxsq_record::metric::*;
use maxsq_record::{Cause, Contrast, Heap, Measured, MeasuredCache, Part, Solver, Source, Step};

pub fn prices() -> Measured {
    let cache = |level, latency_ns| MeasuredCache {
        level,
        bytes: 1 << (10 + 5 * level),
        latency_ns,
    };
    Measured {
        caches: vec![cache(1, 1.0), cache(2, 5.0)],
        memory_latency_ns: Some(105.0),
        page_fault_ns: Some(2000.0),
        page_zeroing_ns: Some(500.0),
        branch_miss_ns: Some(10.0),
        clock_ghz: Some(2.0),
        ..Measured::default()
    }
}

/// What the planted solver has more of in a cell: nanoseconds, and one event.
type Extra = (f64, &'static str, f64);
const NOTHING: Extra = (0.0, INSTRUCTIONS, 0.0);

/// The record that `maxsq why plain planted` would make.
fn record(extra: impl Fn(&Call) -> Extra) -> MadeUp {
    let kept = Solver {
        name: "kept".into(),
        heap: Heap::Kept,
        ..solver("planted")
    };
    let patterns = |names: &[&str], part: Part| Part {
        patterns: names.iter().map(|&name| name.into()).collect(),
        ..part
    };
    let per_cell = |call: &Call, metric: &str, usual: f64| {
        let (time, event, count) = if call.solver.family == "planted" {
            extra(call)
        } else {
            NOTHING
        };
        let more = [(WALL_NS, time), (event, count)]
            .into_iter()
            .filter(|(name, _)| *name == metric);
        (usual + more.map(|(_, more)| more).sum::<f64>()) * call.cells()
    };
    let mut record = MadeUp::new(&[])
        .part(
            patterns(&["random", "periodic"], design("large", &[1500], &[0.5], 8)),
            [solver("plain"), solver("planted"), kept.clone()],
        )
        .part(
            patterns(&["periodic"], design("small", &[150], &[0.5], 8)),
            [solver("plain"), kept],
        )
        .measured(Source::Native, |call| {
            vec![
                (WALL_NS, per_cell(call, WALL_NS, 2.0) * call.noise(0.02)),
                (PAGE_FAULTS, per_cell(call, PAGE_FAULTS, 0.0)),
            ]
        })
        .measured(Source::Valgrind, |call| {
            let usual = [
                (INSTRUCTIONS, 10.0),
                (BRANCHES, 1.0),
                (BRANCH_MISSES, 0.0),
                (L1D_MISSES, 0.02),
                (LLC_MISSES, 0.0),
            ];
            usual
                .map(|(metric, count)| (metric, per_cell(call, metric, count)))
                .into()
        });
    record.run.machine.measured = Some(prices());
    record.run.experiment.contrasts.push(Contrast {
        baseline: "plain".into(),
        candidate: "planted".into(),
        part: "large".into(),
        input: Some("random".into()),
        steps: vec![
            Step {
                solvers: [None, Some("kept".into())].into(),
                ..Step::automatic(Cause::PageFaults, "kept")
            },
            Step::predictable_input(),
            Step {
                part: Some("small".into()),
                ..Step::automatic(Cause::CacheMisses, "small")
            },
        ],
        control: false,
    });
    record
}

#[track_caller]
fn assert_largest(record: &MadeUp, cause: Cause, kind: Kind, ns_per_cell: f64) {
    let data = record.dataset();
    let split = splits(&data).remove(0);
    let largest = split.largest().unwrap();
    assert_eq!(
        (largest.cause, largest.kind),
        (cause, kind),
        "{}",
        split.as_json()
    );
    assert!(
        (largest.ns_per_cell.value / ns_per_cell - 1.0).abs() < 0.05,
        "{}",
        split.as_json()
    );
    let total: f64 = split
        .causes
        .iter()
        .map(|share| share.ns_per_cell.value)
        .sum();
    assert!((total - split.gap.value).abs() < 1e-9);
}

fn only_if(condition: bool, extra: Extra) -> Extra {
    if condition { extra } else { NOTHING }
}

#[test]
fn a_cost_that_an_intervention_removes_is_measured() {
    let faults = record(|call| {
        only_if(
            call.solver.heap == Heap::Returned,
            (4.0, PAGE_FAULTS, 0.002),
        )
    });
    assert_largest(&faults, Cause::PageFaults, Kind::Intervention, 4.0);
    let data = faults.dataset();
    let parts = splits(&data).remove(0).causes.remove(0).parts;
    assert_eq!(parts[1].name, "zeroing new memory");
    assert!((parts[1].ns_per_cell.value - 1.0).abs() < 0.01);

    let branches = record(|call| only_if(call.input == "random", (5.0, BRANCH_MISSES, 0.5)));
    assert_largest(&branches, Cause::BranchMisses, Kind::Intervention, 5.0);
    let misses = record(|call| only_if(call.part == "large", (3.0, L1D_MISSES, 1.0)));
    assert_largest(&misses, Cause::CacheMisses, Kind::Intervention, 3.0);
    assert_largest(
        &record(|_| (3.0, INSTRUCTIONS, 9.0)),
        Cause::Instructions,
        Kind::Remainder,
        3.0,
    );
}

#[test]
fn a_cost_that_no_intervention_removes_is_estimated_within_what_the_clock_leaves() {
    assert_largest(
        &record(|_| (5.0, PAGE_FAULTS, 0.002)),
        Cause::PageFaults,
        Kind::Estimate,
        4.0,
    );
    assert_largest(
        &record(|_| (6.0, BRANCH_MISSES, 0.5)),
        Cause::BranchMisses,
        Kind::Estimate,
        5.0,
    );
    // At their whole price these would cost 50 ns.
    assert_largest(
        &record(|_| (6.0, LLC_MISSES, 0.5)),
        Cause::CacheMisses,
        Kind::Estimate,
        6.0,
    );
}

#[test]
fn shrinking_does_not_count_where_it_changes_something_else() {
    // A fixed cost for each call grows a hundredfold for each cell.
    let fixed = record(|call| (9e6 / call.cells(), PAGE_FAULTS, 4000.0 / call.cells()));
    assert_largest(
        &fixed,
        Cause::PageFaults,
        Kind::Estimate,
        4000.0 * 2000.0 / 1500.0 / 1500.0,
    );
    // A predictor learns the solver's own random numbers on a small matrix.
    let learnt = record(|call| {
        (
            if call.part == "large" { 6.0 } else { 1.0 },
            BRANCH_MISSES,
            0.5,
        )
    });
    assert_largest(&learnt, Cause::BranchMisses, Kind::Estimate, 5.0);
}

#[test]
fn the_slower_solver_may_be_the_baseline_and_equals_have_no_cause() {
    let mut swapped = record(|call| only_if(call.input == "random", (5.0, BRANCH_MISSES, 0.5)));
    let contrast = &mut swapped.run.experiment.contrasts[0];
    std::mem::swap(&mut contrast.baseline, &mut contrast.candidate);
    contrast.steps[0].solvers = [Some("kept".into()), None].into();
    assert_largest(&swapped, Cause::BranchMisses, Kind::Intervention, -5.0);
    assert!(splits(&record(|_| NOTHING).dataset())[0].as_json()["largest_cause"].is_null());
}

#[test]
fn a_cause_that_was_neither_removed_nor_counted_is_left_out() {
    let mut record = record(|_| (3.0, INSTRUCTIONS, 9.0));
    record
        .samples
        .retain(|sample| sample.source == Source::Native && &*sample.part == "large");
    let data = record.dataset();
    assert!(splits(&data)[0].share(Cause::CacheMisses).is_none());
}
