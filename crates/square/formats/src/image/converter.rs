//! Rows of stored pixels to levels.

use super::pixels::{Colour, PixelFormat, luma};
use super::tiff::ValidityMask;
use crate::cells::Cells;
use crate::error::{Result, fail};
use crate::rule::Gaps;
use crate::sample::{Sample, is_nodata, unpack};

/// Converts rows, reusing its buffers.
pub(super) struct Converter {
    format: PixelFormat,
    mask: Option<ValidityMask>,
    /// The mask's current row, where 0 marks nodata; or nothing.
    valid: Vec<u8>,
    narrow: Vec<u8>,
    wide: Vec<u16>,
    floats: Vec<f64>,
    greys: Vec<u16>,
    alphas: Vec<u16>,
    nodata: Vec<bool>,
}

impl Converter {
    pub fn new(format: PixelFormat) -> Self {
        Self {
            format,
            mask: None,
            valid: Vec::new(),
            narrow: Vec::new(),
            wide: Vec::new(),
            floats: Vec::new(),
            greys: Vec::new(),
            alphas: Vec::new(),
            nodata: Vec::new(),
        }
    }

    /// Applies a mask, or none, to the rows of an image with these sides.
    pub fn set_mask(&mut self, mask: Option<ValidityMask>, sides: &[usize]) -> Result<()> {
        if let Some(mask) = &mask {
            mask.expect_sides(sides)?;
        }
        self.mask = mask;
        self.valid.clear();
        Ok(())
    }

    fn read_mask(&mut self, row: usize) -> Result<()> {
        match &mut self.mask {
            Some(mask) => mask.read_row(row, &mut self.valid),
            None => Ok(()),
        }
    }

    pub fn push(&mut self, row: usize, bytes: &[u8], cells: &mut Cells) -> Result<()> {
        self.read_mask(row)?;
        let format = &self.format;
        if !format.is_bounded() {
            return self.push_unbounded(bytes, cells);
        }
        let mut wide = std::mem::take(&mut self.wide);
        wide.clear();
        if format.bits == 16 {
            let pairs = bytes.as_chunks().0.iter();
            match format.big_endian {
                true => wide.extend(pairs.map(|&pair| u16::from_be_bytes(pair))),
                false => wide.extend(pairs.map(|&pair| u16::from_le_bytes(pair))),
            }
        } else {
            let samples = if format.bits == 8 {
                bytes
            } else {
                let count = format.cols * format.channels;
                unpack(bytes, format.bits, count, &mut self.narrow);
                &self.narrow
            };
            let is_plain_grey = format.colour == Colour::GREY && format.channels == 1;
            if is_plain_grey && format.colour_key.is_none() && format.white.is_none() {
                find_nodata(format, samples, &self.valid, &mut self.nodata);
                let alphas = &[];
                let nodata = &self.nodata;
                return cells.push_pixels(samples, Gaps { alphas, nodata });
            }
            wide.extend(samples.iter().map(|&sample| u16::from(sample)));
        }
        let outcome = self.push_bounded(row, &wide, cells);
        self.wide = wide;
        outcome
    }

    fn push_unbounded(&mut self, bytes: &[u8], cells: &mut Cells) -> Result<()> {
        let format = &self.format;
        format.stored().decode(bytes, &mut self.floats);
        find_nodata(format, &self.floats, &self.valid, &mut self.nodata);
        self.alphas.clear();
        if format.channels > 1 {
            let pixels = self.floats.chunks_exact(format.channels);
            if let Some(alpha) = format.alpha {
                let is_visible = |pixel: &[f64]| u16::from(pixel[alpha] > 0.0);
                self.alphas.extend(pixels.clone().map(is_visible));
            }
            let level = |pixel: &[f64]| match format.colour {
                Colour::Channel(channel) => pixel[channel],
                _ if is_coloured(pixel) => 0.299 * pixel[0] + 0.587 * pixel[1] + 0.114 * pixel[2],
                _ => pixel[0],
            };
            self.floats = pixels.map(level).collect();
        }
        let alphas = &self.alphas;
        let nodata = &self.nodata;
        cells.push_pixels(&self.floats, Gaps { alphas, nodata })
    }

