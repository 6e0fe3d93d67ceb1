//! What a file has shown of its values.

use std::ops::RangeInclusive;

use super::census::{Census, Levels};
use super::{Gaps, Scale};
use crate::error::spelled;
use crate::ros::RosMap;
use crate::sample::Sample;
use crate::scaling::Scaling;

pub(crate) struct Evidence {
    pub scale: Scale,
    /// The values of the pixels that are neither transparent nor nodata.
    pub values: Census,
    /// What turned stored numbers into those values, and the numbers before it did.
    pub scaling: Option<Scaling>,
    pub(super) unscaled: Census,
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
    pub(super) fn new(scale: Scale) -> Self {
        Self {
            scale,
            values: Census::default(),
            scaling: None,
            unscaled: Census::default(),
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
        if transparent + nodata == 0 {
            return self.values.add(values);
        }
        // The value under a gap is arbitrary, and is no level.
        let shown = (0..values.len()).filter(|&col| !gaps.hides(col));
        self.values
            .add(&shown.map(|col| values[col]).collect::<Vec<T>>());
    }

    /// Whether alpha varies.
    pub(super) fn has_alpha(&self) -> bool {
        self.alphas.levels().counts.len() > 1
    }

    /// From the least value to the greatest.
    pub fn range(&self) -> RangeInclusive<f64> {
        let Levels { low, high, .. } = self.values.levels();
        low..=high
    }

    /// Whether every cell is plainly 0.
    pub fn is_blank(&self) -> bool {
        let Levels { low, high, .. } = self.values.levels();
        let gaps = self.transparent + self.nodata + self.values.missing;
        low == 0.0 && high == 0.0 && gaps == 0 && !self.is_coloured
    }

    /// A value with the fewest digits that `--value` takes for it.
    pub(super) fn spell(&self, value: f64) -> String {
        let single = self.is_single_precision.then(|| (value as f32).to_string());
        spelled(single.and_then(|text| text.parse().ok()).unwrap_or(value))
    }
}
