//! Paints a canvas as a palette PNG.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ab_glyph::{ScaleFont, point};
use plotters::prelude::{BitMapBackend, Color, DrawingBackend};

use super::Dash;
use super::canvas::{Anchor, Canvas, Position, Shape, Text};
use super::vector::paint;

/// plotters does not smooth edges, so shapes are painted this much larger and averaged down.
const OVERSAMPLING: u32 = 2;
/// Levels of partial cover at the edge of a letter. Fewer make a smaller file.
const TEXT_SHADES: f32 = 7.0;
const INFALLIBLE: &str = "drawing to memory cannot fail";

type Rgb = [u8; 3];

pub(super) fn png(canvas: &Canvas, signature: &str) -> Vec<u8> {
    let (width, height) = canvas.size;
    let large_size = (width * OVERSAMPLING, height * OVERSAMPLING);
    let mut large = vec![u8::MAX; large_size.0 as usize * large_size.1 as usize * 3];
    let mut backend = BitMapBackend::with_buffer(&mut large, large_size);
    canvas
        .shapes
        .iter()
        .for_each(|shape| draw(&mut backend, shape));
    drop(backend);
    let mut pixels = shrink(large.as_chunks().0, width as usize);
    let mut backend = BitMapBackend::with_buffer(pixels.as_flattened_mut(), canvas.size);
    canvas
        .texts
        .iter()
        .for_each(|text| write(&mut backend, text));
    drop(backend);

    let (palette, indices) = index(&pixels);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    encoder.set_filter(png::Filter::NoFilter);
    encoder
        .add_text_chunk("Comment".into(), signature.into())
        .expect(INFALLIBLE);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&indices))
        .expect(INFALLIBLE);
    bytes
}

fn enlarge(&(x, y): &Position) -> (i32, i32) {
    let scale = f64::from(OVERSAMPLING);
    ((x * scale).round() as i32, (y * scale).round() as i32)
}

fn draw(backend: &mut BitMapBackend, shape: &Shape) {
    match shape {
        Shape::Path {
            points,
            colour,
            width,
            dash,
        } => strokes(points, *dash)
            .into_iter()
            .try_for_each(|(from, to)| {
                // A polygon includes its edge, so it is made one large pixel thinner than the line.
                let half = (f64::from(*width) - 1.0 / f64::from(OVERSAMPLING)) / 2.0;
                let scale = half / distance(from, to);
                let (dx, dy) = ((from.1 - to.1) * scale, (to.0 - from.0) * scale);
                let corners = [
                    (from.0 + dx, from.1 + dy),
                    (to.0 + dx, to.1 + dy),
                    (to.0 - dx, to.1 - dy),
                    (from.0 - dx, from.1 - dy),
                ];
                backend.fill_polygon(corners.iter().map(enlarge), &paint(*colour))
            }),
        Shape::Rectangle {
            corners: [start, end],
            colour,
        } => backend.draw_rect(enlarge(start), enlarge(end), &paint(*colour), true),
        Shape::Polygon { points, colour } => {
            backend.fill_polygon(points.iter().map(enlarge), &paint(*colour))
        }
        Shape::Disc {
            centre,
            radius,
            colour,
        } => backend.draw_circle(
            enlarge(centre),
            radius * OVERSAMPLING,
            &paint(*colour),
            true,
        ),
    }
    .expect(INFALLIBLE);
}

fn distance(from: Position, to: Position) -> f64 {
    libm::hypot(to.0 - from.0, to.1 - from.1)
}

