//! PNG, in its stored depth and with its palette indices.

use std::io::Cursor;

use png::{ColorType, Decoder, DecodingError, Info, Limits};

use super::expect_room;
use super::pixels::{Colour, Converter, Layout, luma};
use crate::error::{Error, Result, fail};
use crate::{Options, Reading, Want, check_size, check_width};

/// The most bytes that one byte of a Deflate stream gives.
pub(super) const DEFLATE_EXPANSION: u128 = 1032;

pub(crate) fn read(bytes: &[u8], options: &Options, want: Want<'_>) -> Result<Reading> {
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits { bytes: 1 << 30 });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(damaged("the header"))?;
    let sides @ [rows, cols] = [header.height as usize, header.width as usize];
    check_width(cols)?;
    let row_bytes = header.raw_row_length() - 1;
    expect_room(
        rows as u128 * row_bytes as u128,
        bytes.len(),
        DEFLATE_EXPANSION,
    )?;

    let mut reader = decoder.read_info().map_err(damaged("the header"))?;
    let layout = layout(reader.info())?;
    let mut cells = layout.cells(options, want);
    cells.expect(&sides)?;
    if reader.info().animation_control.is_some() {
        cells
            .notes
            .push("skipped the frames after the first".to_owned());
    }
    let mut converter = Converter::new(options);
    if reader.info().interlaced {
        check_size(&sides)?;
        let mut image = super::zeroed(rows * row_bytes)?;
        reader
            .next_frame(&mut image)
            .map_err(damaged("the pixels"))?;
        for (row, stored) in image.chunks(row_bytes).enumerate() {
            converter.push(&layout, row, stored, &mut cells)?;
        }
    } else {
        for row in 0..rows {
            let stored = reader
                .next_row()
                .map_err(|error| damaged(&format!("row {row}"))(error))?;
            let Some(stored) = stored else {
                fail!("the pixels end at row {row} of {rows}; save the image again");
            };
            converter.push(&layout, row, stored.data(), &mut cells)?;
        }
    }
    // The last checksum is only met here.
    reader.finish().map_err(damaged("its end"))?;
    cells.finish(&sides)
}

fn damaged(place: &str) -> impl Fn(DecodingError) -> Error {
    move |error| {
        Error(format!(
            "the PNG is cut short or damaged at {place} ({error}); copy or save it again"
        ))
    }
}

fn layout(info: &Info) -> Result<Layout> {
    let transparency = info.trns.as_deref();
    let colour = match info.color_type {
        ColorType::Grayscale | ColorType::GrayscaleAlpha => Colour::Grey,
        ColorType::Rgb | ColorType::Rgba => Colour::Rgb,
        ColorType::Indexed => {
            let colours = info.palette.as_deref().unwrap_or_default().as_chunks().0;
            if colours.is_empty() {
                fail!("the PNG has no palette; save it again");
            }
            let entry = |(index, rgb): (usize, &[u8; 3])| {
                let [red, green, blue] = rgb.map(u16::from);
                let alpha = transparency.and_then(|alphas| alphas.get(index));
                (luma(red, green, blue) as u8, alpha == Some(&0))
            };
            Colour::Palette(colours.iter().enumerate().map(entry).collect())
        }
    };
    let (channels, bits) = (info.color_type.samples(), info.bit_depth as usize);
    let mut layout = Layout::new(info.width as usize, colour, channels, bits);
    if matches!(info.color_type, ColorType::Grayscale | ColorType::Rgb) {
        // The decoder keeps one byte for each sample of up to 8 bits.
        let sample = |bytes: &[u8]| {
            bytes
                .iter()
                .fold(0, |sum, &byte| sum << 8 | u16::from(byte))
        };
        layout.colour_key = transparency.map(|key| {
            key.chunks(bits.div_ceil(8))
                .take(channels)
                .map(sample)
                .collect()
        });
    }
    Ok(layout)
}
