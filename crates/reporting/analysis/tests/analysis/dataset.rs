//! From samples to each seed's figure.

use maxsq_analysis::{Dataset, Error, Evidence};
use maxsq_made_up::{MadeUp, built, design, solver};
use maxsq_record::metric::{CPU_NS, L1D_MISSES, SYSTEM_NS, WALL_NS};
use maxsq_record::{Estimator, EventStatus, Iterations, Part, Source, flag};

fn one_case(estimator: Estimator) -> MadeUp {
    let part = Part {
        estimator,
        iterations: Iterations::fixed(5),
        ..design("main", &[10], &[0.5], 2)
    };
    MadeUp::new(&[])
        .part(part, [solver("frequency")])
        .measured(Source::Native, |call| {
            let value =
                [90.0, 1.0, 2.0, 10.0, 3.0][call.iteration as usize - 1] * f64::from(call.seed);
            vec![
                (WALL_NS, value),
                (SYSTEM_NS, value),
                (CPU_NS, value),
                (L1D_MISSES, value),
            ]
        })
}

fn figures(record: &MadeUp, metric: &str) -> Vec<f64> {
    let data = record.dataset();
    data.per_seed(&data.cases("main")[0], "frequency", Source::Native, metric)
        .values()
        .into()
}

#[test]
fn calls_are_summarised_by_the_estimator_but_cpu_time_by_its_mean() {
    assert_eq!(figures(&one_case(Estimator::Median), WALL_NS), [3.0, 6.0]);
    assert_eq!(
        figures(&one_case(Estimator::Mean { trim: 0.2 }), WALL_NS),
        [5.0, 10.0]
    );
    assert_eq!(
        figures(&one_case(Estimator::Median), SYSTEM_NS),
        [21.2, 42.4]
    );
    assert_eq!(figures(&one_case(Estimator::Median), "cycles"), [0.0; 0]);
}

#[test]
fn cpu_time_comes_from_the_operating_system() {
    assert_eq!(
        Evidence::of(CPU_NS, Source::Native),
        Evidence::OperatingSystem
    );
    assert_eq!(figures(&one_case(Estimator::Median), CPU_NS), [3.0, 6.0]);
}

#[test]
fn the_deviation_of_calls_is_pooled_after_trimming() {
    let data = one_case(Estimator::Mean { trim: 0.2 }).dataset();
    let variances = [19.0_f64, 76.0];
    let found = data
        .call_deviation(&data.cases("main")[0], "frequency")
        .unwrap();
    assert!((found - ((variances[0] + variances[1]) / 2.0).sqrt()).abs() < 1e-9);
}

#[test]
fn a_doubled_sample_is_an_error_that_names_it() {
    let mut record = one_case(Estimator::Median);
    record.samples.push(record.samples[6].clone());
    let error = Dataset::fold(record.run, &mut record.samples.into_iter().map(Ok)).unwrap_err();
    assert!(matches!(error, Error::Doubled(_)));
    assert!(
        error
            .to_string()
            .contains("frequency on 10×10, density 0.5, seed 2, iteration 2"),
        "{error}"
    );
}

#[test]
fn samples_without_their_huge_pages_give_no_figure() {
    let mut record = one_case(Estimator::Median);
    record.samples[..5]
        .iter_mut()
        .for_each(|sample| sample.flags.push(flag::NO_HUGE_PAGES.into()));
    assert_eq!(figures(&record, WALL_NS), [6.0]);
    assert_eq!(record.dataset().flags()[flag::NO_HUGE_PAGES], 5);
}

#[test]
fn the_best_source_is_the_most_direct_one_that_is_trusted() {
    let misses = |record: MadeUp, source| record.measured(source, |_| vec![(L1D_MISSES, 1.0)]);
    let mut record = misses(
        misses(one_case(Estimator::Median), Source::Model),
        Source::Valgrind,
    );
    let best = |record: &MadeUp| record.dataset().best_source("main", L1D_MISSES);
    assert_eq!(best(&record), Some(Source::Native));
    for status in [EventStatus::Unchecked, EventStatus::FailedCheck] {
        record.run.counters.events[0].status = status;
        assert_eq!(best(&record), Some(Source::Valgrind));
        assert_eq!(figures(&record, L1D_MISSES), [0.0; 0]);
    }
    record
        .samples
        .retain(|sample| sample.source != Source::Valgrind);
    assert_eq!(best(&record), Some(Source::Model));
}

#[test]
fn a_solver_meets_the_reference_of_its_own_build_and_shape() {
    let solvers = [
        solver("frequency"),
        built("frequency", "g++ -O0"),
        built("dp-full", "g++ -O0"),
        built("mine", "library"),
        solver("rectangle-stack"),
    ];
    let data = MadeUp::new(&[])
        .part(design("main", &[10], &[0.5], 2), solvers)
        .dataset();
    let part = &data.run().experiment.parts[0];
    let references: Vec<_> = data
        .solvers(part)
        .iter()
        .map(|solver| data.reference(part, solver).map(|found| &*found.name))
        .collect();
    assert_eq!(
        references,
        [
            None,
            None,
            Some("frequency@g++ -O0"),
            Some("frequency"),
            None,
            Some("frequency")
        ]
    );
}

#[test]
fn an_overview_pairs_within_a_part_and_finds_the_extremes() {
    let solvers = || ["dp-full", "frequency"].map(solver);
    let data = MadeUp::new(&[])
        .part(design("main", &[400, 100], &[0.5], 3), solvers())
        .part(design("other", &[100], &[0.5], 3), solvers())
        .timed(
            |call| match (call.part, &*call.solver.name, call.size.rows) {
                ("other", ..) => 50.0,
                (_, "dp-full", 100) => 0.5,
                (_, "dp-full", _) => 8.0,
                _ => 1.0,
            },
        )
        .dataset();
    let overview = data
        .overview(
            &data.run().experiment.parts[0],
            data.solver("dp-full").unwrap(),
        )
        .unwrap();
    let standing = overview.standing.unwrap();
    assert_eq!(standing.mean.show("×"), "2.00× [2.00, 2.00]");
    assert_eq!((standing.slower, standing.faster), (1, 1));
    let range = standing.range.map(|end| format!("{end:.6}"));
    assert_eq!(range, ["0.500000", "8.000000"]);
}
