//! The first frame of a WebP image, lossy or lossless.

use std::io::Cursor;

use image_webp::WebPDecoder;

use super::pixels::{Colour, PixelFormat};
use super::{Request, zeroed};
use crate::error::{Result, damaged, fail};
use crate::sample::unsigned;
use crate::{Input, Reading};

/// The most that a frame can have, although a canvas may claim more.
const MAX_SIDE: u32 = 1 << 14;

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
    let mut pixels = zeroed(rows as usize * format.row_bytes())?;
    let decoded = decoder.read_image(&mut pixels);
    decoded.map_err(|_| damaged("WebP image"))?;
    request.note_frames(decoder.num_frames() > 1);
    format.read_decoded(&pixels, request)
}
