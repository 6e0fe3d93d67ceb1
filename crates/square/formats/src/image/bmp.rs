//! Windows bitmaps, with their palette indices.

use super::pixels::{Colour, PixelFormat, palette};
use super::{Request, USUAL_EXPANSION, expect_room};
use crate::error::{Result, damaged, fail};
use crate::memory::zeroed;
use crate::sample::unsigned;
use crate::{Input, Reading, Spacing, check_size};

const FILE_HEADER_BYTES: usize = 14;
/// The header of OS/2 has 16-bit sides and no compression.
const OS2_HEADER_BYTES: usize = 12;
const PLAIN: usize = 0;
const RLE8: usize = 1;
const RLE4: usize = 2;
const BIT_FIELDS: usize = 3;
const ALPHA_BIT_FIELDS: usize = 6;

pub(crate) fn starts(head: &[u8]) -> bool {
    let header_bytes = head.get(FILE_HEADER_BYTES..FILE_HEADER_BYTES + 4);
    head.starts_with(b"BM")
        && matches!(
            header_bytes,
            Some([12 | 40 | 52 | 56 | 64 | 108 | 124, 0, 0, 0])
        )
}

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let bytes = input.whole()?;
    let part = |at: usize, size: usize| bytes.get(at..at + size).ok_or_else(|| damaged("BMP"));
    let number = |at, size| part(at, size).map(|bytes| unsigned(bytes, false) as usize);
    let start = number(10, 4)?;
    let header_bytes = number(FILE_HEADER_BYTES, 4)?;
    let [cols, height, bits, compression, colours] = match header_bytes {
        OS2_HEADER_BYTES => [number(18, 2)?, number(20, 2)?, number(24, 2)?, PLAIN, 0],
        _ => [
            number(18, 4)?,
            number(22, 4)?,
            number(28, 2)?,
            number(30, 4)?,
            number(46, 4)?,
        ],
    };
    // Rows run from the bottom up, unless the height is negative.
    let rows = (height as i32).unsigned_abs() as usize;
    let is_top_down = (height as i32) < 0;
    let stored_row = |row: usize| if is_top_down { row } else { rows - 1 - row };
    check_size(&[rows, cols])?;
    if rows == 0 || cols == 0 || start < FILE_HEADER_BYTES + header_bytes || start > bytes.len() {
        return Err(damaged("BMP"));
    }
    if header_bytes != OS2_HEADER_BYTES {
        let per_metre = [number(42, 4)?, number(38, 4)?].map(|pixels| pixels as f64);
        request.spacing = Spacing::of_density(per_metre, Some(1000.0));
    }
    let indexed = |stored_bits| -> Result<PixelFormat> {
        let table = bytes[FILE_HEADER_BYTES + header_bytes..start]
            .chunks_exact(if header_bytes == OS2_HEADER_BYTES {
                3
            } else {
                4
            })
            .take(if colours == 0 { 1 << bits } else { colours });
        let rgb: Vec<u8> = table.flat_map(|bgr| [bgr[2], bgr[1], bgr[0]]).collect();
        Ok(PixelFormat::new(
            cols,
            palette(&rgb, |_| u8::MAX)?,
            1,
            stored_bits,
        ))
    };
    let data = &bytes[start..];
    let stride = (cols * bits).div_ceil(32) * 4;
    if matches!((compression, bits), (RLE8, 8) | (RLE4, 4)) {
        expect_room(rows as u128 * cols as u128, bytes.len(), USUAL_EXPANSION)?;
        let mut indices = zeroed(rows * cols)?;
        expand_runs(data, bits, cols, &mut indices).ok_or_else(|| damaged("BMP"))?;
        return indexed(8)?.read(rows, request, |row, out| {
            out.extend_from_slice(&indices[stored_row(row) * cols..][..cols]);
        });
    }
    let masks = match (compression, bits) {
        (PLAIN, 1 | 2 | 4 | 8) => None,
        (PLAIN, 16) => Some([0x7c00, 0x3e0, 0x1f, 0]),
        (PLAIN, 24 | 32) => Some([
            0xff_0000,
            0xff00,
            0xff,
            if bits == 32 { 0xff00_0000 } else { 0 },
        ]),
        (BIT_FIELDS | ALPHA_BIT_FIELDS, 16 | 32) => {
            let has_alpha = header_bytes >= 56 || compression == ALPHA_BIT_FIELDS;
            let alpha = if has_alpha { number(66, 4)? } else { 0 };
            Some([number(54, 4)?, number(58, 4)?, number(62, 4)?, alpha].map(|mask| mask as u64))
        }
        _ => fail!(
            "a BMP of {bits} bits with compression {compression} is not read; convert it to PNG"
        ),
    };
    expect_room(rows as u128 * stride as u128, data.len(), 1)?;
    let row_of = |row: usize| &data[stored_row(row) * stride..][..(cols * bits).div_ceil(8)];
    let Some(masks) = masks else {
        return indexed(bits)?.read(rows, request, |row, out| out.extend_from_slice(row_of(row)));
    };
    let pixels = |row| {
        row_of(row)
            .chunks_exact(bits / 8)
            .map(|pixel| unsigned(pixel, false))
    };
    // Many writers leave the fourth byte at 0, and mean no alpha by it.
    let has_alpha = masks[3] != 0
        && (0..rows)
            .flat_map(pixels)
            .any(|pixel| pixel & masks[3] != 0);
    let masks = &masks[..3 + usize::from(has_alpha)];
    PixelFormat::new(cols, Colour::Rgb, masks.len(), 8).read(rows, request, |row, out| {
        for pixel in pixels(row) {
            out.extend(
                masks
                    .iter()
                    .map(|&mask| ((pixel & mask) * 255 / mask.max(1)) as u8),
            );
        }
    })
}

/// Decodes RLE4 or RLE8 into one index a byte. Pixels that it skips stay 0.
fn expand_runs(mut data: &[u8], bits: usize, cols: usize, indices: &mut [u8]) -> Option<()> {
    let rows = indices.len() / cols;
    let mut row = 0;
    let mut col = 0;
    while row < rows {
        let (count, source, is_repeated) = match *data.split_off(..2)? {
            [0, 0] => {
                row += 1;
                col = 0;
                continue;
            }
            [0, 1] => break,
            [0, 2] => {
                let jump = data.split_off(..2)?;
                col += usize::from(jump[0]);
                row += usize::from(jump[1]);
                continue;
            }
            [0, count] => {
                let padded = (usize::from(count) * bits).div_ceil(16) * 2;
                (count, data.split_off(..padded)?, false)
            }
            ref run => (run[0], &run[1..], true),
        };
        // Some writers encode a row's padding too.
        for at in 0..usize::from(count).min(cols.saturating_sub(col)) {
            let byte = source[if is_repeated { 0 } else { at * bits / 8 }];
            indices[row * cols + col + at] = byte << (at * bits % 8) >> (8 - bits);
        }
        col += usize::from(count);
    }
    Some(())
}
