//! A figure as a list of shapes in pixels, from the top left.

use itertools::{Itertools, chain};

use super::font::{Anchor, Font};
use super::{Colour, Marker, Style};

pub(super) type Position = (f64, f64);

/// One line of text. `at` is half way up its letters.
#[derive(Debug, Clone)]
pub(super) struct Text {
    pub text: String,
    pub at: Position,
    pub font: Font,
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    /// With its width.
    Path(Vec<Position>, u32),
    /// By opposite corners.
    Rectangle([Position; 2]),
    Polygon(Vec<Position>),
    /// With its radius.
    Disc(Position, u32),
}

/// Texts lie over shapes.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub size: (u32, u32),
    pub shapes: Vec<(Shape, Style)>,
    pub texts: Vec<Text>,
}

impl Canvas {
    pub fn path(&mut self, points: &[Position], style: Style, width: u32) {
        let points = points.iter().copied().map(snap).dedup().collect_vec();
        if points.len() > 1 {
            self.shapes.push((Shape::Path(points, width), style));
        }
    }

    pub fn hairline(&mut self, points: &[Position], colour: Colour) {
        self.path(points, Style::new(colour), 1);
    }

    /// At least a pixel each way, so that a small value does not look missing.
    pub fn rectangle(&mut self, a: Position, b: Position, colour: Colour) {
        let start = snap((a.0.min(b.0), a.1.min(b.1)));
        let end = snap((a.0.max(b.0), a.1.max(b.1)));
        let corners = [start, (end.0.max(start.0 + 1.0), end.1.max(start.1 + 1.0))];
        self.shapes
            .push((Shape::Rectangle(corners), Style::new(colour)));
    }

    pub fn marker(&mut self, at: Position, style: Style) {
        let ((x, y), scale) = (snap(at), if style.is_small { 0.5 } else { 1.0 });
        #[rustfmt::skip]
        let outline: &[(i8, i8)] = match style.marker {
            Marker::Circle => &[],
            Marker::Square => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
            Marker::Triangle => &[(0, -6), (5, 4), (-5, 4)],
            Marker::Wedge => &[(0, 6), (5, -4), (-5, -4)],
            Marker::Diamond => &[(0, -5), (5, 0), (0, 5), (-5, 0)],
            Marker::Star => &[
                (0, -8), (2, -3), (8, -3), (3, 1), (5, 7), (0, 4), (-5, 7), (-3, 1), (-8, -3), (-2, -3),
            ],
        };
        let hole = style
            .hollow
            .then_some((0.55 * scale, Style::new(Colour::WHITE)));
        for (scale, style) in chain([(scale, style)], hole) {
            let corner =
                |&(dx, dy): &(i8, i8)| snap((x + f64::from(dx) * scale, y + f64::from(dy) * scale));
            let shape = match outline {
                [] => Shape::Disc((x, y), (4.0 * scale) as u32),
                _ => Shape::Polygon(outline.iter().map(corner).collect()),
            };
            self.shapes.push((shape, style));
        }
    }

    pub fn text(&mut self, text: &str, at: Position, font: Font) {
        let (text, at) = (text.to_owned(), snap(at));
        self.texts
            .extend((!text.is_empty()).then_some(Text { text, at, font }));
    }

    /// Lines from a place downwards, or rightwards if upright. Returns the room that they take.
    pub fn lines(&mut self, lines: &[String], (x, y): Position, font: Font) -> f64 {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 + 0.5) * font.line_height();
            match font.anchor {
                Anchor::Upright => self.text(line, (x + offset, y), font),
                _ => self.text(line, (x, y + offset), font),
            }
        }
        font.height(lines)
    }
}

fn snap((x, y): Position) -> Position {
    (x.round(), y.round())
}
