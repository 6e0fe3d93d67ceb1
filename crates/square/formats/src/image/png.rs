//! PNG, in its stored depth and with its palette indices.

use std::io::Cursor;

use png::{ColorType, Decoder, Info, Limits, Reader, Unit};

use super::pixels::{Colour, PixelFormat, palette};
use super::{DEFLATE_EXPANSION, ORIENTATION_NOTE, Request, expect_room, tiff};
use crate::error::{Result, damaged};
use crate::sample::unsigned;
use crate::{Input, Reading, Spacing, check_size, check_width, memory};

/// The rows that the decoder holds while it unpacks and unfilters one.
const DECODER_ROWS: usize = 8;

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let bytes = input.whole()?;
    let mut reader = open(&bytes)?;
    let format = pixel_format(reader.info())?;
    let sides @ [rows, _] = [reader.info().height as usize, format.cols];
    request.note_frames(reader.info().animation_control.is_some());
    request.spacing = reader.info().pixel_dims.and_then(|density| {
        let millimetres = (density.unit == Unit::Meter).then_some(1000.0);
        Spacing::of_density([density.yppu, density.xppu].map(f64::from), millimetres)
    });
    if reader.info().interlaced {
        check_size(&sides)?;
        let mut image = memory::zeroed(rows * format.row_bytes())?;
        memory::expect(DECODER_ROWS * format.row_bytes())?;
        let decoded = reader.next_frame(&mut image).and_then(|_| reader.finish());
        decoded.map_err(|_| damaged("PNG"))?;
        request.note_orientation(reader.info().exif_metadata.as_deref());
        return format.read_decoded(&image, request);
    }
    let (mut converter, mut cells) = format.open(&sides, request)?;
    let mut is_turned = false;
    cells.fill(|cells| {
        let mut reader = open(&bytes)?;
        for row in 0..rows {
            let Ok(Some(stored)) = reader.next_row() else {
                return Err(damaged("PNG").at(format!("row {row}")));
            };
            converter.push(row, stored.data(), cells)?;
        }
        // The last checksum is only met here, and Exif data may follow the pixels.
        reader.finish().map_err(|_| damaged("PNG"))?;
        is_turned = reader
            .info()
            .exif_metadata
            .as_deref()
            .is_some_and(tiff::is_turned);
        Ok(())
    })?;
    if is_turned {
        cells.notes.push(ORIENTATION_NOTE.to_owned());
    }
    cells.finish(&sides)
}

fn open(bytes: &[u8]) -> Result<Reader<Cursor<&[u8]>>> {
    let mut decoder = Decoder::new_with_limits(Cursor::new(bytes), Limits { bytes: 1 << 30 });
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info();
    let header = header.map_err(|_| damaged("PNG's header"))?;
    check_width(header.width as usize)?;
    let pixel_bytes = u128::from(header.height) * (header.raw_row_length() - 1) as u128;
    expect_room(pixel_bytes, bytes.len(), DEFLATE_EXPANSION)?;
    memory::expect(DECODER_ROWS * header.raw_row_length())?;
    decoder.read_info().map_err(|_| damaged("PNG's header"))
}

fn pixel_format(info: &Info) -> Result<PixelFormat> {
    let transparency = info.trns.as_deref();
    let colour = match info.color_type {
        ColorType::Grayscale | ColorType::GrayscaleAlpha => Colour::GREY,
        ColorType::Rgb | ColorType::Rgba => Colour::Rgb,
        ColorType::Indexed => {
            let alphas = transparency.unwrap_or_default();
            let alpha = |index: usize| alphas.get(index).copied().unwrap_or(u8::MAX);
            palette(info.palette.as_deref().unwrap_or_default(), alpha)?
        }
    };
    let channels = info.color_type.samples();
    let bits = info.bit_depth as usize;
    let mut format = PixelFormat::new(info.width as usize, colour, channels, bits);
    if matches!(info.color_type, ColorType::Grayscale | ColorType::Rgb) {
        // The decoder keeps one byte for each sample of up to 8 bits.
        format.colour_key = transparency.map(|key| {
            let samples = key.chunks(bits.div_ceil(8)).take(channels);
            samples.map(|bytes| unsigned(bytes, true) as u16).collect()
        });
    }
    Ok(format)
}
