//! Plain statistics. Logarithms come from `libm`, which gives the same bits on every machine.

use std::sync::OnceLock;

use itertools::Itertools;
use maxsq_record::Estimator;
use statrs::distribution::{ContinuousCDF, StudentsT};

pub use libm::{exp, log as ln};

/// The arithmetic mean; NaN of nothing.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample standard deviation, which takes two values.
pub fn deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|x| (x - centre) * (x - centre)).sum();
    (values.len() > 1).then(|| (squares / (values.len() - 1) as f64).sqrt())
}

/// The least and the greatest.
pub fn range(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let (least, greatest) = values.into_iter().minmax().into_option()?;
    Some([least, greatest])
}

/// The median; NaN of nothing.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    median_in_place(&mut values.into_iter().collect_vec())
}

fn median_in_place(values: &mut [f64]) -> f64 {
    let count = values.len();
    if count < 3 {
        return mean(values);
    }
    let (lower, &mut upper, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 {
        return upper;
    }
    let next_lower = lower.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    (next_lower + upper) / 2.0
}

/// What is left after dropping floor(`trim` × n) values from each end. Reorders `values`.
pub fn trimmed(values: &mut [f64], trim: f64) -> &[f64] {
    values.sort_unstable_by(f64::total_cmp);
    // 0.29 × 100 falls just short of 29 in floating point.
    let dropped = (trim * values.len() as f64 + 1e-9) as usize;
    let dropped = dropped.min(values.len().saturating_sub(1) / 2);
    &values[dropped..values.len() - dropped]
}

/// One figure from repeated calls. Reorders `calls`.
pub fn summarise(calls: &mut [f64], estimator: Estimator) -> f64 {
    match estimator {
        Estimator::Median => median_in_place(calls),
        Estimator::Mean { trim } => mean(trimmed(calls, trim)),
    }
}

/// The least-squares slope of `ys` against `xs`; NaN unless `xs` vary.
pub fn slope(xs: &[f64], ys: &[f64]) -> f64 {
    let x_mean = mean(xs);
    let y_mean = mean(ys);
    let products = xs.iter().zip(ys).map(|(x, y)| (x - x_mean) * (y - y_mean));
    let squares = xs.iter().map(|x| (x - x_mean) * (x - x_mean));
    products.sum::<f64>() / squares.sum::<f64>()
}

/// The 97.5th percentile of Student's t, to six decimals. `freedom` is at least 1.
pub fn t_critical(freedom: usize) -> f64 {
    const TABULATED: usize = 200;
    static TABLE: [OnceLock<f64>; TABULATED] = [const { OnceLock::new() }; TABULATED];
    let degrees = freedom as f64;
    let t = match TABLE.get(freedom) {
        Some(entry) => *entry.get_or_init(|| exact_t(degrees)),
        None => approximate_t(degrees),
    };
    (t * 1e6).round() / 1e6
}

fn exact_t(degrees: f64) -> f64 {
    let student = StudentsT::new(0.0, 1.0, degrees).expect("freedom is at least 1");
    student.inverse_cdf(0.975)
}

/// The Cornish–Fisher series about the normal quantile, for many degrees of freedom.
fn approximate_t(degrees: f64) -> f64 {
    const NORMAL_QUANTILE: f64 = 1.959_963_985;
    const FIRST_ORDER: f64 = 2.372_271;
    const SECOND_ORDER: f64 = 2.8225;
    NORMAL_QUANTILE + (FIRST_ORDER + SECOND_ORDER / degrees) / degrees
}
