//! The size of a cell, where a file declares one.

use crate::error::spelled;

/// Sides that differ by a smaller share are equal but for rounding, as 2834 and 2835 dots a metre.
const ROUNDING: f64 = 1e-3;
pub(crate) const MILLIMETRES_PER_INCH: f64 = 25.4;
/// For a file that gives only the proportions of a cell.
pub(crate) const NO_UNIT: &str = "units";
/// A raster's unit lies in its projection, which is not read.
pub(crate) const MAP_UNITS: &str = "map units";

/// The sides of a cell that is no square or cube.
#[derive(Debug, Clone, PartialEq)]
pub struct Spacing {
    /// Along the last axes of the matrix. A stack of pictures may declare no depth.
    steps: Vec<f64>,
    unit: String,
}

impl Spacing {
    /// `None` if the steps are equal, or if one is no length, as in a field that was left at 0.
    pub(crate) fn unequal(steps: &[f64], unit: &str) -> Option<Self> {
        let steps: Vec<f64> = steps.iter().map(|step| step.abs()).collect();
        let least = steps.iter().copied().reduce(f64::min)?;
        let differ = steps.iter().any(|step| step / least > 1.0 + ROUNDING);
        let are_lengths = steps.iter().all(|step| step.is_normal());
        let unit = unit.to_owned();
        (differ && are_lengths).then_some(Self { steps, unit })
    }

    /// From the pixels that go into so many `millimetres`, down and across.
    pub(crate) fn of_density(density: [f64; 2], millimetres: Option<f64>) -> Option<Self> {
        let (length, unit) = match millimetres {
            Some(length) => (length, "mm"),
            None => (density[0].max(density[1]), NO_UNIT),
        };
        Self::unequal(&density.map(|pixels| length / pixels), unit)
    }

    /// The axes that it measures, which are the last ones.
    pub fn axes(&self) -> usize {
        self.steps.len()
    }

    /// What a block with these sides in cells measures, such as "5×5×40 mm".
    pub fn measure(&self, sides: &[usize]) -> String {
        let sides = &sides[sides.len().saturating_sub(self.axes())..];
        let length = |(&cells, step): (&usize, &f64)| {
            // Five digits hide the error of single precision.
            let length = cells as f64 * step;
            spelled(format!("{length:.4e}").parse().unwrap_or(length))
        };
        let lengths: Vec<String> = sides.iter().zip(&self.steps).map(length).collect();
        format!("{} {}", lengths.join("×"), self.unit)
    }
}
