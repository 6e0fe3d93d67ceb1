//! The first frame of a GIF, with its palette indices.

use gif::{DecodeOptions, MemoryLimit};

use super::pixels::{PixelFormat, palette};
use super::{Request, USUAL_EXPANSION, expect_room};
use crate::error::{Result, damaged};
use crate::memory::zeroed;
use crate::{Input, Reading, Spacing};

/// The header's byte for a pixel's width to its height, which the decoder does not give.
const ASPECT_OFFSET: usize = 12;

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let bytes = input.whole()?;
    let mut options = DecodeOptions::new();
    options.set_memory_limit(MemoryLimit::Unlimited);
    options.check_frame_consistency(true);
    let mut decoder = options.read_info(&bytes[..]).map_err(|_| damaged("GIF"))?;
    let Ok(Some(frame)) = decoder.next_frame_info() else {
        return Err(damaged("GIF"));
    };
    let transparent = frame.transparent;
    let [top, left, height, width] =
        [frame.top, frame.left, frame.height, frame.width].map(usize::from);
    expect_room(height as u128 * width as u128, bytes.len(), USUAL_EXPANSION)?;
    let alpha = |index: usize| match transparent {
        Some(transparent) if usize::from(transparent) == index => 0,
        _ => u8::MAX,
    };
    let colour = palette(decoder.palette().unwrap_or_default(), alpha)?;
    let mut indices = zeroed(height * width)?;
    let decoded = decoder.read_into_buffer(&mut indices);
    decoded.map_err(|_| damaged("GIF"))?;
    request.note_frames(matches!(decoder.next_frame_info(), Ok(Some(_))));
    if let Some(&aspect @ 1..) = bytes.get(ASPECT_OFFSET) {
        request.spacing = Spacing::of_density([f64::from(aspect) + 15.0, 64.0], None);
    }

    // A frame may cover only part of the canvas.
    let background = transparent.unwrap_or(decoder.bg_color().unwrap_or(0) as u8);
    let rows = usize::from(decoder.height());
    let cols = usize::from(decoder.width());
    PixelFormat::new(cols, colour, 1, 8).read(rows, request, |row, bytes| {
        bytes.resize(cols, background);
        if (top..top + height).contains(&row) {
            bytes[left..][..width].copy_from_slice(&indices[(row - top) * width..][..width]);
        }
    })
}
