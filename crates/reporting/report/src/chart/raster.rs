//! Paints a canvas as a palette PNG.

use ab_glyph::{ScaleFont, point};
use itertools::Itertools;
use plotters::prelude::{BitMapBackend, Color, DrawingBackend};

use super::Dash;
use super::canvas::{Canvas, Position, Shape, Text, xy};
use super::font::Anchor;
use super::palette::{Indexed, Rgb};
use super::vector::{INFALLIBLE, draw, paint};

/// plotters does not smooth edges, so shapes are painted this much larger and averaged down.
const OVERSAMPLING: u32 = 2;
/// Levels of partial cover at the edge of a letter. Fewer make a smaller file.
const TEXT_SHADES: f32 = 7.0;
/// A shorter length, in pixels, is rounding error.
const NO_LENGTH: f64 = 1e-6;
const WHITE: Rgb = [u8::MAX; 3];

pub(super) fn png(canvas: &Canvas, signature: &str) -> Vec<u8> {
    let mut pixels = shrink(&paint_shapes(canvas), canvas.width as usize);
    let size = (canvas.width, canvas.height);
    let mut backend = BitMapBackend::with_buffer(pixels.as_flattened_mut(), size);
    for text in &canvas.texts {
        write(&mut backend, text);
    }
    drop(backend);
    encode(canvas, &Indexed::of(&pixels), signature).expect(INFALLIBLE)
}

/// The shapes alone, [`OVERSAMPLING`] times as large.
fn paint_shapes(canvas: &Canvas) -> Vec<Rgb> {
    let width = canvas.width * OVERSAMPLING;
    let height = canvas.height * OVERSAMPLING;
    let mut pixels = [WHITE].repeat(width as usize * height as usize);
    let mut backend = BitMapBackend::with_buffer(pixels.as_flattened_mut(), (width, height));
    for (shape, style) in &canvas.shapes {
        if let Shape::Path { points, width } = shape {
            for segment in dashes(points, style.dash) {
                draw(
                    &mut backend,
                    &segment.outline(*width),
                    style.colour,
                    OVERSAMPLING,
                );
            }
        } else {
            draw(&mut backend, shape, style.colour, OVERSAMPLING);
        }
    }
    drop(backend);
    pixels
}

fn encode(
    canvas: &Canvas,
    image: &Indexed,
    signature: &str,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, canvas.width, canvas.height);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(image.palette.as_flattened());
    encoder.set_filter(png::Filter::NoFilter);
    encoder.add_text_chunk("Comment".into(), signature.into())?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image.indices)?;
    writer.finish()?;
    Ok(bytes)
}

/// A straight piece of a path.
struct Segment {
    from: Position,
    to: Position,
}

impl Segment {
    fn length(&self) -> f64 {
        self.from.distance(self.to)
    }

    /// The point that lies `distance` along it.
    fn at(&self, distance: f64) -> Position {
        let Self { from, to } = self;
        let length = self.length();
        xy(
            from.x + (to.x - from.x) * distance / length,
            from.y + (to.y - from.y) * distance / length,
        )
    }

    /// The rectangle that it covers as a line of `width`.
    fn outline(&self, width: u32) -> Shape {
        let Self { from, to } = self;
        // A polygon includes its edge, so it is made one large pixel thinner than the line.
        let half = (f64::from(width) - 1.0 / f64::from(OVERSAMPLING)) / 2.0;
        let scale = half / self.length();
        let across = xy((from.y - to.y) * scale, (to.x - from.x) * scale);
        Shape::Polygon(vec![
            xy(from.x + across.x, from.y + across.y),
            xy(to.x + across.x, to.y + across.y),
            xy(to.x - across.x, to.y - across.y),
            xy(from.x - across.x, from.y - across.y),
        ])
    }
}

/// The pieces of a path that `dash` leaves. A dash goes on round a corner.
fn dashes(points: &[Position], dash: Dash) -> Vec<Segment> {
    let mut pattern = dash.pattern().iter().cycle();
    // A solid line is one endless dash.
    let mut next_length = || {
        pattern
            .next()
            .map_or(f64::INFINITY, |&length| f64::from(length))
    };
    let mut remaining = next_length();
    let mut is_drawn = true;
    let mut dashes = Vec::new();
    for (&from, &to) in points.iter().tuple_windows() {
        let segment = Segment { from, to };
        let length = segment.length();
        let mut done = 0.0;
        while length - done > NO_LENGTH {
            let step = remaining.min(length - done);
            if is_drawn {
                dashes.push(Segment {
                    from: segment.at(done),
                    to: segment.at(done + step),
                });
            }
            done += step;
            remaining -= step;
            if remaining <= NO_LENGTH {
                remaining = next_length();
                is_drawn = !is_drawn;
            }
        }
    }
    dashes
}

/// plotters' own text drops each letter's side bearing, which spaces small text unevenly.
fn write(backend: &mut BitMapBackend, &Text { ref text, at, font }: &Text) {
    let face = font.face();
    let ink = paint(font.colour).color;
    let share_before_anchor = match font.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle | Anchor::Upright => 0.5,
        Anchor::End => 1.0,
    };
    let mut pen = -(share_before_anchor * font.width(text)).round() as f32;
    for character in text.chars() {
        let mut glyph = face.scaled_glyph(character);
        glyph.position = point(pen, font.drop().round() as f32);
        pen += face.h_advance(glyph.id);
        let Some(outline) = face.outline_glyph(glyph) else {
            continue;
        };
        let corner = outline.px_bounds().min;
        outline.draw(|x, y, cover| {
            let along = corner.x as i32 + x as i32;
            let down = corner.y as i32 + y as i32;
            let pixel = match font.anchor {
                Anchor::Upright => (at.x as i32 + down, at.y as i32 - along),
                _ => (at.x as i32 + along, at.y as i32 + down),
            };
            let cover = f64::from((cover.min(1.0) * TEXT_SHADES).round() / TEXT_SHADES);
            let ink = ink.mix(cover).to_backend_color();
            backend.draw_pixel(pixel, ink).expect(INFALLIBLE);
        });
    }
}

/// Averages each 2×2 square of an oversampled image into a pixel of one that is `width` wide.
fn shrink(large: &[Rgb], width: usize) -> Vec<Rgb> {
    const { assert!(OVERSAMPLING == 2) };
    let (pairs, _) = large.as_chunks();
    let mut pixels = Vec::with_capacity(pairs.len() / 2);
    for band in pairs.chunks_exact(2 * width) {
        let (upper, lower) = band.split_at(width);
        for (&[a, b], &[c, d]) in upper.iter().zip(lower) {
            let mean = |channel: usize| {
                let sum = u16::from(a[channel])
                    + u16::from(b[channel])
                    + u16::from(c[channel])
                    + u16::from(d[channel]);
                (sum / 4) as u8
            };
            pixels.push([mean(0), mean(1), mean(2)]);
        }
    }
    pixels
}
