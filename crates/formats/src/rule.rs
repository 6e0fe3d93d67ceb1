//! Decides which values are ones, in one pass over a file.
//!
//! The default rules depend on every value in the file. But whenever a new value changes the
//! rule, all earlier cells become equal under the new one, so none of them need be kept.

use crate::Options;
use crate::error::{Result, fail};
use crate::sample::{Sample, Stored};

const CHOOSE: &str = "choose the one-cells with --threshold T (at least T) or --value V";

/// What a file's values mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    /// Entries of a table or array.
    Numbers,
    /// Brightness from 0 to this white.
    Grey(f64),
    /// Brightness with no natural range: floats and signed or wide integers.
    Unbounded,
    /// Palette indices, which only `--value` reads.
    Index,
    /// 0 or 1, where 1 has this description.
    Bits(&'static str),
}

pub(crate) struct Rule {
    scale: Scale,
    options: Options,
    /// The values that are ones, ends included.
    ones: (f64, f64),
    /// The distinct values so far, and where each first stood. Three settle any rule.
    levels: Vec<(f64, String)>,
    watching: bool,
}

impl Rule {
    pub fn new(scale: Scale, options: &Options) -> Self {
        let ones = match (options.threshold, options.value, scale) {
            (Some(threshold), ..) => (threshold, f64::INFINITY),
            (_, Some(value), _) => (value, value),
            (.., Scale::Grey(white)) => (white / 2.0, f64::INFINITY),
            _ => (1.0, 1.0),
        };
        Self {
            scale,
            options: options.clone(),
            ones,
            levels: Vec::new(),
            watching: !options.has_rule() && !matches!(scale, Scale::Bits(_)),
        }
    }

    /// Compares in the precision of the file.
    pub fn round_to(&mut self, stored: Stored) {
        self.ones = (stored.rounded(self.ones.0), stored.rounded(self.ones.1));
    }

    /// Whether a further value could still change the rule.
    pub fn is_watching(&self) -> bool {
        self.watching
    }

    pub fn is_one(&self, value: f64) -> bool {
        (self.ones.0..=self.ones.1).contains(&value)
    }

    /// Learns from a row. If that changes the earlier rows, returns what all their cells now are.
    pub fn observe<T: Sample>(
        &mut self,
        values: &[T],
        place: &dyn Fn(usize) -> String,
    ) -> Result<Option<bool>> {
        let known = self.levels.len();
        let meaning = |rule: &Self, level: usize| rule.is_one(rule.levels[level].0);
        let before = [0, 1].map(|level| level < known && meaning(self, level));
        while self.watching {
            let Some(col) = self.first_unknown(values) else {
                break;
            };
            self.levels.push((values[col].into(), place(col)));
            self.revise()?;
        }
        let changed = (0..known.min(2)).any(|level| before[level] != meaning(self, level));
        Ok(changed.then(|| meaning(self, 0)))
    }

    fn first_unknown<T: Sample>(&self, values: &[T]) -> Option<usize> {
        let (Some((first, _)), Some((last, _))) = (self.levels.first(), self.levels.last()) else {
            return (!values.is_empty()).then_some(0);
        };
        let (first, last) = (T::within(*first, *first), T::within(*last, *last));
        let is_unknown = |&value: &T| !(value.is_in(first) | value.is_in(last));
        // The search stops early and so is not vectorised; the fold is.
        let any = values
            .iter()
            .fold(false, |any, value| any | is_unknown(value));
        any.then(|| values.iter().position(is_unknown))?
    }

    fn revise(&mut self) -> Result<()> {
        let (newest, place) = &self.levels[self.levels.len() - 1];
        if newest.is_nan() {
            fail!("{place}: the value is missing (NaN); {CHOOSE}, and it counts as 0");
        }
        match (self.scale, &self.levels[..]) {
            (Scale::Numbers, levels) => {
                let mut others = levels.iter().filter(|(value, _)| *value != 0.0);
                match (others.next(), others.next()) {
                    (Some(first), Some(second)) => {
                        let ((odd, place), (usual, _)) = if second.0 == 1.0 {
                            (first, second)
                        } else {
                            (second, first)
                        };
                        fail!("{place}: the value {odd} is neither 0 nor {usual}; {CHOOSE}");
                    }
                    (Some(&(value, _)), None) => self.ones = (value, value),
                    _ => {}
                }
            }
            (_, [_]) => {}
            (_, [(first, _), (second, _)]) => self.ones = (first.max(*second), f64::INFINITY),
            (Scale::Grey(white), _) => {
                self.ones = (white / 2.0, f64::INFINITY);
                self.watching = false;
            }
            _ => fail!(
                "{place}: {newest} is a third level, in an image with no fixed range; {CHOOSE}"
            ),
        }
        Ok(())
    }

    /// Writes 1 for each one and 0 for the rest, before any `--invert`.
    pub fn classify<T: Sample>(&self, values: &[T], cells: &mut Vec<u8>) {
        let ones = T::within(self.ones.0, self.ones.1);
        cells.clear();
        cells.extend(values.iter().map(|value| u8::from(value.is_in(ones))));
    }

    /// The rule in words, once all values are in.
    pub fn describe(&self) -> Result<String> {
        let noun = match self.scale {
            Scale::Grey(_) | Scale::Unbounded => "grey",
            Scale::Index => "palette index",
            Scale::Numbers | Scale::Bits(_) => "value",
        };
        let range = match self.scale {
            Scale::Grey(white) => format!(", on a scale of 0 to {white}"),
            Scale::Bits(one) => format!(", where 1 is {one}"),
            _ => String::new(),
        };
        let rule = match (self.options.threshold, self.options.value) {
            (Some(threshold), _) => format!("{noun} at least {threshold}{range}"),
            (_, Some(value)) => format!("{noun} equal to {value}{range}"),
            _ => self.describe_default()?,
        };
        Ok(if self.options.invert {
            format!("all but: {rule}")
        } else {
            rule
        })
    }

    fn describe_default(&self) -> Result<String> {
        let one = self.ones.0;
        Ok(match (self.scale, &self.levels[..]) {
            (Scale::Bits(one), _) => one.to_owned(),
            (Scale::Numbers | Scale::Unbounded, [(value, place)])
                if ![0.0, 1.0].contains(value) =>
            {
                fail!(
                    "{place}: the value {value} is neither 0 nor 1, and every cell has it; {CHOOSE}"
                )
            }
            (Scale::Numbers, _) if one == 1.0 => "1 or true".to_owned(),
            (Scale::Numbers, _) => format!("{one}, the only value besides 0"),
            (_, [_, _]) => format!("grey {one}, the brighter of two levels"),
            (Scale::Grey(white), _) => {
                format!(
                    "grey at least {}, half the range of 0 to {white}",
                    one.ceil()
                )
            }
            _ => "grey 1".to_owned(),
        })
    }
}
