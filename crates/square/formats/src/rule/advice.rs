//! Tells a user of a file's levels, and of flags that choose among them.

use std::cmp::Reverse;

use super::border::Border;
use super::census::Levels;
use super::evidence::{Evidence, RINGING};
use super::flag::Flag;
use super::{CHOOSE, Scale};
use crate::ros::UNKNOWN;

const LISTED_LEVELS: usize = 8;

impl Evidence {
    /// The levels, their shares, and the flags that choose among them.
    pub fn advice(&self) -> String {
        let levels = self.stored_levels();
        let mut sentences = self.findings(&levels);
        if !self.is_blank() {
            sentences.extend(self.flags(&levels));
        }
        sentences.join("; ")
    }

    fn findings(&self, levels: &Levels) -> Vec<String> {
        let noun = match (&self.scale, self.scaling) {
            (Scale::Palette(_), _) => "palette indices",
            (_, Some(_)) => "stored levels",
            _ => "levels",
        };
        let place = match self.part {
            Some(_) => " in the slice or channel that was read",
            None => "",
        };
        let missing = self.solved().missing;
        let total = levels.total + missing + self.transparent + self.nodata;
        let mut found = Vec::new();
        if levels.total > 0 {
            let list = self.list(levels, total, |level| self.meaning(level));
            found.push(format!("the {noun}{place} {list}"));
        }
        for (count, what) in [
            (self.nodata, "nodata, which is never a one"),
            (missing, "NaN"),
            (self.transparent, "transparent"),
        ] {
            if count > 0 {
                found.push(format!("{} of the cells are {what}", share(count, total)));
            }
        }
        if self.has_alpha() {
            let alphas = self.alphas.levels();
            let list = self.list(&alphas, alphas.total, |_| String::new());
            found.push(format!("the levels of alpha {list}"));
        }
        found
    }

    /// The flags that give some one-cells, and what each does.
    fn flags(&self, levels: &Levels) -> Vec<String> {
        let tried = |flag: Flag| flag.tried(levels, self);
        let border = self.plain_border(levels);
        let least = self.least_above_black(levels);
        let is_black = |border: &Border| {
            least.is_some_and(|least| !Flag::Threshold(least).takes(border.high, &self.scale))
        };
        let mut backgrounds = Vec::new();
        if let Some(border) = border
            && !is_black(border)
            && let Some(flag) = tried(all_but(border))
        {
            let holes = match border.recurs_inside {
                true => ", and leaves holes where its level recurs inside",
                false => "",
            };
            backgrounds.push(format!("{flag} takes all but the border{holes}"));
        }
        if let Some(flag) = least.map(Flag::Threshold).and_then(tried) {
            backgrounds.push(format!("{flag} takes all but black"));
        }
        let examples = self.examples(levels, border).into_iter().filter_map(tried);
        let examples: Vec<String> = examples.collect();
        let mut flags = Vec::new();
        if !examples.is_empty() {
            flags.push(format!("{CHOOSE}, such as {}", examples.join(" or ")));
        } else if !backgrounds.is_empty() {
            flags.push(CHOOSE.to_owned());
        }
        flags.extend(backgrounds);
        if self.has_alpha() {
            if let Some(flag) = tried(Flag::Threshold(levels.low.min(0.0))) {
                flags.push(format!("{flag} takes every visible pixel"));
            }
            if let Some(channel) = self.alpha_channel {
                flags.push(format!("--channel {channel} reads alpha"));
            }
        } else if self.is_coloured && !matches!(self.scale, Scale::Palette(_)) {
            flags.push("--channel N reads one colour".to_owned());
        }
        flags
    }

    fn plain_border(&self, levels: &Levels) -> Option<&Border> {
        // An array's runs need not be its rows, and a map's unknown space is no border.
        let is_picture = self.part.is_none() && self.scaling.is_none() && self.ros.is_none();
        let border = self.border.as_ref().filter(|_| is_picture)?;
        let is_unknown = border.low == UNKNOWN && levels.are_few();
        let has_more = levels.counts.len() > 2;
        (border.is_plain() && has_more && !is_unknown).then_some(border)
    }

    /// The likeliest of few levels, or a threshold among many.
    fn examples(&self, levels: &Levels, border: Option<&Border>) -> Vec<Flag> {
        if !levels.are_few() || self.is_lossy {
            let threshold = Flag::Threshold(parting(&self.as_shown(levels)));
            // A bright border is the commonest level, so this threshold would find just that.
            let takes_border = border.is_some_and(|it| threshold.takes(it.high, &self.scale));
            return Vec::from_iter((!takes_border).then_some(threshold));
        }
        let value = |level: f64| self.scaling.map_or(level, |scaling| scaling.value(level));
        if let &[(low, _), (high, _)] = &levels.counts[..]
            && value(low) * value(high) != 0.0
        {
            return vec![Flag::Value(low), Flag::Value(high)];
        }
        let rank = |&&(level, count): &&(f64, usize)| {
            let is_border = border.is_some_and(|border| border.low == level);
            (
                !is_border,
                value(level) != 0.0,
                value(level) != UNKNOWN,
                count,
            )
        };
        let likeliest = levels.counts.iter().max_by_key(rank);
        Vec::from_iter(likeliest.map(|&(level, _)| Flag::Value(level)))
    }

    /// The threshold that parts a black background from the several greys on it.
    fn least_above_black(&self, levels: &Levels) -> Option<f64> {
        let least = match self.scale {
            Scale::Grey(white) if self.is_lossy => (white * RINGING).ceil(),
            Scale::Grey(_) | Scale::Palette(_) => 1.0,
            _ => return None,
        };
        let greys = self.as_shown(levels);
        let applies = greys.counts.len() > 2 && greys.low == 0.0;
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

fn all_but(border: &Border) -> Flag {
    if border.low == border.high {
        Flag::AllBut(border.low)
    } else {
        Flag::Below(border.low)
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
