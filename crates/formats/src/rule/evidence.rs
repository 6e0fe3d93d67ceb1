//! What a file has shown of its values, and how to tell a user of it.

use std::cmp::Reverse;

use super::census::{Census, Levels};
use super::{CHOOSE, Gaps, Scale};
use crate::error::spelled;
use crate::ros::{RosMap, UNKNOWN};
use crate::sample::Sample;

const LISTED_LEVELS: usize = 8;

pub(crate) struct Evidence {
    pub scale: Scale,
    /// The values of the pixels that are neither transparent nor nodata.
    pub values: Census,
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

    /// The levels, their shares, and the flags that choose among them.
    pub fn advice(&self) -> String {
        let (levels, alphas) = (self.values.levels(), self.alphas.levels());
        let total = levels.total + self.values.missing + self.transparent + self.nodata;
        let (noun, greys) = match &self.scale {
            Scale::Palette(greys) => ("palette indices", Some(&greys[..])),
            _ => ("levels", None),
        };
        let mut found = Vec::new();
        if levels.total > 0 {
            found.push(format!("the {noun} {}", self.list(&levels, total, greys)));
        }
        for (count, what) in [
            (self.nodata, "nodata, which is never a one"),
            (self.values.missing, "NaN"),
            (self.transparent, "transparent"),
        ] {
            if count > 0 {
                found.push(format!("{} of the cells are {what}", share(count, total)));
            }
        }
        let mut flags = CHOOSE.to_owned();
        let likely = levels
            .counts
            .iter()
            .filter(|(level, _)| ![0.0, UNKNOWN].contains(level));
        if let Some(&(level, _)) = likely.max_by_key(|(_, count)| count)
            && levels.are_few()
        {
            flags += &format!(", such as --value {}", self.spell(level));
        }
        if alphas.counts.len() > 1 {
            let alphas = self.list(&alphas, alphas.total, None);
            found.push(format!("the levels of alpha {alphas}"));
            flags += "; --threshold 0 takes every visible pixel";
            if let Some(channel) = self.alpha_channel {
                flags += &format!(", and --channel {channel} reads alpha");
            }
        } else if self.is_coloured && greys.is_none() {
            flags += "; --channel N reads one colour";
        }
        found.push(flags);
        found.join("; ")
    }

    fn list(&self, levels: &Levels, total: usize, greys: Option<&[u8]>) -> String {
        let range = || {
            format!(
                "from {} to {}",
                self.spell(levels.low),
                self.spell(levels.high)
            )
        };
        if !levels.is_complete {
            return format!("run {}", range());
        }
        let mut listed = levels.counts.clone();
        let mut start = "are".to_owned();
        if listed.len() > LISTED_LEVELS {
            start = format!("are {} {}, most often", listed.len(), range());
            listed.sort_by_key(|&(_, count)| Reverse(count));
            listed.truncate(LISTED_LEVELS);
        }
        let entry = |(level, count): (f64, usize)| {
            let grey = greys.map(|greys| format!("grey {}, ", greys[level as usize]));
            let (level, share) = (self.spell(level), share(count, total));
            format!("{level} ({}{share})", grey.unwrap_or_default())
        };
        let entries: Vec<String> = listed.into_iter().map(entry).collect();
        format!("{start} {}", entries.join(", "))
    }
}

fn share(count: usize, total: usize) -> String {
    match 100.0 * count as f64 / total as f64 {
        percent if percent < 0.05 => "under 0.1%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}
