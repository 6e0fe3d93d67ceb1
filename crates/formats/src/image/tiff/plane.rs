//! Decodes one image of a TIFF, a band of strips or tiles at a time.

use std::io::Cursor;

use tiff::TiffError;
use tiff::decoder::{DecodingResult, Limits};

use super::CONVERT;
use super::file::{Directory, TiffFile};
use crate::error::{Error, Result, damaged, fail};
use crate::image::pixels::PixelFormat;
use crate::image::{USUAL_EXPANSION, expect_room, zeroed};

/// A sparse file holds no pixels to bound its rows by.
const MAX_ROW_BYTES: usize = 1 << 31;
const LZW: usize = 5;

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        match error {
            TiffError::UnsupportedError(_) => Self(format!(
                "the way this TIFF stores its pixels is not read; {CONVERT}"
            )),
            _ => damaged("TIFF"),
        }
    }
}

pub(super) struct Decoder<'a> {
    inner: tiff::decoder::Decoder<Cursor<&'a [u8]>>,
    bytes: &'a [u8],
}

impl<'a> Decoder<'a> {
    /// Checks every directory of the file.
    pub fn new(file: &'a TiffFile) -> Result<Self> {
        let mut limits = Limits::default();
        limits.intermediate_buffer_size = usize::MAX;
        let bytes = &file.bytes[..];
        let mut inner = tiff::decoder::Decoder::new(Cursor::new(bytes))?.with_limits(limits);
        while inner.more_images() {
            inner.next_image()?;
        }
        Ok(Self { inner, bytes })
    }

    /// Goes to an image. Its pixels lie `shift` bytes past where `directory` says.
    pub fn seek(&mut self, directory: Directory, shift: usize) -> Result<()> {
        *self.inner.inner() = Cursor::new(self.bytes);
        self.inner.seek_to_image(directory.index)?;
        *self.inner.inner() = Cursor::new(self.bytes.get(shift..).unwrap_or_default());
        Ok(())
    }
}

/// The rows of an image, or of one sample of it if each has a plane of its own.
pub(super) struct Plane {
    cols: usize,
    pixel_bits: usize,
    chunk_rows: usize,
    chunk_cols: usize,
    /// For each strip or tile of the plane, its number; `None` if the file leaves it out.
    chunks: Vec<Option<u32>>,
    /// The bytes of a pixel that is left out: GDAL takes it as nodata, or else as 0.
    blank: Vec<u8>,
    file_bytes: usize,
    expansion: u128,
    is_lzw: bool,
    band: Vec<Vec<u8>>,
    row: Vec<u8>,
}

impl Plane {
    /// `decoder` must be at `directory`.
    pub fn new(
        decoder: &Decoder,
        directory: Directory,
        sample: usize,
        format: &PixelFormat,
    ) -> Result<Self> {
        let ([rows, cols], samples) = (directory.sides(), directory.samples());
        let planes = if directory.is_planar() { samples } else { 1 };
        let pixel_bits = format.bits * samples / planes;
        let (chunk_cols, chunk_rows) = decoder.inner.chunk_dimensions();
        let (chunk_cols, chunk_rows) = (chunk_cols as usize, chunk_rows as usize);
        let is_aligned = chunk_cols >= cols || (chunk_cols * pixel_bits).is_multiple_of(8);
        let row_bytes = (cols * pixel_bits).div_ceil(8);
        if chunk_cols == 0 || chunk_rows == 0 || !is_aligned || row_bytes > MAX_ROW_BYTES {
            fail!("the TIFF's strips or tiles have an impossible size; save it again");
        }
        let count = rows.div_ceil(chunk_rows) * cols.div_ceil(chunk_cols);
        let number = |(index, chunk): (usize, (usize, usize))| match chunk {
            (0, 0) => Ok(None),
            (0, _) => Err(damaged("TIFF")),
            _ => Ok(Some(index as u32)),
        };
        let chunks = directory
            .chunks()
            .enumerate()
            .skip(sample * count)
            .take(count);
        let chunks = chunks.map(number).collect::<Result<Vec<_>>>()?;
        if chunks.len() != count || count == 0 {
            return Err(damaged("TIFF"));
        }
        let (file_bytes, expansion) = (decoder.bytes.len(), expansion(directory, pixel_bits)?);
        let stored = chunks.iter().flatten().count();
        // Of a sparse image, the one short strip may be among those that are stored.
        let whole = if stored == count {
            stored
        } else {
            stored.saturating_sub(1)
        };
        let plane_bytes = rows as u128 * row_bytes as u128 * whole as u128 / count as u128;
        // Tiles may reach past the image, but the decoder allocates whole rows of them.
        let tile_row_bytes = (chunk_cols * pixel_bits / 8 * stored.min(1)) as u128;
        expect_room(plane_bytes.max(tile_row_bytes), file_bytes, expansion)?;
        let mut blank = format.stored().encode(format.nodata.unwrap_or(0.0));
        if format.bits < 8 {
            let largest = (1 << format.bits) - 1;
            blank[0] = blank[0].min(largest) * (u8::MAX / largest);
        }
        Ok(Self {
            band: vec![Vec::new(); cols.div_ceil(chunk_cols)],
            row: Vec::new(),
            is_lzw: directory.compression() == LZW,
            cols,
            pixel_bits,
            chunk_rows,
            chunk_cols,
            chunks,
            blank,
            file_bytes,
            expansion,
        })
    }

