//! Measures and wraps text in the embedded DejaVu Sans.
//!
//! Its notice is LICENSE-DEJAVU in this crate. An SVG viewer without it falls back to Verdana or
//! a narrower font.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, GlyphId, PxScaleFont, ScaleFont};

use super::Colour;
use crate::document::printable;

pub(super) const FAMILY: &str = "DejaVu Sans,Verdana,sans-serif";

static REGULAR: LazyLock<FontRef> = LazyLock::new(|| parse(dejavu::sans::regular()));
static BOLD: LazyLock<FontRef> = LazyLock::new(|| parse(dejavu::sans::bold()));

/// What a font gives for a character that it lacks.
const MISSING_GLYPH: GlyphId = GlyphId(0);
// In ems.
const BASELINE_DROP: f64 = 0.35;
const LINE_HEIGHT: f64 = 1.3;
/// More characters than this fit on no line, so they need not be measured.
const LONGEST_LINE: usize = 200;

fn parse(bytes: &'static [u8]) -> FontRef<'static> {
    FontRef::try_from_slice(bytes).expect("a valid font")
}

/// Which part of a text lies at its position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upright,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Font {
    /// Pixels to the em.
    pub size: f64,
    pub bold: bool,
    pub anchor: Anchor,
    pub colour: Colour,
}

impl Font {
    pub const TITLE: Self = Self::new(16.0, true);
    pub const HEADING: Self = Self::new(13.0, true);
    pub const LABEL: Self = Self::new(13.0, false);
    pub const SMALL: Self = Self::new(12.0, false);

    const fn new(size: f64, bold: bool) -> Self {
        Self {
            size,
            bold,
            anchor: Anchor::Start,
            colour: Colour::BLACK,
        }
    }

    pub const fn at(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub const fn ink(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// How far the baseline lies below the middle of the letters.
    pub fn drop(self) -> f64 {
        BASELINE_DROP * self.size
    }

    pub fn height(self, lines: &[String]) -> f64 {
        lines.len() as f64 * self.line_height()
    }

    pub fn line_height(self) -> f64 {
        (self.size * LINE_HEIGHT).round()
    }

    pub fn face(self) -> PxScaleFont<&'static FontRef<'static>> {
        let face: &FontRef = if self.bold { &BOLD } else { &REGULAR };
        let height_in_ems = face.height_unscaled() / face.units_per_em().unwrap_or(1.0);
        face.as_scaled(self.size as f32 * height_in_ems)
    }

    pub fn width(self, text: &str) -> f64 {
        let face = self.face();
        let advance = |character| match face.glyph_id(character) {
            // A viewer takes what DejaVu lacks from another font, in which it may be a full em.
            MISSING_GLYPH => self.size,
            glyph => f64::from(face.h_advance(glyph)),
        };
        text.chars().map(advance).sum()
    }

    /// `text` in lines no wider than `width`. Past `most_lines`, its middle is left out, since
    /// long names tend to differ at their ends.
    pub fn wrap(self, text: &str, width: f64, most_lines: usize) -> Vec<String> {
        let text = printable(text).replace(['\n', '\t'], " ");
        let mut lines = self.break_lines(text.trim(), width);
        if lines.len() > most_lines {
            let rest = lines.split_off(most_lines - 1).join(" ");
            lines.push(self.ending(&rest, width));
        }
        lines
    }

    fn break_lines(self, text: &str, width: f64) -> Vec<String> {
        let mut lines = Vec::new();
        let mut line = String::new();
        for character in text.chars() {
            let fitted = line.len();
            line.push(character);
            if character != ' ' && fitted > 0 && self.width(&line) > width {
                let rest = line.split_off(break_point(&line[..fitted]));
                lines.push(line.trim_end().to_owned());
                line = rest;
            }
        }
        if !line.is_empty() {
            lines.push(line);
        }
        lines
    }

    /// An ellipsis, and as much of the end of `text` as fits in `width` with it.
    fn ending(self, text: &str, width: f64) -> String {
        let too_many = text.chars().count().saturating_sub(LONGEST_LINE);
        for (start, _) in text.char_indices().skip(too_many) {
            let ending = format!("…{}", &text[start..]);
            if self.width(&ending) <= width {
                return ending;
            }
        }
        "…".into()
    }

    pub fn widest<'a>(self, lines: impl IntoIterator<Item = &'a String>) -> f64 {
        let widths = lines.into_iter().map(|line| self.width(line));
        widths.fold(0.0, f64::max)
    }
}

/// Where a full `line` breaks: after a space, or else after a joint in a name, or else at its end.
fn break_point(line: &str) -> usize {
    match line.rfind(' ').or(line.rfind(['-', '/', '@', '='])) {
        Some(separator) => separator + 1,
        None => line.len(),
    }
}
