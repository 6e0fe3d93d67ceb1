//! Numbers with the digits that mean something.

use std::ops::Range;

/// Sizes outside this range are written with an exponent.
const WITHOUT_EXPONENT: Range<f64> = 1e-5..1e15;
/// From this size on, three significant digits leave no decimals.
const WHOLE_FROM: f64 = 99.95;
/// A margin below this is rounding error, and says nothing of a figure's digits.
const LEAST_MARGIN: f64 = 1e-4;
/// A margin keeps a second digit where it starts with less than this.
const SECOND_DIGIT_BELOW: f64 = 3.5;

/// Three significant digits, or a whole number with its thousands grouped.
pub fn number(value: f64) -> String {
    if !value.is_finite() {
        return "–".into();
    }
    if value == 0.0 {
        return "0".into();
    }
    let size = value.abs();
    let sign = if value < 0.0 { "−" } else { "" };
    if !WITHOUT_EXPONENT.contains(&size) {
        return format!("{sign}{size:.2e}");
    }
    if size >= WHOLE_FROM {
        return format!("{sign}{}", count(size.round() as u64));
    }
    let decimals = (2 - rounded_exponent(size)).max(0) as usize;
    format!("{sign}{size:.decimals$}")
}

/// The power of ten after rounding to three digits, so that 9.996 counts as 10.0.
fn rounded_exponent(size: f64) -> i32 {
    let scientific = format!("{size:.2e}");
    let (_, exponent) = scientific.split_once('e').expect("the size is finite");
    exponent.parse().expect("an exponent is a whole number")
}

/// The decimals that mean something in a figure of about `size` that is known to within `margin`.
/// `None` if the figure is best shown as a plain [`number`].
pub fn decimals(size: f64, margin: f64) -> Option<usize> {
    let of_three_digits = decimals_of(size.abs().max(margin));
    // Of the three digits that `number` gives, only the first is supported.
    let supported = decimals_of(margin / SECOND_DIGIT_BELOW).saturating_sub(2);
    (margin >= LEAST_MARGIN && of_three_digits > 0).then_some(of_three_digits.min(supported))
}

/// How many characters follow the point when `value` is shown as a [`number`].
fn decimals_of(value: f64) -> usize {
    match number(value).split_once('.') {
        Some((_, decimals)) => decimals.len(),
        None => 0,
    }
}

/// `value` to so many decimals. Without them, or with thousands to group, it is a [`number`].
pub fn rounded(value: f64, decimals: Option<usize>) -> String {
    let Some(decimals) = decimals.filter(|_| value.abs() < 1000.0) else {
        return number(value);
    };
    let digits = format!("{:.decimals$}", value.abs());
    let is_zero = digits.chars().all(|digit| matches!(digit, '0' | '.'));
    let sign = if value < 0.0 && !is_zero { "−" } else { "" };
    format!("{sign}{digits}")
}

/// A percentage without decimals, such as `−2%`.
pub fn percent(value: f64) -> String {
    rounded(value, Some(0)) + "%"
}

/// Such as `1,234,567`.
pub fn count(value: u64) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", count(value / 1000), value % 1000),
    }
}
