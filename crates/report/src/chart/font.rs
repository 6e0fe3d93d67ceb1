//! Measures and wraps text in the embedded DejaVu Sans.
//!
//! Its notice is LICENSE-DEJAVU in this crate. An SVG viewer without it falls back to Verdana or
//! a narrower font.

use std::sync::LazyLock;

use ab_glyph::{Font as _, FontRef, PxScaleFont, ScaleFont};

use super::Colour;
use crate::document::printable;

pub(super) const FAMILY: &str = "DejaVu Sans,Verdana,sans-serif";

static FACES: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("a valid font"))
});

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
        0.35 * self.size
    }

    pub fn height(self, lines: &[String]) -> f64 {
        lines.len() as f64 * self.line_height()
    }

    pub fn line_height(self) -> f64 {
        (self.size * 1.3).round()
    }

    pub fn face(self) -> PxScaleFont<&'static FontRef<'static>> {
        let face = &FACES[usize::from(self.bold)];
        let height_in_ems = face.height_unscaled() / face.units_per_em().unwrap_or(1.0);
        face.as_scaled(self.size as f32 * height_in_ems)
    }

    pub fn width(self, text: &str) -> f64 {
        let face = self.face();
        let advance = |character| match face.glyph_id(character) {
            // A viewer takes what DejaVu lacks from another font, in which it may be a full em.
            missing if missing.0 == 0 => self.size,
            glyph => f64::from(face.h_advance(glyph)),
        };
        text.chars().map(advance).sum()
    }

    /// `text` in lines no wider than `width`. Past `most_lines`, its middle is left out, since
    /// long names tend to differ at their ends.
    pub fn wrap(self, text: &str, width: f64, most_lines: usize) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        let mut line = String::new();
        for character in printable(text).replace(['\n', '\t'], " ").trim().chars() {
            line.push(character);
            if character != ' ' && line.chars().count() > 1 && self.width(&line) > width {
                let last = line.len() - character.len_utf8();
                let start = &line[..last];
                let gap = start.rfind(' ').or(start.rfind(['-', '/', '@', '=']));
                let rest = line.split_off(gap.map_or(last, |gap| gap + 1));
                lines.push(std::mem::replace(&mut line, rest).trim_end().into());
            }
        }
        lines.extend((!line.is_empty()).then_some(line));
        if lines.len() > most_lines {
            let rest = lines.split_off(most_lines - 1).join(" ");
            let mut end: Vec<char> = rest.chars().rev().take(200).collect();
            let shortened = |end: &[char]| ['…'].iter().chain(end.iter().rev()).collect::<String>();
            while self.width(&shortened(&end)) > width && end.pop().is_some() {}
            lines.push(shortened(&end));
        }
        lines
    }

    pub fn widest<'a>(self, lines: impl IntoIterator<Item = &'a String>) -> f64 {
        let widths = lines.into_iter().map(|line| self.width(line));
        widths.fold(0.0, f64::max)
    }
}
