//! Tells masks, labels, occupancy maps and photographs apart by their levels.

use super::census::Levels;
use super::choice::{Choice, Ones};
use super::evidence::Evidence;
use crate::error::{Result, fail};
use crate::ros::{RosMap, UNKNOWN};

/// The greys of an image, or its alphas.
pub(super) struct Shades<'a> {
    pub noun: &'a str,
    pub levels: &'a Levels,
    pub white: Option<f64>,
    pub is_coloured: bool,
    pub evidence: &'a Evidence,
}

impl Shades<'_> {
    pub fn choose(&self) -> Result<Choice> {
        let Levels { low, high, .. } = *self.levels;
        let noun = self.noun;
        let brightest = self.evidence.spell(high);
        let is_bright = |level: f64| self.white.is_some_and(|white| level >= white / 2.0);
        Ok(match (self.levels.counts.len(), self.white) {
            (0 | 1, _) if high == 0.0 => Choice::new(Ones::NonZero, format!("{noun} other than 0")),
            (1, white) => {
                // As a guess from the first row, half the range suits a scan with a white margin.
                let half = white.filter(|_| is_bright(high)).map(|white| white / 2.0);
                let ones = half.map_or(Ones::NonZero, Ones::at_least);
                let is_usual = high == 1.0 || white == Some(high) || self.evidence.nodata > 0;
                Choice::new(ones, format!("{noun} {brightest}, the only level"))
                    .guess_if(!is_usual, "the only level is not 0, so every cell is a one")
            }
            (2, white) => {
                let words = format!("{noun} {brightest}, the brighter of two levels");
                let may_be_unknown = high == UNKNOWN && white == Some(255.0);
                Choice::new(Ones::at_least(high), words)
                    .guess_if(
                        low != 0.0,
                        "the darker level is not 0, and either may be the background",
                    )
                    .guess_if(may_be_unknown, "in a ROS map, 205 is unknown space")
            }
            _ if self.holds_labels() => {
                let are_numbered = low == 0.0 && high < 4.0 * self.levels.counts.len() as f64;
                let what = "took the levels as labels, and all but 0 as ones";
                Choice::new(Ones::NonZero, "labels other than 0").assuming(what, !are_numbered)
            }
            (_, Some(white)) => self.by_half_range(white),
            // A blank slice needs no rule, whatever the others hold.
            (_, None) if self.evidence.is_blank() => {
                Choice::new(Ones::NonZero, format!("{noun} other than 0"))
            }
            (_, None) => fail!(
                "there are more than two levels, and no fixed range to halve; {}",
                self.evidence.advice()
            ),
        })
    }

    /// Labels are whole numbers from 0 or 1, of which there are few, or which lie in flat regions
    /// on a background of 0. If some reach half the range, they must also count up without a gap
    /// and stop short of white, or be colours on black. Lossy images never hold labels.
    fn holds_labels(&self) -> bool {
        let levels = self.levels;
        let are_whole = levels.is_complete && levels.count(|level| level.fract() != 0.0) == 0;
        let could_be = are_whole
            && [0.0, 1.0].contains(&levels.low)
            && !self.evidence.is_lossy
            && (levels.are_few() || levels.form_regions());
        let Some(white) = self.white.filter(|white| levels.high >= white / 2.0) else {
            return could_be;
        };
        // Bright levels could be shades, so labels must show more: a full count, or colours on black.
        let count_up = levels.high + 1.0 == levels.counts.len() as f64 && white >= 255.0;
        let lacks_white = levels.high < white;
        let is_on_black = levels.low == 0.0 && (lacks_white || levels.zero_is_commonest());
        could_be && (count_up && lacks_white || self.is_coloured && is_on_black)
    }

    fn by_half_range(&self, white: f64) -> Choice {
        let half = white / 2.0;
        let words = format!(
            "{} at least {}, half the range of 0 to {white}",
            self.noun,
            half.ceil()
        );
        Choice::new(Ones::at_least(half), words).guess_if(
            !self.is_black_and_white(white),
            "half the range suits black and white, and these levels are more than that",
        )
    }

    /// Whether the levels between black and white are no more than soft edges and noise, so that
    /// another threshold would give much the same cells.
    fn is_black_and_white(&self, white: f64) -> bool {
        let levels = self.levels;
        let is_lossy = self.evidence.is_lossy;
        if levels.are_few() && !is_lossy {
            // They may be labels, however rare one of them is.
            return false;
        }
        let black = if is_lossy { white / 8.0 } else { 0.0 };
        let is_between = |level: f64| level > black && level < white * 7.0 / 8.0;
        let bright = levels.count(|level| level >= white / 2.0);
        // A soft edge is thin and spreads over many levels, while a region has one of its own.
        let is_region = |&(level, count): &(f64, usize)| is_between(level) && count * 100 > bright;
        (1..levels.total).contains(&bright)
            && levels.count(is_between) * 10 <= bright
            && !levels.counts.iter().any(is_region)
    }

    /// The rule for free space, if the file says or shows that it is an occupancy map.
    pub fn as_ros_map(&self) -> Option<Choice> {
        let levels = self.levels;
        let white = self.white?;
        let count = |greys: &[f64]| levels.count(|level| greys.contains(&level));
        let has_unknown = white == 255.0 && count(&[UNKNOWN]) > 0;
        // Maps are often touched up by hand, with pure white and soft brushes.
        let usual = count(&[0.0, UNKNOWN, 254.0, 255.0]);
        let looks_like_one = has_unknown
            && count(&[254.0, 255.0]) > 0
            && usual * 10 >= levels.total * 9
            && count(&[UNKNOWN]) > levels.total - usual;
        let declared = self.evidence.ros.clone();
        let is_sure = !self.evidence.is_lossy
            && (declared.is_some() || count(&[0.0, UNKNOWN, 254.0]) == levels.total);
        let map = declared.or(looks_like_one.then_some(RosMap::USUAL))?;

        let (mut least, greatest) = map.loading.free_greys(white);
        let mut what = match &map.yaml {
            Some(yaml) => format!("took the image as the ROS map that {yaml} describes"),
            None => "took the image as a ROS map: 0 is a wall, 205 unknown and 254 free".to_owned(),
        };
        let frees_unknown = has_unknown && (least..=greatest).contains(&UNKNOWN);
        if frees_unknown && map.loading.has_careless_threshold() {
            what += &format!(
                ", but kept 205 as unknown space, which ROS 2's default free_thresh of 0.25 \
                 loads as free (--threshold {least} does the same)"
            );
            least = UNKNOWN + 1.0;
        } else if frees_unknown {
            what += ", whose free_thresh makes 205 free, although it stands for unknown space";
        }
        if self.evidence.is_lossy {
            what += ", in which lossy compression can make unknown space look free";
        }
        what.extend(map.reservations());
        let mut words = format!("grey from {least} to {greatest}");
        let least_alpha = map.loading.least_alpha(self.evidence.opaque);
        if least_alpha > 1 && self.evidence.has_alpha() {
            words += " and fully opaque";
        }
        words += ", the free space of a ROS map";
        let choice = Choice {
            least_alpha,
            ..Choice::new(Ones::Within(least, greatest), words)
        };
        Some(choice.assuming(&what, frees_unknown || !is_sure || !map.doubts.is_empty()))
    }
}
