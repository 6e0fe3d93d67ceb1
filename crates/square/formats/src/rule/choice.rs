//! The rule that a flag gives, or that an image's levels suggest.

use super::Scale;
use super::evidence::Evidence;
use super::shades::Shades;
use crate::Options;
use crate::error::{Result, spelled};
use crate::sample::Sample;

/// The values that are ones.
#[derive(Debug, Clone)]
pub(super) enum Ones {
    NonZero,
    /// Ends included.
    Within(f64, f64),
    /// For each index of a palette, whether it is a one.
    Indices(Vec<bool>),
    /// Those whose alpha is among these.
    Alpha(Box<Ones>),
}

impl Ones {
    pub fn at_least(low: f64) -> Self {
        Self::Within(low, f64::INFINITY)
    }

    /// The indices of a palette whose greys are among these.
    fn through(&self, greys: &[u8]) -> Self {
        Self::Indices(greys.iter().map(|&grey| self.holds(grey.into())).collect())
    }

    pub fn holds(&self, value: f64) -> bool {
        match self {
            Self::NonZero => value != 0.0,
            Self::Within(low, high) => (*low..=*high).contains(&value),
            Self::Indices(ones) => ones[value as usize],
            Self::Alpha(ones) => ones.holds(value),
        }
    }

    pub fn classify<T: Sample>(&self, values: &[T], alphas: &[u16], cells: &mut Vec<u8>) {
        let values = values.iter().copied();
        match self {
            // NaN is unordered, and so is no one.
            Self::NonZero => cells.extend(values.map(|value| {
                u8::from(
                    value
                        .partial_cmp(&T::ZERO)
                        .is_some_and(|order| order.is_ne()),
                )
            })),
            Self::Within(low, high) => {
                let ones = T::within(*low, *high);
                cells.extend(values.map(|value| u8::from(value.is_in(ones))));
            }
            Self::Indices(ones) => {
                cells.extend(values.map(|index| u8::from(ones[index.as_index().unwrap_or(0)])));
            }
            Self::Alpha(ones) => ones.classify(alphas, &[], cells),
        }
    }

    /// Whether both give the same cells for the values that have occurred.
    pub fn agrees_with(&self, other: &Self, evidence: &Evidence) -> bool {
        let census = match (self, other) {
            (Self::Alpha(_), Self::Alpha(_)) => &evidence.alphas,
            (Self::Alpha(_), _) | (_, Self::Alpha(_)) => return false,
            _ => &evidence.values,
        };
        let levels = census.levels();
        levels.is_complete && levels.count(|level| self.holds(level) != other.holds(level)) == 0
    }
}

/// What to tell a user, before the list of levels.
pub(super) enum Remark {
    Assumed(String),
    Guess(String),
}

pub(super) struct Choice {
    pub ones: Ones,
    /// A pixel of less alpha is no one.
    pub least_alpha: u16,
    pub words: String,
    pub remark: Option<Remark>,
}

impl Default for Choice {
    fn default() -> Self {
        Self::new(Ones::NonZero, "")
    }
}

impl Choice {
    pub fn new(ones: Ones, words: impl Into<String>) -> Self {
        Self {
            ones,
            least_alpha: 1,
            words: words.into(),
            remark: None,
        }
    }

    /// Warns that the rule is a guess, unless that has been said.
    pub fn guess_if(mut self, is_guess: bool, why: &str) -> Self {
        if is_guess && self.remark.is_none() {
            self.remark = Some(Remark::Guess(format!(
                "the rule for ones is a guess: {why}"
            )));
        }
        self
    }

    /// Says what was assumed: as a warning if it is in doubt, and else as a note.
    pub fn assuming(mut self, what: &str, is_in_doubt: bool) -> Self {
        if !is_in_doubt {
            self.remark = Some(Remark::Assumed(what.to_owned()));
        }
        self.guess_if(is_in_doubt, what)
    }

