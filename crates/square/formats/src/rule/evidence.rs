//! What a file has shown of its values.

use std::ops::RangeInclusive;

use super::border::Border;
use super::census::{Census, Levels};
use super::{Gaps, Scale};
use crate::error::spelled;
use crate::ros::RosMap;
use crate::sample::Sample;
use crate::scaling::Scaling;

/// Lossy compression leaves black and white within this share of the range.
pub(super) const RINGING: f64 = 1.0 / 16.0;

/// The values in the one slice or channel that is read of an array.
#[derive(Default)]
pub(super) struct Part {
    pub values: Census,
    pub unscaled: Census,
}

pub(crate) struct Evidence {
    pub scale: Scale,
    /// The values of the pixels that are neither transparent nor nodata.
    pub values: Census,
    /// What turned stored numbers into those values, and the numbers before it did.
    pub scaling: Option<Scaling>,
    pub(super) unscaled: Census,
    /// The rule follows the whole array, so that all slices share it, but advice follows this.
    pub(super) part: Option<Part>,
    pub(super) border: Option<Border>,
    has_rows: bool,
    /// The user has given `--invert`.
    pub(super) is_inverted: bool,
    pub(super) alphas: Census,
    pub(super) transparent: usize,
    pub(super) nodata: usize,
    /// The alpha of an opaque pixel.
    pub opaque: f64,
    /// The number that `--channel` has for alpha.
    pub alpha_channel: Option<usize>,
    pub zero_is_nodata: bool,
    /// Some visible pixel is not grey.
    pub is_coloured: bool,
    /// Compression has blurred the levels.
    pub is_lossy: bool,
    pub(super) is_single_precision: bool,
    pub ros: Option<RosMap>,
}

impl Evidence {
    pub(super) fn new(scale: Scale, is_inverted: bool) -> Self {
        Self {
            scale,
            values: Census::default(),
            scaling: None,
            unscaled: Census::default(),
            part: None,
            border: None,
            has_rows: false,
            is_inverted,
            alphas: Census::default(),
            transparent: 0,
            nodata: 0,
            opaque: 1.0,
            alpha_channel: None,
            zero_is_nodata: false,
            is_coloured: false,
            is_lossy: false,
            is_single_precision: false,
            ros: None,
        }
    }

    pub(super) fn add<T: Sample>(&mut self, values: &[T], gaps: Gaps) {
        self.alphas.add(gaps.alphas);
        let transparent = gaps.alphas.iter().filter(|&&alpha| alpha == 0).count();
        let nodata = gaps.nodata.iter().filter(|&&is_nodata| is_nodata).count();
        self.transparent += transparent;
        self.nodata += nodata;
        let is_varied = if transparent + nodata == 0 {
            self.values.add(values)
        } else {
            // The value under a gap is arbitrary, and is no level.
            let shown = (0..values.len()).filter(|&col| !gaps.hides(col));
            self.values
                .add(&shown.map(|col| values[col]).collect::<Vec<T>>())
        };
        if !self.has_rows {
            self.border = Border::of_first_row(values, gaps, self.least_lossy_white());
            self.has_rows = true;
        }
        if let Some(border) = &mut self.border {
            border.add(values, is_varied);
        }
    }

    fn least_lossy_white(&self) -> Option<f64> {
        match self.scale {
            Scale::Grey(white) if self.is_lossy => Some((white * (1.0 - RINGING)).ceil()),
            _ => None,
        }
    }

    /// The values of the cells that are solved.
    pub(super) fn solved(&self) -> &Census {
        self.part.as_ref().map_or(&self.values, |part| &part.values)
    }

    /// Their levels as `--threshold` and `--value` see them.
    pub(super) fn stored_levels(&self) -> Levels {
        match (self.scaling, &self.part) {
            (None, _) => self.solved().levels(),
            (Some(_), Some(part)) => part.unscaled.levels(),
            (Some(_), None) => self.unscaled.levels(),
        }
    }

    /// Whether alpha varies.
    pub(super) fn has_alpha(&self) -> bool {
        self.alphas.levels().counts.len() > 1
    }

    /// From the least value to the greatest.
    pub fn range(&self) -> RangeInclusive<f64> {
        let Levels { low, high, .. } = self.solved().levels();
        low..=high
    }

    /// Whether every cell that is solved is plainly 0.
    pub fn is_blank(&self) -> bool {
        let Levels { low, high, .. } = self.solved().levels();
        let gaps = self.transparent + self.nodata + self.solved().missing;
        low == 0.0 && high == 0.0 && gaps == 0 && !self.is_coloured
    }

    /// A value with the fewest digits that `--value` takes for it.
    pub(super) fn spell(&self, value: f64) -> String {
        let single = self.is_single_precision.then(|| (value as f32).to_string());
        spelled(single.and_then(|text| text.parse().ok()).unwrap_or(value))
    }
}
