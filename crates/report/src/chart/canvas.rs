//! A figure as a list of shapes in pixels, from the top left.

use super::font::Font;
use super::{Colour, Dash, Marker, Style};

pub(super) type Position = (f64, f64);

/// Which part of a text lies at its position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upright,
}

/// One line of text. `at` is half way up its letters.
#[derive(Debug, Clone)]
pub(super) struct Text {
    pub text: String,
    pub at: Position,
    pub anchor: Anchor,
    pub font: Font,
    pub colour: Colour,
}

impl Text {
    /// How far the baseline lies below `at`.
    pub fn drop(&self) -> f64 {
        0.35 * self.font.size
    }
}

#[derive(Debug, Clone)]
pub(super) enum Shape {
    Path {
        points: Vec<Position>,
        colour: Colour,
        width: u32,
        dash: Dash,
    },
    Rectangle {
        corners: [Position; 2],
        colour: Colour,
    },
    Polygon {
        points: Vec<Position>,
        colour: Colour,
    },
    Disc {
        centre: Position,
        radius: u32,
        colour: Colour,
    },
}

/// Texts lie over shapes.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub size: (u32, u32),
    pub shapes: Vec<Shape>,
    pub texts: Vec<Text>,
}

impl Canvas {
    pub fn path(&mut self, points: &[Position], colour: Colour, width: u32, dash: Dash) {
        let mut points: Vec<Position> = points.iter().copied().map(snap).collect();
        points.dedup();
        if points.len() > 1 {
            self.shapes.push(Shape::Path {
                points,
                colour,
                width,
                dash,
            });
        }
    }

    pub fn hairline(&mut self, points: &[Position], colour: Colour) {
        self.path(points, colour, 1, Dash::Solid);
    }

    /// At least a pixel each way, so that a small value does not look missing.
    pub fn rectangle(&mut self, a: Position, b: Position, colour: Colour) {
        let (start, end) = (
            snap((a.0.min(b.0), a.1.min(b.1))),
            snap((a.0.max(b.0), a.1.max(b.1))),
        );
        let corners = [start, (end.0.max(start.0 + 1.0), end.1.max(start.1 + 1.0))];
        self.shapes.push(Shape::Rectangle { corners, colour });
    }

    pub fn marker(&mut self, at: Position, style: Style) {
        let scale = if style.is_small { 0.5 } else { 1.0 };
        self.solid_marker(snap(at), style.marker, scale, style.colour);
        if style.hollow {
            self.solid_marker(snap(at), style.marker, 0.55 * scale, Colour::WHITE);
        }
    }

    fn solid_marker(&mut self, centre: Position, marker: Marker, scale: f64, colour: Colour) {
        let outline: &[(i8, i8)] = match marker {
            Marker::Circle => {
                return self.shapes.push(Shape::Disc {
                    centre,
                    radius: (4.0 * scale) as u32,
                    colour,
                });
            }
            Marker::Square => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
            Marker::Triangle => &[(0, -6), (5, 4), (-5, 4)],
            Marker::Wedge => &[(0, 6), (5, -4), (-5, -4)],
            Marker::Diamond => &[(0, -5), (5, 0), (0, 5), (-5, 0)],
            Marker::Star => &[
                (0, -8),
                (2, -3),
                (8, -3),
                (3, 1),
                (5, 7),
                (0, 4),
                (-5, 7),
                (-3, 1),
                (-8, -3),
                (-2, -3),
            ],
        };
        let corner = |&(x, y): &(i8, i8)| {
            snap((
                centre.0 + f64::from(x) * scale,
                centre.1 + f64::from(y) * scale,
            ))
        };
        self.shapes.push(Shape::Polygon {
            points: outline.iter().map(corner).collect(),
            colour,
        });
    }

    pub fn text(&mut self, text: &str, at: Position, anchor: Anchor, font: Font, colour: Colour) {
        if !text.is_empty() {
            self.texts.push(Text {
                text: text.into(),
                at: snap(at),
                anchor,
                font,
                colour,
            });
        }
    }

    /// Lines from `top` downwards, or rightwards if upright. Returns the room that they take.
    pub fn lines(
        &mut self,
        lines: &[String],
        top: Position,
        anchor: Anchor,
        font: Font,
        colour: Colour,
    ) -> f64 {
        for (index, line) in lines.iter().enumerate() {
            let offset = (index as f64 + 0.5) * font.line_height();
            let at = if anchor == Anchor::Upright {
                (top.0 + offset, top.1)
            } else {
                (top.0, top.1 + offset)
            };
            self.text(line, at, anchor, font, colour);
        }
        lines.len() as f64 * font.line_height()
    }
}

fn snap((x, y): Position) -> Position {
    (x.round(), y.round())
}