    /// The rule that holds whatever the values are, if there is one.
    pub fn given(scale: &Scale, options: &Options) -> Option<Self> {
        let (noun, range) = match scale {
            Scale::Grey(white) => ("grey", format!(", on a scale of 0 to {white}")),
            Scale::Palette(_) if options.value.is_some() => ("palette index", String::new()),
            Scale::Palette(_) => ("grey", ", on a scale of 0 to 255".to_owned()),
            Scale::Bits(one) => ("value", format!(", where 1 is {one}")),
            Scale::Numbers | Scale::Unbounded => ("value", String::new()),
        };
        Some(match (options.threshold, options.value, scale) {
            (Some(threshold), ..) => {
                let ones = match scale {
                    Scale::Palette(greys) => Ones::at_least(threshold).through(greys),
                    _ => Ones::at_least(threshold),
                };
                Self::new(
                    ones,
                    format!("{noun} at least {}{range}", spelled(threshold)),
                )
            }
            (_, Some(value), _) => {
                let words = format!("{noun} equal to {}{range}", spelled(value));
                Self::new(Ones::Within(value, value), words)
            }
            (.., Scale::Numbers) => Self::new(Ones::NonZero, "1 or true"),
            (.., Scale::Bits(one)) => Self::new(Ones::NonZero, one),
            _ => return None,
        })
    }

    /// The rule for an image or raster, as its maker most likely meant it.
    pub fn by_levels(evidence: &Evidence) -> Result<Self> {
        let stored = evidence.values.levels();
        let (mut levels, white, greys) = match &evidence.scale {
            Scale::Palette(greys) => (stored.through(greys), Some(255.0), Some(greys)),
            Scale::Grey(white) => (stored.clone(), Some(*white), None),
            _ => (stored.clone(), None, None),
        };
        if evidence.zero_is_nodata && levels.is_complete && levels.low > 0.0 {
            levels = levels.with_zeros(evidence.nodata);
        }
        let shades = Shades {
            noun: if white.is_some() { "grey" } else { "value" },
            levels: &levels,
            white,
            is_coloured: evidence.is_coloured,
            evidence,
        };
        let has_alpha = evidence.has_alpha();
        let mut choice = match shades.as_ros_map() {
            Some(choice) => choice,
            None if levels.counts.len() == 1 && has_alpha => return by_alpha(evidence, false),
            None if levels.counts.len() == 1 && stored.counts.len() > 1 => {
                let choice = Self::new(Ones::NonZero, "palette indices other than 0");
                return Ok(choice.assuming("the palette shows one grey for every label", true));
            }
            None => {
                let choice = shades.choose()?;
                if has_alpha && levels.count(|level| choice.ones.holds(level)) == 0 {
                    return by_alpha(evidence, true);
                }
                choice.guess_if(has_alpha, "the mask may be in the colours or in alpha")
            }
        };
        if let Some(greys) = greys {
            choice.ones = choice.ones.through(greys);
            let lights_background =
                stored.low == 0.0 && stored.high > 0.0 && choice.ones.holds(0.0);
            let may_be_labels = evidence.is_coloured && stored.are_few() && lights_background;
            choice = choice.guess_if(may_be_labels, "index 0 is a one, but may be the background");
        }
        Ok(choice)
    }
}

fn by_alpha(evidence: &Evidence, is_in_doubt: bool) -> Result<Choice> {
    let shades = Shades {
        noun: "alpha",
        levels: &evidence.alphas.levels(),
        white: Some(evidence.opaque),
        is_coloured: false,
        evidence,
    };
    let choice = shades.choose()?;
    let is_in_doubt = is_in_doubt || choice.remark.is_some();
    let choice = Choice::new(Ones::Alpha(Box::new(choice.ones)), choice.words);
    Ok(choice.assuming(
        "took the mask from alpha, as the colours show none",
        is_in_doubt,
    ))
}
