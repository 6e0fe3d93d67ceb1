//! The slope and intercept with which NIfTI and GDAL turn a stored number into its value.

use std::ops::RangeInclusive;

use crate::Options;
use crate::error::spelled;
use crate::sample::Kind;

/// The share of a step by which a slope of single precision can misplace a 16-bit number.
const SLOPE_ERROR: f64 = 0.01;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Scaling {
    slope: f64,
    intercept: f64,
    stores_integers: bool,
}

impl Scaling {
    /// `None` if it changes nothing. As in nibabel, so does a slope of 0 or NaN.
    pub fn new(slope: f64, intercept: f64, stored: Kind) -> Option<Self> {
        let intercept = if intercept.is_finite() {
            intercept
        } else {
            0.0
        };
        let applies = slope.is_normal() && (slope != 1.0 || intercept != 0.0);
        applies.then_some(Self {
            slope,
            intercept,
            stores_integers: stored != Kind::Float,
        })
    }

    /// What a stored number stands for. nibabel spreads labels over the whole range of the stored
    /// integers, so the integer nearest to a whole value stands for exactly that.
    pub fn value(self, stored: f64) -> f64 {
        let value = stored * self.slope + self.intercept;
        // Adding 0 takes the sign off -0.
        let whole = value.round() + 0.0;
        let noise = (value.abs() + self.intercept.abs()) * f64::from(f32::EPSILON);
        let is_nearest = (value - whole).abs() <= self.slope.abs() / 2.0 + noise;
        if self.stores_integers && self.slope.abs() < 1.0 && is_nearest {
            whole
        } else {
            value
        }
    }

    /// "scales by 2 and shifts by -1".
    fn words(self) -> String {
        let slope = spelled(self.slope);
        let intercept = spelled(self.intercept);
        format!("scales by {slope} and shifts by {intercept}")
    }

    /// Tells of the scaling where no flag is given.
    pub fn note(self, is_applied: bool) -> String {
        let taken = if is_applied {
            "the values of the"
        } else {
            "the"
        };
        format!(
            "took {taken} stored numbers, which this file {}",
            self.words()
        )
    }

    /// Warns that a flag means stored numbers. Gives the flag that means its scaled value, if that
    /// lies among the file's `stored` numbers.
    pub fn warning(self, options: &Options, stored: RangeInclusive<f64>) -> Option<String> {
        let wanted = options.threshold.or(options.value)?;
        let warning = format!(
            "--threshold and --value mean stored numbers, which this file {}",
            self.words()
        );
        let number = self.stored(wanted, false);
        if !stored.contains(&number) {
            return Some(warning);
        }
        let threshold = spelled(self.stored(wanted, true));
        let wanted = spelled(wanted);
        let number = spelled(number);
        let flag = match options.threshold {
            None => format!("--value {number}"),
            Some(_) if self.slope > 0.0 => format!("--threshold {threshold}"),
            Some(_) => format!("--threshold {threshold} --invert"),
        };
        Some(format!(
            "{warning}; a scaled value of {wanted} is stored as {number}; for that, give {flag}"
        ))
    }

    /// The stored number for `value`; as a threshold, the least above the cut that it makes.
    fn stored(self, value: f64, is_threshold: bool) -> f64 {
        let exact = (value - self.intercept) / self.slope;
        if !self.stores_integers {
            return exact;
        }
        let nearest = exact.round() + 0.0;
        let is_hit = (exact - nearest).abs() < SLOPE_ERROR || self.value(nearest) == value;
        match (is_threshold, is_hit) {
            (true, false) => exact.ceil() + 0.0,
            (true, true) if self.slope < 0.0 => nearest + 1.0,
            _ => nearest,
        }
    }
}