/// The straight pieces of a path that its dash leaves.
fn strokes(points: &[Position], dash: Dash) -> Vec<(Position, Position)> {
    let mut lengths = dash
        .pattern()
        .iter()
        .map(|&length| f64::from(length))
        .cycle();
    let (mut left, mut is_drawn) = (lengths.next().unwrap_or(f64::INFINITY), true);
    let mut strokes = Vec::new();
    for pair in points.windows(2) {
        let (from, to, length) = (pair[0], pair[1], distance(pair[0], pair[1]));
        let at = |along: f64| {
            (
                from.0 + (to.0 - from.0) * along / length,
                from.1 + (to.1 - from.1) * along / length,
            )
        };
        let mut done = 0.0;
        while length - done > 1e-6 {
            let step = left.min(length - done);
            strokes.extend(is_drawn.then(|| (at(done), at(done + step))));
            (done, left) = (done + step, left - step);
            if left <= 1e-6 {
                (left, is_drawn) = (lengths.next().unwrap_or(f64::INFINITY), !is_drawn);
            }
        }
    }
    strokes
}

/// plotters' own text drops each letter's side bearing, which spaces small text unevenly.
fn write(backend: &mut BitMapBackend, text: &Text) {
    let face = text.font.scaled(1.0);
    let mut pen = -match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upright => text.font.width(&text.text) / 2.0,
        Anchor::End => text.font.width(&text.text),
    }
    .round() as f32;
    let (ink, origin) = (
        paint(text.colour).color,
        (text.at.0 as i32, text.at.1 as i32),
    );
    for character in text.text.chars() {
        let mut glyph = face.scaled_glyph(character);
        glyph.position = point(pen, text.drop().round() as f32);
        pen += face.h_advance(glyph.id);
        let Some(outline) = face.outline_glyph(glyph) else {
            continue;
        };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let (along, down) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
            let (x, y) = if text.anchor == Anchor::Upright {
                (down, -along)
            } else {
                (along, down)
            };
            let cover = f64::from((cover.min(1.0) * TEXT_SHADES).round() / TEXT_SHADES);
            backend
                .draw_pixel(
                    (origin.0 + x, origin.1 + y),
                    ink.mix(cover).to_backend_color(),
                )
                .expect(INFALLIBLE);
        });
    }
}

fn shrink(large: &[Rgb], width: usize) -> Vec<Rgb> {
    const STEP: usize = OVERSAMPLING as usize;
    let mut pixels = Vec::with_capacity(large.len() / (STEP * STEP));
    for rows in large.chunks_exact(width * STEP * STEP) {
        pixels.extend((0..width).map(|x| {
            let mut sum = [0; 3];
            for part in 0..STEP * STEP {
                let [red, green, blue] = rows[(part / STEP * width + x) * STEP + part % STEP];
                sum = [
                    sum[0] + usize::from(red),
                    sum[1] + usize::from(green),
                    sum[2] + usize::from(blue),
                ];
            }
            sum.map(|channel| (channel / (STEP * STEP)) as u8)
        }));
    }
    pixels
}

/// The 256 commonest colours, and each pixel's nearest among them.
fn index(pixels: &[Rgb]) -> (Vec<Rgb>, Vec<u8>) {
    let runs: Vec<&[Rgb]> = pixels.chunk_by(|a, b| a == b).collect();
    let mut counts: BTreeMap<Rgb, usize> = BTreeMap::new();
    runs.iter()
        .for_each(|run| *counts.entry(run[0]).or_default() += run.len());
    let mut palette: Vec<Rgb> = counts.keys().copied().collect();
    palette.sort_by_key(|colour| Reverse(counts[colour]));
    palette.truncate(256);
    let nearest = |colour: &Rgb| {
        let gap = |entry: &Rgb| {
            entry
                .iter()
                .zip(colour)
                .map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2))
                .sum::<u32>()
        };
        (0..palette.len())
            .min_by_key(|&entry| gap(&palette[entry]))
            .unwrap_or(0) as u8
    };
    let entries: BTreeMap<Rgb, u8> = counts
        .keys()
        .map(|colour| (*colour, nearest(colour)))
        .collect();
    let mut indices = Vec::with_capacity(pixels.len());
    runs.iter()
        .for_each(|run| indices.resize(indices.len() + run.len(), entries[&run[0]]));
    (palette, indices)
}
