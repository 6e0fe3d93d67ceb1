//! The break-even price of a page fault, and the prediction that can be wrong.

use maxsq_made_up::{MadeUp, design, solver};
use maxsq_record::metric::{PAGE_FAULTS, WALL_NS};
use maxsq_record::{Cause, Claims, Contrast, Heap, Measured, Side, Solver, Source, Step};

use crate::{Judged, report_of};

/// Full DP leads by 0.5 ns a cell on a kept heap, and otherwise faults once in 1000 cells.
fn record(true_price_ns: f64, calibrated_price_ns: f64) -> MadeUp {
    let kept = Solver {
        name: "kept".into(),
        heap: Heap::Kept,
        ..solver("dp-full")
    };
    let solvers = [solver("frequency"), solver("dp-full"), kept];
    let mut record = MadeUp::new(&[Claims::Explanation])
        .part(design("main", &[1000], &[0.5], 4), solvers)
        .measured(Source::Native, |call| {
            let (time, faults) = match (&*call.solver.base, call.solver.heap) {
                ("frequency", _) => (2.0, 0.0),
                (_, Heap::Kept) => (1.5, 0.0),
                _ => (1.5, call.cells() / 1000.0),
            };
            let wall_ns = time * call.cells() + true_price_ns * faults;
            vec![(WALL_NS, wall_ns), (PAGE_FAULTS, faults)]
        });
    record.run.experiment.contrasts.push(Contrast {
        in_loop: None,
        baseline: "frequency".into(),
        candidate: "dp-full".into(),
        part: "main".into(),
        input: Some("random".into()),
        steps: vec![Step::variant(Cause::PageFaults, Side::Candidate, "kept")],
        control: false,
        known_share: None,
    });
    record.run.machine.measured = Some(Measured {
        page_fault_ns: Some(calibrated_price_ns),
        ..Measured::default()
    });
    record
}

#[test]
fn the_price_is_the_lead_on_a_kept_heap_over_the_faults() {
    for true_price_ns in [200.0, 3000.0] {
        let verdicts = record(true_price_ns, 1000.0).verdicts();
        let r1 = verdicts.iter().find(|verdict| verdict.id == "R1").unwrap();
        let figures = &r1.by_build.as_ref().unwrap()[0].figures;
        let price = figures
            .iter()
            .find(|each| each.name.starts_with("break-even"));
        assert!((price.unwrap().estimate.value - 500.0).abs() < 1e-6);
    }
}

#[test]
fn a_calibrated_price_on_the_wrong_side_is_reported_as_wrong() {
    for (true_price_ns, calibrated_price_ns, right) in
        [(3000.0, 2500.0, 1), (200.0, 250.0, 1), (200.0, 2500.0, 0)]
    {
        let report = report_of(&record(true_price_ns, calibrated_price_ns));
        let expected = format!("picks the winner in {right} of 1 clear case.");
        assert!(report.contains(&expected), "{report}");
    }
}
