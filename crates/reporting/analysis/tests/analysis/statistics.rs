//! Each expected value names the SciPy or NumPy function that gave it.

use maxsq_analysis::stats::{deviation, median, slope, summarise, t_critical};
use maxsq_analysis::text::{commit, list, names, number};
use maxsq_analysis::{Estimate, PerSeed, bootstrap};
use maxsq_record::Estimator;
use rand::RngExt;
use rand_mt::Mt;

const A: [f64; 10] = [12.1, 9.8, 11.4, 10.3, 15.9, 10.9, 11.7, 9.5, 10.6, 12.8];
const B: [f64; 10] = [4.2, 3.1, 3.9, 3.8, 4.4, 3.3, 4.1, 3.0, 3.7, 3.9];

fn per_seed(values: &[f64]) -> PerSeed {
    (1..).zip(values.iter().copied()).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 2e-6, "{found} is not {expected}");
}

#[track_caller]
fn assert_estimate(found: Option<Estimate>, [value, low, high]: [f64; 3]) {
    let found = found.unwrap();
    assert_near(found.value, value);
    assert_near(found.low.unwrap(), low);
    assert_near(found.high.unwrap(), high);
}

#[test]
fn plain_statistics_match_scipy() {
    // std(ddof=1), median, linregress
    assert_near(deviation(&A).unwrap(), 1.854_723_699);
    assert_near(median(A), 11.15);
    assert_near(slope(&B, &A), 3.145_161_290);
    // trim_mean
    for (count, trim, expected) in [
        (10, 0.1, 11.2),
        (9, 0.1, 11.355_555_556),
        (10, 0.25, 11.166_666_667),
    ] {
        assert_near(
            summarise(&mut A[..count].to_vec(), Estimator::Mean { trim }),
            expected,
        );
    }
    // t.ppf(0.975, freedom)
    let critical = [
        (1, 12.706_205),
        (2, 4.302_653),
        (9, 2.262_157),
        (199, 1.971_957),
        (200, 1.971_896),
        (5000, 1.960_439),
    ];
    critical
        .into_iter()
        .for_each(|(freedom, expected)| assert_near(t_critical(freedom), expected));
}

#[test]
fn intervals_match_scipy() {
    let a = per_seed(&A);
    let b = per_seed(&B);
    // ttest_1samp, ttest_rel, and gmean with ttest_rel on logarithms
    assert_estimate(a.mean(), [11.5, 10.173_210_593, 12.826_789_407]);
    assert_estimate(a.difference(&b), [7.76, 6.681_309_676, 8.838_690_324]);
    assert_estimate(a.ratio(&b), [3.065_070_865, 2.877_330_35, 3.265_061_1]);
    // bootstrap(paired=True, n_resamples=200_000).standard_error
    let margin = 0.089_314 * 2.262_157 * (10.0_f64 / 9.0).sqrt();
    let found = bootstrap(&[a, b], |means| means[0] / means[1]).unwrap();
    assert_near(found.value, 3.074_866_310);
    assert!(
        ((found.high.unwrap() - found.value) / margin - 1.0).abs() < 0.05,
        "{found:?}"
    );
}

