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
    let scale = f64::from(zoom);
    let pixel = |at: &Position| ((at.x * scale).round() as i32, (at.y * scale).round() as i32);
    let ink = paint(colour);
    let drawn = match shape {
        Shape::Path { points, width } => {
            backend.draw_path(points.iter().map(pixel), &ink.stroke_width(*width))
        }
        Shape::Rectangle {
            top_left,
            bottom_right,
        } => backend.draw_rect(pixel(top_left), pixel(bottom_right), &ink, true),
        Shape::Polygon(points) => backend.fill_polygon(points.iter().map(pixel), &ink),
        Shape::Disc { centre, radius } => {
            backend.draw_circle(pixel(centre), radius * zoom, &ink, true)
        }
    };
    drawn.expect(INFALLIBLE);
}

pub(super) fn svg(canvas: &Canvas, signature: &str) -> String {
    let mut markup = String::new();
    let mut backend = SVGBackend::with_string(&mut markup, (canvas.width, canvas.height));
    for (shape, style) in &canvas.shapes {
        draw(&mut backend, shape, style.colour, 1);
    }
    for text in &canvas.texts {
        write(&mut backend, text);
    }
    drop(backend);
    // Quotes and angle brackets in text are escaped by now, so these edits match only markup.
    shorten(with_dashes(&markup, canvas), signature)
}

fn write(backend: &mut SVGBackend, &Text { ref text, at, font }: &Text) {
    let weight = if font.bold {
        FontStyle::Bold
    } else {
        FontStyle::Normal
    };
    let x = at.x as i32;
    let y = at.y as i32;
    // From the middle of the letters up to what plotters takes as their top.
    let rise = (ASCENT * font.size - font.drop()).round() as i32;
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

/// Adds each path's dashes, which plotters cannot express.
fn with_dashes(markup: &str, canvas: &Canvas) -> String {
    let paths = canvas
        .shapes
        .iter()
        .filter(|(shape, _)| matches!(shape, Shape::Path { .. }));
    let mut pieces = markup.split("<polyline");
    let mut svg = pieces.next().unwrap_or_default().to_owned();
    for (piece, (_, style)) in pieces.zip(paths) {
        svg += "<polyline";
        let lengths = style.dash.pattern();
        if !lengths.is_empty() {
            svg += &format!(" stroke-dasharray=\"{}\"", lengths.iter().join(" "));
        }
        svg += piece;
    }
    svg
}

/// Drops the attributes that repeat a default, and states the font and `signature` once.
fn shorten(mut svg: String, signature: &str) -> String {
    let family = format!(" font-family=\"{FAMILY}\"");
    let defaults = [
        " opacity=\"1\"",
        " stroke=\"none\"",
        " stroke-width=\"1\"",
        " text-anchor=\"start\"",
        &family,
    ];
    for default in defaults {
        svg = svg.replace(default, "");
    }
    let end_of_root = format!("{family} stroke-linejoin=\"round\"><!-- {signature} -->");
    svg.replacen('>', &end_of_root, 1)
        .replace("\">\n", "\">")
        .replace("\n</text>", "</text>")
}
