//! A figure as a list of shapes in pixels, from the top left.

use itertools::Itertools;

use super::font::{Anchor, Font};
use super::{Colour, Marker, Style};

const DISC_RADIUS: f64 = 4.0;
/// The size of a small marker, and of the hole in a hollow one, over the whole marker's.
const SMALL_MARKER: f64 = 0.5;
const HOLE: f64 = 0.55;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Position {
    pub x: f64,
    pub y: f64,
}

pub(super) fn xy(x: f64, y: f64) -> Position {
    Position { x, y }
}

impl Position {
    /// The nearest whole pixel.
    pub fn snapped(self) -> Self {
        xy(self.x.round(), self.y.round())
    }

    pub fn distance(self, other: Self) -> f64 {
        libm::hypot(other.x - self.x, other.y - self.y)
    }
}

/// One line of text. `at` is half way up its letters.
#[derive(Debug, Clone)]
pub(super) struct Text {
    pub text: String,
    pub at: Position,
    pub font: Font,
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    Path {
        points: Vec<Position>,
        width: u32,
    },
    Rectangle {
        top_left: Position,
        bottom_right: Position,
    },
    Polygon(Vec<Position>),
    Disc {
        centre: Position,
        radius: u32,
    },
}

/// Texts lie over shapes.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub width: u32,
    pub height: u32,
    pub shapes: Vec<(Shape, Style)>,
    pub texts: Vec<Text>,
}

impl Canvas {
    pub fn path(&mut self, points: &[Position], style: Style, width: u32) {
        let points = points
            .iter()
            .map(|point| point.snapped())
            .dedup()
            .collect_vec();
        if points.len() > 1 {
            self.shapes.push((Shape::Path { points, width }, style));
        }
    }

    pub fn hairline(&mut self, points: &[Position], colour: Colour) {
        self.path(points, Style::new(colour), 1);
    }

    /// By opposite corners. It takes a pixel each way, so that a small value does not look missing.
    pub fn rectangle(&mut self, a: Position, b: Position, colour: Colour) {
        let top_left = xy(a.x.min(b.x), a.y.min(b.y)).snapped();
        let end = xy(a.x.max(b.x), a.y.max(b.y)).snapped();
        let bottom_right = xy(end.x.max(top_left.x + 1.0), end.y.max(top_left.y + 1.0));
        let shape = Shape::Rectangle {
            top_left,
            bottom_right,
        };
        self.shapes.push((shape, Style::new(colour)));
    }

    /// Sets the size, and puts white under all that has been drawn.
    pub fn finish(&mut self, width: f64, height: f64) {
        self.width = width as u32;
        self.height = height as u32;
        let background = Shape::Rectangle {
            top_left: xy(0.0, 0.0),
            bottom_right: xy(width, height),
        };
        self.shapes
            .insert(0, (background, Style::new(Colour::WHITE)));
    }

    pub fn marker(&mut self, at: Position, style: Style) {
        let scale = if style.is_small { SMALL_MARKER } else { 1.0 };
        self.shapes
            .push((marker_shape(style.marker, at, scale), style));
        if style.hollow {
            let hole = marker_shape(style.marker, at, HOLE * scale);
            self.shapes.push((hole, Style::new(Colour::WHITE)));
        }
    }

    pub fn text(&mut self, text: &str, at: Position, font: Font) {
        if !text.is_empty() {
            self.texts.push(Text {
                text: text.to_owned(),
                at: at.snapped(),
                font,
            });
        }
    }

    /// Lines from a place downwards, or rightwards if upright. Returns the room that they take.
    pub fn lines(&mut self, lines: &[String], from: Position, font: Font) -> f64 {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 + 0.5) * font.line_height();
            let at = match font.anchor {
                Anchor::Upright => xy(from.x + offset, from.y),
                _ => xy(from.x, from.y + offset),
            };
            self.text(line, at, font);
        }
        font.height(lines)
    }
}

fn marker_shape(marker: Marker, at: Position, scale: f64) -> Shape {
    let centre = at.snapped();
    #[rustfmt::skip]
    let outline: &[(i8, i8)] = match marker {
        Marker::Circle => return Shape::Disc { centre, radius: (DISC_RADIUS * scale) as u32 },
        Marker::Square => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
        Marker::Triangle => &[(0, -6), (5, 4), (-5, 4)],
        Marker::Wedge => &[(0, 6), (5, -4), (-5, -4)],
        Marker::Diamond => &[(0, -5), (5, 0), (0, 5), (-5, 0)],
        Marker::Star => &[
            (0, -8), (2, -3), (8, -3), (3, 1), (5, 7), (0, 4), (-5, 7), (-3, 1), (-8, -3), (-2, -3),
        ],
    };
    let corners = outline.iter().map(|&(dx, dy)| {
        xy(
            centre.x + f64::from(dx) * scale,
            centre.y + f64::from(dy) * scale,
        )
        .snapped()
    });
    Shape::Polygon(corners.collect())
}