    pub fn push_samples(&mut self, row: usize, samples: &[u16], cells: &mut Cells) -> Result<()> {
        self.read_mask(row)?;
        self.push_bounded(row, samples, cells)
    }

    fn push_bounded(&mut self, row: usize, samples: &[u16], cells: &mut Cells) -> Result<()> {
        self.check_range(row, samples)?;
        let format = &self.format;
        find_nodata(format, samples, &self.valid, &mut self.nodata);
        let pixels = samples.chunks_exact(format.channels);
        self.alphas.clear();
        if let Some(alpha) = format.alpha {
            self.alphas.extend(pixels.clone().map(|pixel| pixel[alpha]));
        } else if let Some(key) = &format.colour_key {
            self.alphas
                .extend(pixels.clone().map(|pixel| u16::from(pixel != key)));
        } else if let Colour::Palette(entries) = &format.colour
            && entries.iter().any(|entry| entry[3] < u8::MAX)
        {
            let alpha = |&index: &u16| u16::from(entries[usize::from(index)][3]);
            self.alphas.extend(samples.iter().map(alpha));
        }
        let alphas = &self.alphas;
        let nodata = &self.nodata;
        let gaps = Gaps { alphas, nodata };
        let shows_colour = |(col, pixel): (usize, &[u16])| match &format.colour {
            Colour::Palette(entries) => is_coloured(&entries[usize::from(pixel[0])]),
            _ => is_coloured(pixel),
        } && !gaps.hides(col);
        let evidence = &mut cells.rule.evidence;
        if !evidence.is_coloured && !matches!(format.colour, Colour::Channel(_)) {
            evidence.is_coloured = pixels.clone().enumerate().any(shows_colour);
        }
        self.greys.clear();
        match format.colour {
            _ if format.channels == 1 => return cells.push_pixels(samples, gaps),
            Colour::Channel(channel) => self.greys.extend(pixels.map(|pixel| pixel[channel])),
            _ => self
                .greys
                .extend(pixels.map(|rgb| luma(rgb[0], rgb[1], rgb[2]))),
        }
        cells.push_pixels(&self.greys, gaps)
    }

    fn check_range(&self, row: usize, samples: &[u16]) -> Result<()> {
        let (limit, bound) = match &self.format.colour {
            Colour::Palette(entries) => {
                (Some((entries.len() - 1) as u16), "the palette's last index")
            }
            _ => (self.format.white, "the header's maximum"),
        };
        if let Some(limit) = limit
            && samples.iter().copied().max() > Some(limit)
            && let Some(at) = samples.iter().position(|&sample| sample > limit)
        {
            let col = at / self.format.channels;
            let sample = samples[at];
            fail!(
                "row {row}, column {col}: {sample} is above {bound}, {limit}; save the image again"
            );
        }
        Ok(())
    }
}

/// Marks the pixels that the nodata value or a validity mask rules out.
fn find_nodata<T: Sample>(
    format: &PixelFormat,
    samples: &[T],
    valid: &[u8],
    marks: &mut Vec<bool>,
) {
    marks.clear();
    if !format.nodata.is_empty() {
        let is_missing = |pixel: &[T]| {
            let mut declared = format.nodata.iter();
            declared.all(|&(sample, nodata)| is_nodata(pixel[sample].into(), nodata))
        };
        marks.extend(samples.chunks_exact(format.channels).map(is_missing));
    }
    if !valid.is_empty() {
        marks.resize(format.cols, false);
        for (mark, &valid) in marks.iter_mut().zip(valid) {
            *mark |= valid == 0;
        }
    }
}

fn is_coloured<T: PartialEq>(rgb: &[T]) -> bool {
    rgb[0] != rgb[1] || rgb[1] != rgb[2]
}
