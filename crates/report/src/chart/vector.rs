//! Paints a canvas as SVG.

use itertools::Itertools;
use plotters::prelude::{Color, DrawingBackend, RGBColor, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontStyle, FontTransform, ShapeStyle};

use super::Colour;
use super::canvas::{Canvas, Position, Shape, Text};
use super::font::{Anchor, FAMILY};

pub(super) const INFALLIBLE: &str = "drawing to memory cannot fail";
/// plotters divides a font's size by this.
const SIZE_FACTOR: f64 = 1.24;
/// plotters puts the baseline this many ems below the top of a text.
const ASCENT: f64 = 0.76;

pub(super) fn paint(colour: Colour) -> ShapeStyle {
    RGBColor(colour.0, colour.1, colour.2).filled()
}

/// Paints `shape` so many times as large. A path is painted without its dashes.
pub(super) fn draw(backend: &mut impl DrawingBackend, shape: &Shape, colour: Colour, zoom: u32) {
    let (scale, ink) = (f64::from(zoom), paint(colour));
    let pixel = |&(x, y): &Position| ((x * scale).round() as i32, (y * scale).round() as i32);
    let drawn = match shape {
        Shape::Path(points, width) => {
            backend.draw_path(points.iter().map(pixel), &ink.stroke_width(*width))
        }
        Shape::Rectangle([start, end]) => backend.draw_rect(pixel(start), pixel(end), &ink, true),
        Shape::Polygon(points) => backend.fill_polygon(points.iter().map(pixel), &ink),
        Shape::Disc(centre, radius) => {
            backend.draw_circle(pixel(centre), radius * zoom, &ink, true)
        }
    };
    drawn.expect(INFALLIBLE);
}

pub(super) fn svg(canvas: &Canvas, signature: &str) -> String {
    let mut markup = String::new();
    let mut backend = SVGBackend::with_string(&mut markup, canvas.size);
    for (shape, style) in &canvas.shapes {
        draw(&mut backend, shape, style.colour, 1);
    }
    for text in &canvas.texts {
        write(&mut backend, text);
    }
    drop(backend);
    finish(&markup, canvas, signature)
}

fn write(backend: &mut SVGBackend, &Text { ref text, at, font }: &Text) {
    let weight = match font.bold {
        true => FontStyle::Bold,
        false => FontStyle::Normal,
    };
    let (x, y, rise) = (
        at.0 as i32,
        at.1 as i32,
        (ASCENT * font.size - font.drop()).round() as i32,
    );
    let (across, turn, top) = match font.anchor {
        Anchor::Start => (HPos::Left, FontTransform::None, (x, y - rise)),
        Anchor::Middle => (HPos::Center, FontTransform::None, (x, y - rise)),
        Anchor::End => (HPos::Right, FontTransform::None, (x, y - rise)),
        Anchor::Upright => (HPos::Center, FontTransform::Rotate270, (x - rise, y)),
    };
    let face = FontDesc::new(FAMILY.into(), font.size * SIZE_FACTOR, weight).transform(turn);
    let style = face.color(&paint(font.colour).color);
    let style = style.pos(Pos::new(across, VPos::Top));
    backend.draw_text(text, &style, top).expect(INFALLIBLE);
}

/// Adds the dashes, which plotters cannot express, and drops attributes that repeat a default.
/// Quotes and angle brackets in text are escaped by now, so only markup can match.
fn finish(markup: &str, canvas: &Canvas, signature: &str) -> String {
    let paths = canvas
        .shapes
        .iter()
        .filter(|(shape, _)| matches!(shape, Shape::Path(..)));
    let mut pieces = markup.split("<polyline");
    let mut svg = pieces.next().unwrap_or_default().to_owned();
    for (piece, (_, style)) in pieces.zip(paths) {
        svg += &match style.dash.pattern().iter().join(" ") {
            lengths if lengths.is_empty() => format!("<polyline{piece}"),
            lengths => format!("<polyline stroke-dasharray=\"{lengths}\"{piece}"),
        };
    }
    let family = format!(" font-family=\"{FAMILY}\"");
    for default in [
        " opacity=\"1\"",
        " stroke=\"none\"",
        " stroke-width=\"1\"",
        " text-anchor=\"start\"",
        &family,
    ] {
        svg = svg.replace(default, "");
    }
    let root = format!("{family} stroke-linejoin=\"round\"><!-- {signature} -->");
    svg.replacen('>', &root, 1)
        .replace("\">\n", "\">")
        .replace("\n</text>", "</text>")
}
