//! Draws an answer on its picture.

use super::NewFile;
use super::matrix::write_png;
use crate::error::{Result, fail};

/// The palette has this many greys, then the same tinted, then the outline.
const GREYS: u8 = 127;
const OUTLINE: u8 = 2 * GREYS;
/// Vermilion, which stands out from black and from white in every kind of colour vision.
const ACCENT: [u8; 3] = [213, 94, 0];
/// A small matrix that is no image is enlarged to about this many pixels.
const LEGIBLE_SIDE: usize = 640;

/// A rectangle of cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Area {
    /// Its first row.
    pub top: usize,
    /// Its first column.
    pub left: usize,
    /// Its rows.
    pub height: usize,
    /// Its columns.
    pub width: usize,
}

impl Area {
    /// The columns that it covers in `row`, once `margin` is added all round.
    fn span(self, row: usize, margin: isize, cols: usize) -> std::ops::Range<usize> {
        let grown = |start: usize, length: usize| {
            start.saturating_add_signed(-margin)..(start + length).saturating_add_signed(margin)
        };
        let span = grown(self.left, self.width);
        if grown(self.top, self.height).contains(&row) {
            span.start..span.end.min(cols)
        } else {
            0..0
        }
    }

    /// Paints what lies between two margins.
    fn frame(self, row: usize, outer: isize, inner: isize, pixels: &mut [u8]) {
        let inside = self.span(row, inner, pixels.len());
        for col in self
            .span(row, outer, pixels.len())
            .filter(|col| !inside.contains(col))
        {
            pixels[col] = OUTLINE;
        }
    }
}

/// Writes a PNG with `answer` tinted and outlined. It shows `picture`, an image's own shades, or
/// else `cells` with the ones white. Returns the pixels that a cell takes each way.
pub fn write_overlay(
    file: NewFile,
    [rows, cols]: [usize; 2],
    cells: &[u8],
    picture: Option<&[u8]>,
    answer: Option<Area>,
) -> Result<usize> {
    if cells.is_empty() {
        fail!("a matrix with no cells has no picture; leave out --overlay");
    }
    let zoom = if picture.is_some() {
        1
    } else {
        (LEGIBLE_SIDE / rows.max(cols)).max(1)
    };
    let longest = rows.max(cols) * zoom;
    let stroke = (longest / 300).max(1) as isize;
    let answer = answer.map(|area| Area {
        top: area.top * zoom,
        left: area.left * zoom,
        height: area.height * zoom,
        width: area.width * zoom,
    });
    file.write(|out| {
        let mut encoder = png::Encoder::new(out, (cols * zoom) as u32, (rows * zoom) as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette());
        let mut pixels = vec![0; cols * zoom];
        write_png(encoder, |out| {
            (0..rows * zoom).try_for_each(|row| {
                let source = &picture.unwrap_or(cells)[row / zoom * cols..][..cols];
                for (block, &value) in pixels.chunks_mut(zoom).zip(source) {
                    block.fill(
                        (if picture.is_some() {
                            value / 2
                        } else {
                            value * GREYS
                        })
                        .min(GREYS - 1),
                    );
                }
                if let Some(area) = answer {
                    area.span(row, 0, pixels.len())
                        .for_each(|col| pixels[col] += GREYS);
                    area.frame(row, 0, -stroke, &mut pixels);
                    // A second frame, well outside, leads the eye to a speck in a large picture.
                    if area.height.max(area.width) * 50 < longest {
                        area.frame(row, 12 * stroke, 8 * stroke, &mut pixels);
                    }
                }
                out.write_all(&pixels)
            })
        })
    })?;
    Ok(zoom)
}

fn palette() -> Vec<u8> {
    let greys = (0..GREYS).map(|level| (u32::from(level) * 255 / u32::from(GREYS - 1)) as u8);
    let tinted = greys
        .clone()
        .flat_map(|grey| ACCENT.map(|accent| accent.midpoint(grey)));
    greys
        .flat_map(|grey| [grey; 3])
        .chain(tinted)
        .chain(ACCENT)
        .collect()
}