#[test]
fn intervals_cover_the_truth_95_times_in_100_even_from_few_seeds() {
    const TRIALS: usize = 400;
    let mut random = Mt::new(1);
    let mut noise =
        move || (0.1 * ((0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0)).exp();
    for seeds in [2, 3, 5, 10] {
        let mut covered = [0; 2];
        for _ in 0..TRIALS {
            let matrices: Vec<f64> = (0..seeds).map(|_| noise()).collect();
            let mut times = |factor: f64| {
                per_seed(
                    &matrices
                        .iter()
                        .map(|time| factor * time * noise())
                        .collect::<Vec<_>>(),
                )
            };
            let slow = times(3.0);
            let fast = times(1.0);
            let estimates = [
                slow.ratio(&fast),
                bootstrap(&[slow, fast], |means| means[0] / means[1]),
            ];
            for (count, estimate) in covered.iter_mut().zip(estimates) {
                let (low, high) = estimate.unwrap().interval().unwrap();
                *count += usize::from((low..high).contains(&3.0));
            }
        }
        // 95% of 400 is 380, with a standard deviation of 4.4.
        assert!(
            covered.iter().all(|count| (367..=393).contains(count)),
            "{seeds} seeds: {covered:?}"
        );
    }
}

#[test]
fn many_seeds_resampled_in_groups_give_the_same_width() {
    let mut random = Mt::new(2);
    let values = per_seed(&(0..5050).map(|_| random.random()).collect::<Vec<f64>>());
    let exact = values.mean().unwrap();
    let grouped = bootstrap(&[values], |means| means[0]).unwrap();
    assert_near(grouped.value, exact.value);
    let width = |estimate: Estimate| estimate.high.unwrap() - estimate.low.unwrap();
    assert!((width(grouped) / width(exact) - 1.0).abs() < 0.2);
}

#[test]
fn only_shared_seeds_are_paired_and_one_gives_no_interval() {
    let a: PerSeed = [(1, 100.0), (2, 6.0)].into_iter().collect();
    let b: PerSeed = [(3, 1.0), (2, 3.0)].into_iter().collect();
    for estimate in [
        a.ratio(&b),
        bootstrap(&[a.clone(), b], |means| means[0] / means[1]),
    ]
    .map(Option::unwrap)
    {
        assert_near(estimate.value, 2.0);
        assert!(estimate.interval().is_none() && !estimate.above(0.0) && !estimate.below(9.0));
    }
    assert_eq!(a.ratio(&PerSeed::default()), None);
    assert_eq!(a.ratio(&per_seed(&[0.0, 0.0])), None);
    assert_eq!(per_seed(&[0.0, 0.0]).ratio(&a).unwrap().value, 0.0);
}

#[test]
fn the_least_is_above_a_bound_only_if_all_are() {
    let both = [
        Estimate::around(2.0, Some(0.5), 3),
        Estimate::around(3.0, Some(2.5), 3),
    ];
    assert_estimate(Estimate::least(both), [2.0, 0.5, 2.5]);
    assert_estimate(Estimate::greatest(both), [3.0, 1.5, 5.5]);
}

#[test]
fn numbers_keep_three_digits() {
    let values = [0.0, 0.012_345, 9.996, -45.67, 99.96, 1_234_567.8, 2e-9];
    assert_eq!(
        values.map(number),
        [
            "0",
            "0.0123",
            "10.0",
            "−45.7",
            "100",
            "1,234,568",
            "2.00e-9"
        ]
    );
    let wild = Estimate {
        high: Some(1.6e14),
        ..Estimate::around(2.0, Some(1.0), 2)
    };
    assert_eq!(wild.show("×"), "2.0× [1.0, 2e14]");
    let shown = [
        (1.03, 0.081),
        (3.0, 0.25),
        (-0.006, 0.4),
        (41.3, 12.0),
        (0.0787, 0.0002),
        (1234.5, 20.0),
    ];
    assert_eq!(
        shown.map(|(value, margin)| Estimate::around(value, Some(margin), 2).show("")),
        [
            "1.03 [0.95, 1.11]",
            "3.00 [2.75, 3.25]",
            "0.0 [−0.4, 0.4]",
            "41 [29, 53]",
            "0.0787 [0.0785, 0.0789]",
            "1,235 [1,215, 1,255]"
        ]
    );
    assert_eq!(list(1..=3), "1, 2 and 3");
    assert_eq!(list(1..=50), "1, 2, 3, 4, 5, 6, … 50 (50 in all)");
    assert_eq!(names(["Desk, Zen 4", "laptop"]), "“Desk, Zen 4” and laptop");
    assert_eq!(commit("0123456789abcdef-dirty"), "0123456789ab-dirty");
}
