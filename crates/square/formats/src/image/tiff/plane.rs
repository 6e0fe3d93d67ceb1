//! Decodes one image of a TIFF, a band of strips or tiles at a time.

use std::ops::Range;

use super::codec::Codec;
use super::file::Directory;
use super::predictor::Predictor;
use crate::error::{Result, damaged, fail};
use crate::image::expect_room;
use crate::memory;
use crate::sample::Stored;

/// A sparse file holds no pixels to bound its rows by.
const MAX_ROW_BYTES: usize = 1 << 31;

/// The rows of an image, or of one sample of it if each has a plane of its own.
pub(super) struct Plane {
    directory: Directory,
    codec: Codec,
    predictor: Predictor,
    stored: Stored,
    /// Samples in a pixel of this plane.
    samples: usize,
    rows: usize,
    row_bytes: usize,
    chunk_rows: usize,
    chunk_row_bytes: usize,
    /// Where each strip or tile is in the file; `None` if the file leaves it out.
    chunks: Vec<Option<Range<usize>>>,
    /// The bytes of a sample that is left out.
    blank: Vec<u8>,
    /// The decoded chunks that the current row crosses.
    band: Vec<Vec<u8>>,
    row: Vec<u8>,
}

impl Plane {
    /// The pixels lie `shift` bytes past where `directory` says.
    pub fn new(directory: &Directory, sample: usize, shift: usize, stored: Stored) -> Result<Self> {
        let [rows, cols] = directory.sides();
        let [chunk_rows, chunk_cols] = directory.chunk_sides();
        let samples = if directory.is_planar() {
            1
        } else {
            directory.samples()
        };
        let pixel_bits = directory.bits() * samples;
        let chunk_row_bits = chunk_cols.saturating_mul(pixel_bits);
        let row_bytes = (cols * pixel_bits).div_ceil(8);
        let is_aligned = chunk_cols >= cols || chunk_row_bits.is_multiple_of(8);
        let is_too_wide = row_bytes.max(chunk_row_bits / 8) > MAX_ROW_BYTES;
        if chunk_cols == 0 || chunk_rows == 0 || !is_aligned || is_too_wide {
            fail!("the TIFF's strips or tiles have an impossible size; save it again");
        }
        let across = cols.div_ceil(chunk_cols);
        let count = rows.div_ceil(chunk_rows) * across;
        let codec = Codec::of(directory)?;
        let mut plane = Self {
            directory: directory.clone(),
            codec,
            predictor: Predictor::of(directory, codec)?,
            stored,
            samples,
            rows,
            row_bytes,
            chunk_rows,
            chunk_row_bytes: chunk_row_bits.div_ceil(8),
            chunks: Vec::new(),
            blank: vec![0],
            band: Vec::new(),
            row: Vec::new(),
        };
        for (offset, length) in directory
            .chunks()
            .skip(sample.saturating_mul(count))
            .take(count)
        {
            let top = plane.chunks.len() / across * chunk_rows;
            plane.chunks.push(match (offset, length) {
                (0, 0) => None,
                (0, _) => return Err(damaged("TIFF")),
                _ => Some(plane.locate(offset.saturating_add(shift), length, top)?),
            });
        }
        if plane.chunks.len() != count {
            return Err(damaged("TIFF"));
        }
        plane.band.resize(across, Vec::new());
        Ok(plane)
    }

    /// Gives the samples that the file leaves out this value, in place of 0.
    pub fn fill_gaps_with(&mut self, value: f64) {
        self.blank = self.stored.encode(value);
        if let bits @ ..8 = self.directory.bits() {
            let largest = (1 << bits) - 1;
            self.blank[0] = self.blank[0].min(largest) * (u8::MAX / largest);
        }
    }

    /// The size of a decoded chunk that starts at row `top`, without the rows below the image.
    fn decoded_bytes(&self, top: usize) -> usize {
        self.chunk_rows.min(self.rows - top) * self.chunk_row_bytes
    }

    /// The bytes of a chunk, if there are enough for its pixels.
    fn locate(&self, offset: usize, length: usize, top: usize) -> Result<Range<usize>> {
        let needed = self.decoded_bytes(top);
        // Writers often misstate the length of plain data, which is known without them.
        let length = if self.codec == Codec::Plain {
            needed
        } else {
            length
        };
        let file_bytes = self.directory.file_bytes().len();
        let range = offset.min(file_bytes)..offset.saturating_add(length).min(file_bytes);
        expect_room(needed as u128, range.len(), self.codec.expansion())?;
        Ok(range)
    }

    /// The bytes of a row. Rows must be asked for in order, from the first.
    pub fn row(&mut self, row: usize) -> Result<&[u8]> {
        let first = row / self.chunk_rows * self.band.len();
        let within = row % self.chunk_rows;
        self.row.clear();
        for across in 0..self.band.len() {
            let bytes = self.chunk_row_bytes.min(self.row_bytes - self.row.len());
            let Some(chunk) = self.chunks[first + across].clone() else {
                self.row.extend(self.blank.iter().cycle().take(bytes));
                continue;
            };
            if within == 0 {
                self.band[across] = Vec::new();
                let decoded = self.decode(chunk, row);
                self.band[across] = decoded.map_err(|error| error.at(format!("row {row}")))?;
            }
            let decoded = &self.band[across][within * self.chunk_row_bytes..];
            self.row.extend_from_slice(&decoded[..bytes]);
        }
        Ok(&self.row)
    }

    fn decode(&self, chunk: Range<usize>, top: usize) -> Result<Vec<u8>> {
        let mut decoded = memory::zeroed(self.decoded_bytes(top))?;
        let stored = &self.directory.file_bytes()[chunk];
        self.codec
            .decode(&self.directory, stored, self.chunk_row_bytes, &mut decoded)?;
        for row in decoded.chunks_exact_mut(self.chunk_row_bytes) {
            self.predictor.undo(row, self.samples, self.stored);
        }
        Ok(decoded)
    }
}
