//! Decides which values are ones.
//!
//! Without a flag, the rule for an image depends on all its levels. The first row gives a guess,
//! and the file is read again only if the guess puts some level on the wrong side.

mod advice;
mod border;
mod census;
mod choice;
mod evidence;
mod flag;
mod shades;

use self::choice::{Choice, Ones, Remark};
use self::evidence::Evidence;
use crate::Options;
use crate::error::{Result, counted, fail, spelled};
use crate::sample::{Kind, Sample, Stored};
use crate::selection::Selection;

const CHOOSE: &str = "choose the one-cells with --threshold T (at least T) or --value V";

/// What a file's values mean.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Scale {
    /// Entries of a table or array, which must be 0 and one other value.
    Numbers,
    /// Brightness from 0 to this white.
    Grey(f64),
    /// Indices into these greys, which run from 0 to 255.
    Palette(Vec<u8>),
    /// Pixels with no natural range: floats and signed or wide integers.
    Unbounded,
    /// 0 or 1, where 1 has this description.
    Bits(String),
}

/// The pixels of a row that show nothing. Each list is empty, or has an entry for each pixel.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gaps<'a> {
    pub alphas: &'a [u16],
    pub nodata: &'a [bool],
}

impl Gaps<'_> {
    pub fn hides(self, col: usize) -> bool {
        self.alphas.get(col) == Some(&0) || self.nodata.get(col) == Some(&true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// A flag or the format gives the rule.
    Given,
    BeforeFirstRow,
    Guessed,
    /// Every value has been counted.
    Settled,
}

pub(crate) struct Rule {
    pub evidence: Evidence,
    choice: Choice,
    stage: Stage,
    must_be_binary: bool,
    /// A slice or channel is asked for, whose levels are known only at the end.
    reads_part: bool,
    /// Why the numbers are not binary, if that is to be told at the end.
    fault: Option<String>,
    /// The one value besides 0 that binary numbers have, and where it first stood.
    non_zero: Option<(f64, String)>,
}

impl Rule {
    pub fn new(scale: Scale, options: &Options) -> Self {
        let given = Choice::given(&scale, options);
        Self {
            stage: given
                .as_ref()
                .map_or(Stage::BeforeFirstRow, |_| Stage::Given),
            choice: given.unwrap_or_default(),
            must_be_binary: scale == Scale::Numbers && !options.has_rule(),
            reads_part: options.slice.is_some() || options.channel.is_some(),
            fault: None,
            non_zero: None,
            evidence: Evidence::new(scale, options.invert),
        }
    }

    /// Compares in the precision of the file.
    pub fn round_to(&mut self, stored: Stored) {
        self.evidence.is_single_precision = stored.kind == Kind::Float && stored.bytes <= 4;
        if let Ones::Within(low, high) = self.choice.ones {
            self.choice.ones = Ones::Within(stored.rounded(low), stored.rounded(high));
        }
    }

    /// Whether the rule is known before any value is, so that one reading is enough.
    pub fn is_given(&self) -> bool {
        self.stage == Stage::Given
    }

    pub fn is_one(&self, value: f64) -> bool {
        self.choice.ones.holds(value)
    }

    /// Refuses a row of numbers that brings a second value besides 0.
    pub fn expect_binary<T: Sample>(
        &mut self,
        values: &[T],
        place: &dyn Fn(usize) -> String,
    ) -> Result<()> {
        while self.must_be_binary {
            let usual = self.non_zero.as_ref().map_or(0.0, |(value, _)| *value);
            let usual = T::within(usual, usual);
            let is_new = |&value: &T| (value != T::ZERO) & !value.is_in(usual);
            // The search stops early and so is not vectorised; the fold is.
            let any = values.iter().fold(false, |any, value| any | is_new(value));
            let Some(col) = any.then(|| values.iter().position(is_new)).flatten() else {
                break;
            };
            let new: (f64, String) = (values[col].into(), place(col));
            if new.0.is_nan() {
                let place = new.1;
                let usual = self.non_zero.as_ref().map(|(value, _)| *value);
                let mut others = values.iter().map(|&value| value.into());
                let usual = usual.or_else(|| others.find(|value| value.abs() > 0.0));
                let usual = self.evidence.spell(usual.unwrap_or(1.0));
                let fault = format!("{place}: the value is missing (NaN)");
                return self.refuse(fault, &format!("--value {usual}, and it counts as 0"));
            }
            if let Some(old) = self.non_zero.take() {
                let ((odd, place), (usual, _)) = if new.0 == 1.0 { (old, new) } else { (new, old) };
                let odd = self.evidence.spell(odd);
                let usual = self.evidence.spell(usual);
                let fault = format!("{place}: the value {odd} is neither 0 nor {usual}");
                return self.refuse(fault, &format!("--value {usual}"));
            }
            self.non_zero = Some(new);
        }
        Ok(())
    }

    /// Fails now, unless the `example` may not occur in the part that is asked for.
    fn refuse(&mut self, fault: String, example: &str) -> Result<()> {
        if !self.reads_part {
            fail!("{fault}; {CHOOSE}, such as {example}");
        }
        self.fault = Some(fault);
        self.must_be_binary = false;
        Ok(())
    }

    /// Counts a row, which `selection` has yet to see.
    pub fn observe<T: Sample>(&mut self, values: &[T], gaps: Gaps, selection: Option<&Selection>) {
        if self.stage != Stage::Settled {
            self.evidence.add(values, gaps);
            if let Some(selected) = selection.and_then(|it| it.among_next(values)) {
                let part = self.evidence.part.get_or_insert_default();
                part.values.add(&selected);
            }
        }
        if self.stage == Stage::BeforeFirstRow {
            self.choice = Choice::by_levels(&self.evidence).unwrap_or_default();
            self.stage = Stage::Guessed;
        }
    }

    /// Counts a row before it is scaled, since flags mean the stored numbers.
    pub fn observe_stored(&mut self, stored: &[f64], selection: Option<&Selection>) {
        if self.stage != Stage::Settled {
            self.evidence.unscaled.add(stored);
            if let Some(selected) = selection.and_then(|it| it.among_next(stored)) {
                let part = self.evidence.part.get_or_insert_default();
                part.unscaled.add(&selected);
            }
        }
    }

    /// Writes 1 for each one and 0 for the rest, before any `--invert`.
    pub fn classify<T: Sample>(&self, values: &[T], gaps: Gaps, cells: &mut Vec<u8>) {
        cells.clear();
        self.choice.ones.classify(values, gaps.alphas, cells);
        for (cell, &alpha) in cells.iter_mut().zip(gaps.alphas) {
            *cell &= u8::from(alpha >= self.choice.least_alpha);
        }
    }

    /// Chooses the rule, once all values are in. Returns whether the rows must be read again.
    pub fn settle(&mut self) -> Result<bool> {
        if self.is_given() {
            return Ok(false);
        }
        let guess = std::mem::replace(&mut self.choice, Choice::by_levels(&self.evidence)?);
        self.stage = Stage::Settled;
        let agrees = guess.least_alpha == self.choice.least_alpha
            && guess.ones.agrees_with(&self.choice.ones, &self.evidence);
        Ok(!agrees)
    }

    /// The rule in words. Adds what it assumed to `notes`, and its doubts to `warnings`.
    pub fn explain(&self, notes: &mut Vec<String>, warnings: &mut Vec<String>) -> Result<String> {
        assert!(self.stage != Stage::Guessed, "a guess is never the answer");
        let evidence = &self.evidence;
        if let Some(fault) = &self.fault
            && !evidence.is_blank()
        {
            fail!("{fault}; {}", evidence.advice());
        }
        let hides_transparent = self.choice.least_alpha > 0;
        let transparent = evidence.transparent * usize::from(hides_transparent);
        for (count, noun, cell) in [
            (transparent, "transparent pixel", evidence.is_inverted),
            (
                evidence.solved().missing,
                "missing value",
                evidence.is_inverted,
            ),
            (evidence.nodata, "nodata cell", false),
        ] {
            if count > 0 {
                let count = counted(count, noun);
                let cell = u8::from(cell);
                notes.push(format!("took {count} as {cell}"));
            }
        }
        match &self.choice.remark {
            Some(Remark::Assumed(what)) => notes.push(format!("{what}; {}", evidence.advice())),
            Some(Remark::Guess(why)) => warnings.push(format!("{why}; {}", evidence.advice())),
            None => {}
        }
        let rule = match &self.non_zero {
            Some((value, place)) if *value != 1.0 => {
                let value = spelled(*value);
                if evidence.values.levels().counts.len() == 1 {
                    fail!(
                        "{place}: the value {value} is neither 0 nor 1, and every cell has it; \
                         {CHOOSE}, such as --value {value}"
                    );
                }
                format!("{value}, the only value besides 0")
            }
            _ => self.choice.words.clone(),
        };
        Ok(if evidence.is_inverted {
            format!("all but: {rule}")
        } else {
            rule
        })
    }
}
