//! Paints a canvas as SVG.

use plotters::prelude::{Color, DrawingBackend, RGBColor, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontStyle, FontTransform, ShapeStyle};

use super::Colour;
use super::canvas::{Anchor, Canvas, Position, Shape, Text};
use super::font::FAMILY;

/// plotters divides a font's size by this.
const SIZE_FACTOR: f64 = 1.24;
/// plotters puts the baseline this many ems below the top of a text.
const ASCENT: f64 = 0.76;

pub(super) fn paint(colour: Colour) -> ShapeStyle {
    RGBColor(colour.0, colour.1, colour.2).filled()
}

pub(super) fn svg(canvas: &Canvas, signature: &str) -> String {
    let mut markup = String::new();
    let mut backend = SVGBackend::with_string(&mut markup, canvas.size);
    let pixel = |&(x, y): &Position| (x as i32, y as i32);
    for shape in &canvas.shapes {
        match shape {
            Shape::Path {
                points,
                colour,
                width,
                ..
            } => backend.draw_path(
                points.iter().map(pixel),
                &paint(*colour).stroke_width(*width),
            ),
            Shape::Rectangle {
                corners: [start, end],
                colour,
            } => backend.draw_rect(pixel(start), pixel(end), &paint(*colour), true),
            Shape::Polygon { points, colour } => {
                backend.fill_polygon(points.iter().map(pixel), &paint(*colour))
            }
            Shape::Disc {
                centre,
                radius,
                colour,
            } => backend.draw_circle(pixel(centre), *radius, &paint(*colour), true),
        }
        .expect("drawing to memory cannot fail");
    }
    canvas
        .texts
        .iter()
        .for_each(|text| write(&mut backend, text));
    drop(backend);
    finish(&markup, canvas, signature)
}

fn write(backend: &mut SVGBackend, text: &Text) {
    let weight = if text.font.bold {
        FontStyle::Bold
    } else {
        FontStyle::Normal
    };
    let ((x, y), rise) = (text.at, (ASCENT * text.font.size - text.drop()).round());
    let (across, turn, top) = match text.anchor {
        Anchor::Start => (HPos::Left, FontTransform::None, (x, y - rise)),
        Anchor::Middle => (HPos::Center, FontTransform::None, (x, y - rise)),
        Anchor::End => (HPos::Right, FontTransform::None, (x, y - rise)),
        Anchor::Upright => (HPos::Center, FontTransform::Rotate270, (x - rise, y)),
    };
    let font = FontDesc::new(FAMILY.into(), text.font.size * SIZE_FACTOR, weight).transform(turn);
    let style = font
        .color(&paint(text.colour).color)
        .pos(Pos::new(across, VPos::Top));
    backend
        .draw_text(&text.text, &style, (top.0 as i32, top.1 as i32))
        .expect("drawing to memory cannot fail");
}

/// Adds the dashes, which plotters cannot express, and drops attributes that repeat a default.
/// Quotes and angle brackets in text are escaped by now, so only markup can match.
fn finish(markup: &str, canvas: &Canvas, signature: &str) -> String {
    let mut dashes = canvas.shapes.iter().filter_map(|shape| match shape {
        Shape::Path { dash, .. } => Some(dash.pattern()),
        _ => None,
    });
    let mut pieces = markup.split("<polyline");
    let mut svg = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        svg.push_str("<polyline");
        let lengths: Vec<String> = dashes
            .next()
            .unwrap_or_default()
            .iter()
            .map(u32::to_string)
            .collect();
        if !lengths.is_empty() {
            svg.push_str(&format!(" stroke-dasharray=\"{}\"", lengths.join(" ")));
        }
        svg.push_str(piece);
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
