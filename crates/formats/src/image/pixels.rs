//! Rows of stored pixels to grey levels.

use crate::cells::Cells;
use crate::error::{Result, fail};
use crate::rule::Scale;
use crate::sample::{Kind, Stored, unpack};
use crate::{Options, Want};

/// What a pixel's samples mean.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Colour {
    Grey,
    Rgb,
    /// Each index's grey, from 0 to 255, and whether it is transparent.
    Palette(Vec<(u8, bool)>),
}

/// How a row of an image is stored.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Layout {
    pub cols: usize,
    pub colour: Colour,
    /// Samples in a pixel. One more than the colour needs is alpha.
    pub channels: usize,
    /// Bits in a sample.
    pub bits: usize,
    pub kind: Kind,
    pub big_endian: bool,
    /// The largest sample allowed, where that is not all ones.
    pub white: Option<u16>,
    /// The samples of the one colour that is transparent.
    pub colour_key: Option<Vec<u16>>,
}

/// ITU-R 601 luma, rounded as Pillow rounds it.
pub(super) fn luma(red: u16, green: u16, blue: u16) -> u16 {
    let sum = u32::from(red) * 19595 + u32::from(green) * 38470 + u32::from(blue) * 7471;
    ((sum + 0x8000) >> 16) as u16
}

impl Layout {
    /// Unsigned big-endian samples, all opaque unless `channels` holds alpha.
    pub fn new(cols: usize, colour: Colour, channels: usize, bits: usize) -> Self {
        Self {
            cols,
            colour,
            channels,
            bits,
            kind: Kind::Unsigned,
            big_endian: true,
            white: None,
            colour_key: None,
        }
    }

    pub fn row_bytes(&self) -> usize {
        self.cols
            .saturating_mul(self.channels * self.bits)
            .div_ceil(8)
    }

    /// Whether samples run from 0 for black to a known white.
    pub fn is_bounded(&self) -> bool {
        self.kind == Kind::Unsigned && self.bits <= 16
    }

    fn has_alpha(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    fn stored(&self) -> Stored {
        Stored {
            kind: self.kind,
            bytes: self.bits.div_ceil(8),
            big_endian: self.big_endian,
        }
    }

    /// The place for this image's cells.
    pub fn cells<'a>(&self, options: &Options, want: Want<'a>) -> Cells<'a> {
        let scale = match &self.colour {
            Colour::Palette(_) if options.value.is_some() => Scale::Index,
            Colour::Palette(_) => Scale::Grey(255.0),
            _ if !self.is_bounded() => Scale::Unbounded,
            _ => Scale::Grey(self.white.unwrap_or(u16::MAX >> (16 - self.bits)).into()),
        };
        let may_hide = self.has_alpha()
            || self.colour_key.is_some()
            || matches!(&self.colour, Colour::Palette(entries) if entries.iter().any(|entry| entry.1));
        let mut cells = Cells::new(scale, options, want.kept_if(may_hide));
        cells.round_to(self.stored());
        if self.colour == Colour::Rgb {
            cells
                .notes
                .push("took grey as 0.299 red + 0.587 green + 0.114 blue".to_owned());
        }
        cells
    }
}

/// Converts rows, reusing its buffers.
#[derive(Default)]
pub(super) struct Converter {
    narrow: Vec<u8>,
    wide: Vec<u16>,
    floats: Vec<f64>,
    greys: Vec<u16>,
    transparent: Vec<bool>,
    by_index: bool,
}

impl Converter {
    pub fn new(options: &Options) -> Self {
        Self {
            by_index: options.value.is_some(),
            ..Self::default()
        }
    }

    pub fn push(
        &mut self,
        layout: &Layout,
        row: usize,
        bytes: &[u8],
        cells: &mut Cells,
    ) -> Result<()> {
        let place = |col| format!("row {row}, column {col}");
        if !layout.is_bounded() {
            layout.stored().decode(bytes, &mut self.floats);
            return cells.push(&self.floats, &place);
        }
        let mut wide = std::mem::take(&mut self.wide);
        wide.clear();
        if layout.bits == 16 {
            let pairs = bytes.as_chunks().0.iter();
            match layout.big_endian {
                true => wide.extend(pairs.map(|&pair| u16::from_be_bytes(pair))),
                false => wide.extend(pairs.map(|&pair| u16::from_le_bytes(pair))),
            }
        } else {
            let samples = if layout.bits == 8 {
                bytes
            } else {
                unpack(
                    bytes,
                    layout.bits,
                    layout.cols * layout.channels,
                    &mut self.narrow,
                );
                &self.narrow
            };
            let is_plain_grey = layout.colour == Colour::Grey && layout.channels == 1;
            if is_plain_grey && layout.colour_key.is_none() && layout.white.is_none() {
                self.wide = wide;
                return cells.push(samples, &place);
            }
            wide.extend(samples.iter().map(|&sample| u16::from(sample)));
        }
        let outcome = self.push_samples(layout, row, &wide, cells);
        self.wide = wide;
        outcome
    }

    pub fn push_samples(
        &mut self,
        layout: &Layout,
        row: usize,
        samples: &[u16],
        cells: &mut Cells,
    ) -> Result<()> {
        let place = |col| format!("row {row}, column {col}");
        let (limit, bound) = match &layout.colour {
            Colour::Palette(entries) => {
                (Some((entries.len() - 1) as u16), "the palette's last index")
            }
            _ => (layout.white, "the header's maximum"),
        };
        if let Some(limit) = limit
            && samples.iter().copied().max() > Some(limit)
            && let Some(at) = samples.iter().position(|&sample| sample > limit)
        {
            let (place, sample) = (place(at / layout.channels), samples[at]);
            fail!("{place}: {sample} is above {bound}, {limit}; save the image again");
        }
        let pixels = samples.chunks_exact(layout.channels);
        self.transparent.clear();
        if layout.has_alpha() {
            self.transparent
                .extend(pixels.clone().map(|pixel| pixel.last() == Some(&0)));
        } else if let Some(key) = &layout.colour_key {
            self.transparent
                .extend(pixels.clone().map(|pixel| pixel == key));
        }
        self.greys.clear();
        match &layout.colour {
            Colour::Grey if layout.channels == 1 => self.greys.extend(samples),
            Colour::Grey => self.greys.extend(pixels.map(|pixel| pixel[0])),
            Colour::Rgb => self
                .greys
                .extend(pixels.map(|rgb| luma(rgb[0], rgb[1], rgb[2]))),
            Colour::Palette(entries) => {
                let shown = samples.iter().map(|&index| entries[usize::from(index)]);
                if entries.iter().any(|entry| entry.1) {
                    self.transparent.extend(shown.clone().map(|entry| entry.1));
                }
                match self.by_index {
                    true => self.greys.extend(samples),
                    false => self.greys.extend(shown.map(|entry| u16::from(entry.0))),
                }
            }
        }
        cells.push_masked(&self.greys, &self.transparent, &place)
    }
}
