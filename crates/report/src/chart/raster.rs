//! Paints a canvas as a palette PNG.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::iter::zip;

use ab_glyph::{ScaleFont, point};
use itertools::Itertools;
use plotters::prelude::{BitMapBackend, Color, DrawingBackend};

use super::Dash;
use super::canvas::{Canvas, Position, Shape, Text};
use super::font::Anchor;
use super::vector::{INFALLIBLE, draw, paint};

/// plotters does not smooth edges, so shapes are painted this much larger and averaged down.
const OVERSAMPLING: u32 = 2;
/// Levels of partial cover at the edge of a letter. Fewer make a smaller file.
const TEXT_SHADES: f32 = 7.0;

type Rgb = [u8; 3];

pub(super) fn png(canvas: &Canvas, signature: &str) -> Vec<u8> {
    let (width, height) = canvas.size;
    let large_size = (width * OVERSAMPLING, height * OVERSAMPLING);
    let mut large = vec![u8::MAX; large_size.0 as usize * large_size.1 as usize * 3];
    let mut backend = BitMapBackend::with_buffer(&mut large, large_size);
    for (shape, style) in &canvas.shapes {
        let mut fill = |shape: &Shape| draw(&mut backend, shape, style.colour, OVERSAMPLING);
        match shape {
            Shape::Path(points, width) => strokes(points, style.dash)
                .into_iter()
                .for_each(|ends| fill(&outline(ends, *width))),
            _ => fill(shape),
        }
    }
    drop(backend);
    let mut pixels = shrink(large.as_chunks().0, width as usize);
    let mut backend = BitMapBackend::with_buffer(pixels.as_flattened_mut(), canvas.size);
    for text in &canvas.texts {
        write(&mut backend, text);
    }
    drop(backend);

    let (palette, indices) = index(&pixels);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    encoder.set_filter(png::Filter::NoFilter);
    let signed = encoder.add_text_chunk("Comment".into(), signature.into());
    let mut writer = signed.and(encoder.write_header()).expect(INFALLIBLE);
    writer.write_image_data(&indices).expect(INFALLIBLE);
    drop(writer);
    bytes
}

fn outline((from, to): (Position, Position), width: u32) -> Shape {
    // A polygon includes its edge, so it is made one large pixel thinner than the line.
    let half = (f64::from(width) - 1.0 / f64::from(OVERSAMPLING)) / 2.0;
    let scale = half / distance(from, to);
    let (dx, dy) = ((from.1 - to.1) * scale, (to.0 - from.0) * scale);
    let corners = [(from, 1.0), (to, 1.0), (to, -1.0), (from, -1.0)];
    let corners = corners.map(|((x, y), side)| (x + side * dx, y + side * dy));
    Shape::Polygon(corners.into())
}

fn distance(from: Position, to: Position) -> f64 {
    libm::hypot(to.0 - from.0, to.1 - from.1)
}

/// The straight pieces of a path that its dash leaves.
fn strokes(points: &[Position], dash: Dash) -> Vec<(Position, Position)> {
    let mut lengths = dash.pattern().iter().copied().map(f64::from).cycle();
    let (mut left, mut is_drawn) = (lengths.next().unwrap_or(f64::INFINITY), true);
    let mut strokes = Vec::new();
    for (&from, &to) in points.iter().tuple_windows() {
        let (length, dx, dy) = (distance(from, to), to.0 - from.0, to.1 - from.1);
        let at = |along: f64| (from.0 + dx * along / length, from.1 + dy * along / length);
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
fn write(backend: &mut BitMapBackend, &Text { ref text, at, font }: &Text) {
    let (face, ink) = (font.face(), paint(font.colour).color);
    let share = match font.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upright => 0.5,
        Anchor::End => 1.0,
    };
    let mut pen = -(share * font.width(text)).round() as f32;
    for character in text.chars() {
        let mut glyph = face.scaled_glyph(character);
        glyph.position = point(pen, font.drop().round() as f32);
        pen += face.h_advance(glyph.id);
        let Some(outline) = face.outline_glyph(glyph) else {
            continue;
        };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let (along, down) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
            let pixel = match font.anchor {
                Anchor::Upright => (at.0 as i32 + down, at.1 as i32 - along),
                _ => (at.0 as i32 + along, at.1 as i32 + down),
            };
            let cover = f64::from((cover.min(1.0) * TEXT_SHADES).round() / TEXT_SHADES);
            let ink = ink.mix(cover).to_backend_color();
            backend.draw_pixel(pixel, ink).expect(INFALLIBLE);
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
                let pixel = rows[(part / STEP * width + x) * STEP + part % STEP];
                let add = |channel: usize| sum[channel] + usize::from(pixel[channel]);
                sum = [add(0), add(1), add(2)];
            }
            sum.map(|channel| (channel / (STEP * STEP)) as u8)
        }));
    }
    pixels
}

/// The 256 commonest colours, and each pixel's nearest among them.
fn index(pixels: &[Rgb]) -> (Vec<Rgb>, Vec<u8>) {
    let runs: Vec<&[Rgb]> = pixels.chunk_by(|a, b| a == b).collect();
    let lengths = runs.iter().map(|run| (run[0], run.len()));
    let counts = lengths.into_grouping_map().sum();
    let ranked = counts
        .keys()
        .sorted_by_key(|&colour| (Reverse(counts[colour]), colour));
    let palette: Vec<Rgb> = ranked.take(256).copied().collect();
    let nearest = |&colour: &Rgb| {
        let gap = |&entry: &Rgb| zip(entry, colour).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2));
        let place = palette
            .iter()
            .position_min_by_key(|entry| gap(entry).sum::<u32>());
        (colour, place.unwrap_or(0) as u8)
    };
    let entries: HashMap<Rgb, u8> = counts.keys().map(nearest).collect();
    let indices = runs
        .iter()
        .flat_map(|run| std::iter::repeat_n(entries[&run[0]], run.len()));
    let indices = indices.collect();
    (palette, indices)
}
