//! Tells a user of a file's levels, and of flags that choose among them.

use std::cmp::Reverse;

use super::census::Levels;
use super::evidence::Evidence;
use super::{CHOOSE, Scale};
use crate::ros::UNKNOWN;

const LISTED_LEVELS: usize = 8;
/// Lossy compression leaves a black border within this share of the range.
const RINGING: f64 = 1.0 / 16.0;

impl Evidence {
    /// The levels, their shares, and the flags that choose among them.
    pub fn advice(&self) -> String {
        let (noun, levels) = match (&self.scale, self.scaling) {
            (Scale::Palette(_), _) => ("palette indices", self.values.levels()),
            (_, Some(_)) => ("stored levels", self.unscaled.levels()),
            _ => ("levels", self.values.levels()),
        };
        let total = levels.total + self.values.missing + self.transparent + self.nodata;
        let mut found = Vec::new();
        let mut flags = CHOOSE.to_owned();
        if levels.total > 0 {
            let list = self.list(&levels, total, |level| self.meaning(level));
            found.push(format!("the {noun} {list}"));
            flags += &format!(", such as {}", self.example(&levels));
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
        if let Some(least) = self.least_above_black(&levels) {
            flags += &format!("; --threshold {least} takes all but black");
        }
        if self.has_alpha() {
            let alphas = self.alphas.levels();
            let list = self.list(&alphas, alphas.total, |_| String::new());
            found.push(format!("the levels of alpha {list}"));
            flags += "; --threshold 0 takes every visible pixel";
            if let Some(channel) = self.alpha_channel {
                flags += &format!(", and --channel {channel} reads alpha");
            }
        } else if self.is_coloured && !matches!(self.scale, Scale::Palette(_)) {
            flags += "; --channel N reads one colour";
        }
        found.push(flags);
        found.join("; ")
    }

    /// Flags that give some one-cells: the likeliest of few levels, or a threshold among many.
    fn example(&self, levels: &Levels) -> String {
        let value = |level: f64| self.scaling.map_or(level, |scaling| scaling.value(level));
        let rank = |&&(level, count): &&(f64, usize)| {
            (value(level) != 0.0, value(level) != UNKNOWN, count)
        };
        let flag = |level: f64| format!("--value {}", self.spell(level));
        let are_classes = levels.are_few() && !self.is_lossy;
        match (&levels.counts[..], levels.counts.iter().max_by_key(rank)) {
            (&[(low, _), (high, _)], _) if are_classes && value(low) * value(high) != 0.0 => {
                format!("{} or {}", flag(low), flag(high))
            }
            (_, Some(&(level, _))) if are_classes => flag(level),
            _ => format!(
                "--threshold {}",
                self.spell(parting(&self.as_shown(levels)))
            ),
        }
    }

    /// The threshold that parts a black background from the several greys on it.
    fn least_above_black(&self, levels: &Levels) -> Option<f64> {
        let least = match self.scale {
            Scale::Grey(white) if self.is_lossy => (white * RINGING).ceil(),
            Scale::Grey(_) | Scale::Palette(_) => 1.0,
            _ => return None,
        };
        let greys = self.as_shown(levels);
        let applies = greys.counts.len() > 2 && greys.low == 0.0 && greys.high >= least;
        applies.then_some(least)
    }

    /// The levels that a threshold is held against.
    fn as_shown(&self, levels: &Levels) -> Levels {
        match &self.scale {
            Scale::Palette(greys) => levels.through(greys),
            _ => levels.clone(),
        }
    }

    /// What a stored level stands for, to go before its share.
    fn meaning(&self, level: f64) -> String {
        match (&self.scale, self.scaling) {
            (Scale::Palette(greys), _) => format!("grey {}, ", greys[level as usize]),
            (_, Some(scaling)) => format!("scaled {}, ", scaling.value(level) as f32),
            _ => String::new(),
        }
    }

    fn list(&self, levels: &Levels, total: usize, meaning: impl Fn(f64) -> String) -> String {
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
            format!(
                "{} ({}{})",
                self.spell(level),
                meaning(level),
                share(count, total)
            )
        };
        let entries: Vec<String> = listed.into_iter().map(entry).collect();
        format!("{start} {}", entries.join(", "))
    }
}

/// A threshold between the two commonest levels that are well apart, or else between the ends.
fn parting(levels: &Levels) -> f64 {
    let low = levels.low.max(f64::MIN);
    let high = levels.high.min(f64::MAX);
    let commonest = |is_wanted: &dyn Fn(f64) -> bool| {
        let wanted = levels
            .counts
            .iter()
            .filter(|&&(level, _)| levels.is_complete && is_wanted(level));
        wanted
            .max_by_key(|(_, count)| count)
            .map(|&(level, _)| level)
    };
    let first = commonest(&|_| true).unwrap_or(low);
    let second = commonest(&|level| (level - first).abs() > (high - low) / 8.0).unwrap_or(high);
    let middle = first.midpoint(second);
    // Adding 0 takes the sign off -0.
    let middle = if high - low >= 2.0 {
        middle.ceil() + 0.0
    } else {
        middle
    };
    middle.min(high)
}

fn share(count: usize, total: usize) -> String {
    match 100.0 * count as f64 / total as f64 {
        percent if percent < 0.05 => "under 0.1%".to_owned(),
        percent => format!("{percent:.1}%"),
    }
}