    /// The bytes of a row. Rows must be asked for in order.
    pub fn row(&mut self, decoder: &mut Decoder, row: usize) -> Result<&[u8]> {
        let (first, within) = (
            row / self.chunk_rows * self.band.len(),
            row % self.chunk_rows,
        );
        self.row.clear();
        for (across, decoded) in self.band.iter_mut().enumerate() {
            let cols = self.chunk_cols.min(self.cols - across * self.chunk_cols);
            let row_bytes = (cols * self.pixel_bits).div_ceil(8);
            let Some(chunk) = self.chunks[first + across] else {
                self.row.extend(self.blank.iter().cycle().take(row_bytes));
                continue;
            };
            // Row by row, as it reads a tile at the right edge, the decoder fails on valid LZW
            // (image-rs/image-tiff#395). With room for whole rows, it reads the tile in one go.
            let stride = match self.is_lzw {
                true => (self.chunk_cols * self.pixel_bits).div_ceil(8),
                false => row_bytes,
            };
            if within == 0 {
                // Past the first plane, the decoder also gives the rows that pad the last tiles.
                let rows = decoder.inner.chunk_data_dimensions(chunk).1 as usize;
                expect_room(
                    rows as u128 * stride as u128,
                    self.file_bytes,
                    self.expansion,
                )?;
                if decoded.len() != rows * stride {
                    *decoded = zeroed(rows * stride)?;
                }
                let outcome = if stride == row_bytes {
                    decoder.inner.read_chunk_bytes(chunk, decoded)
                } else {
                    let mut tile = DecodingResult::U8(Vec::new());
                    let outcome = decoder.inner.read_chunk_to_buffer(&mut tile, chunk, stride);
                    outcome.map(|()| *decoded = tile.as_buffer(0).as_bytes().to_vec())
                };
                outcome.map_err(|error| Error::from(error).at(format!("row {row}")))?;
            }
            let bytes = decoded.get(within * stride..within * stride + row_bytes);
            self.row
                .extend_from_slice(bytes.ok_or_else(|| damaged("TIFF"))?);
        }
        Ok(&self.row)
    }
}

/// The most bytes that one stored byte gives.
fn expansion(directory: Directory, pixel_bits: usize) -> Result<u128> {
    let unread = match directory.compression() {
        1 => return Ok(1),
        4 if pixel_bits > 1 => return Err(damaged("TIFF's header")),
        // Group 4 takes as little as one bit for a row of 65,535 pixels.
        4 => return Ok(1 << 16),
        LZW | 7 | 8 | 32773 | 32946 => return Ok(USUAL_EXPANSION),
        2 | 3 => "Group 3 fax",
        34712 => "JPEG 2000",
        34887 => "LERC",
        34925 => "LZMA",
        50000 => "Zstandard",
        50001 => "WebP",
        _ => "an unknown",
    };
    fail!("a TIFF with {unread} compression is not read; {CONVERT}")
}
