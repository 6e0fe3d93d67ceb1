//! The first frame of a WebP image, lossy or lossless.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::Request;
use super::pixels::{Colour, PixelFormat};
use crate::error::{Result, damaged, fail};
use crate::sample::unsigned;
use crate::{Input, Reading, memory};

/// The most that a frame can have, although a canvas may claim more.
const MAX_SIDE: u32 = 1 << 14;

pub(crate) fn starts(head: &[u8]) -> bool {
    head.starts_with(b"RIFF") && head.get(8..12) == Some(b"WEBP")
}

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let bytes = input.whole()?;
    // The lossy decoder reads zeros past the end of its data.
    if unsigned(&bytes[4..8], false) + 8 > bytes.len() as u64 {
        return Err(damaged("WebP image"));
    }
    let decoder = WebPDecoder::new(Cursor::new(&bytes[..]));
    let mut decoder = decoder.map_err(|_| damaged("WebP image"))?;
    let (cols, rows) = decoder.dimensions();
    if cols.max(rows) > MAX_SIDE {
        fail!("{rows}×{cols} is past WebP's limit of {MAX_SIDE} a side; save the image as PNG");
    }
    let channels = 3 + usize::from(decoder.has_alpha());
    let mut format = PixelFormat::new(cols as usize, Colour::Rgb, channels, 8);
    format.is_lossy = decoder.is_lossy();
    let mut pixels = memory::zeroed(rows as usize * format.row_bytes())?;
    let padded_pixels = (rows.next_multiple_of(16) * cols.next_multiple_of(16)) as usize;
    memory::expect(padded_pixels * working_bytes(&mut decoder) + 2 * bytes.len())?;
    let decoded = decoder.read_image(&mut pixels);
    decoded.map_err(|_| damaged("WebP image"))?;
    request.note_frames(decoder.num_frames() > 1);
    request.note_orientation(decoder.exif_metadata().ok().flatten().as_deref());
    format.read_decoded(&pixels, request)
}

/// The most that the decoder allocates for a pixel, beside the buffer that it is given.
fn working_bytes(decoder: &mut WebPDecoder<Cursor<&[u8]>>) -> usize {
    let frame = match (decoder.is_lossy(), decoder.has_alpha()) {
        // Planes of luma and chroma, then alpha by way of a lossless image.
        (true, false) => 2,
        (true, true) => 8,
        // The tables of its transforms, and a copy with alpha if the buffer has none.
        (false, true) => 1,
        (false, false) => 5,
    };
    let canvas_and_frame = if decoder.is_animated() { 8 } else { 0 };
    frame + canvas_and_frame
}
