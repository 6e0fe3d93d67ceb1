//! JPEG, baseline and progressive.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::pixels::{Colour, PixelFormat};
use super::{DEFLATE_EXPANSION, Request, expect_room, tiff, zeroed};
use crate::error::{Error, Result, damaged};
use crate::sample::unsigned;
use crate::{Input, Reading};

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let bytes = input.whole()?;
    let file_bytes = bytes.len();
    if !has_end(&bytes) {
        return Err(damaged("JPEG"));
    }
    // Unless it is strict, the decoder paints what it cannot read in grey.
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    let info = decoder.decode_headers().ok().and_then(|()| decoder.info());
    let info = info.ok_or_else(|| {
        Error(
            "the JPEG is damaged, or of a rare kind such as 12-bit or arithmetic-coded; copy it \
             again, or convert it to PNG"
                .to_owned(),
        )
    })?;
    let (rows, cols) = (usize::from(info.height), usize::from(info.width));
    // A block of 64 pixels takes at least one bit.
    expect_room(rows as u128 * cols as u128, file_bytes, DEFLATE_EXPANSION)?;
    let (space, colour, channels) = match info.components {
        1 => (ColorSpace::Luma, Colour::GREY, 1),
        _ => (ColorSpace::RGB, Colour::Rgb, 3),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    let mut pixels = zeroed(rows * cols * channels)?;
    let decoded = decoder.decode_into(&mut pixels);
    decoded.map_err(|_| damaged("JPEG"))?;
    request.note_orientation(decoder.exif().and_then(|exif| tiff::orientation(exif)));
    let mut format = PixelFormat::new(cols, colour, channels, 8);
    format.is_lossy = true;
    format.read_decoded(&pixels, request)
}

/// Whether the end marker follows the first scan. The decoder misses a cut in the last blocks, and
/// a thumbnail among the headers has an end marker of its own.
fn has_end(bytes: &[u8]) -> bool {
    let mut rest = &bytes[2..];
    loop {
        let skipped = match rest {
            [0xff, START_OF_SCAN, ..] => return rest.windows(2).any(|pair| pair == END_OF_IMAGE),
            [0xff, 0xc0..=0xfe, high, low, ..] => 2 + unsigned(&[*high, *low], true) as usize,
            [_, ..] => 1,
            [] => return false,
        };
        rest = rest.get(skipped..).unwrap_or_default();
    }
}
