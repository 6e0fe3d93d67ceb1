//! How an image stores its pixels.

use super::Request;
use super::converter::Converter;
use crate::cells::Cells;
use crate::error::{Result, fail};
use crate::rule::Scale;
use crate::sample::{Kind, Stored};
use crate::{Reading, memory};

/// What a pixel's samples mean.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Colour {
    /// The sample with this number is the level.
    Channel(usize),
    Rgb,
    /// Each index's red, green, blue and alpha.
    Palette(Vec<[u8; 4]>),
}

impl Colour {
    pub const GREY: Self = Self::Channel(0);
}

/// How a row of an image is stored.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct PixelFormat {
    pub cols: usize,
    pub colour: Colour,
    /// Samples in a pixel.
    pub channels: usize,
    /// The sample that is alpha.
    pub alpha: Option<usize>,
    /// Bits in a sample.
    pub bits: usize,
    pub kind: Kind,
    pub big_endian: bool,
    /// The largest sample allowed, where that is not all ones.
    pub white: Option<u16>,
    /// The samples of the one colour that is transparent.
    pub colour_key: Option<Vec<u16>>,
    /// A pixel holds no data if each of these samples has the value beside it.
    pub nodata: Vec<(usize, f64)>,
    pub is_lossy: bool,
}

/// ITU-R 601 luma, rounded as Pillow rounds it, except that only black gives 0. So a label such as
/// (1, 0, 0) is not lost, nor is the darkest pixel of a photograph taken for its border.
pub(super) fn luma(red: u16, green: u16, blue: u16) -> u16 {
    let sum = u32::from(red) * 19595 + u32::from(green) * 38470 + u32::from(blue) * 7471;
    let least = (red | green | blue).min(1);
    least.max(((sum + 0x8000) >> 16) as u16)
}

impl PixelFormat {
    /// Unsigned big-endian samples. One more than the colour needs is alpha.
    pub fn new(cols: usize, colour: Colour, channels: usize, bits: usize) -> Self {
        Self {
            cols,
            colour,
            channels,
            alpha: matches!(channels, 2 | 4).then(|| channels - 1),
            bits,
            kind: Kind::Unsigned,
            big_endian: true,
            white: None,
            colour_key: None,
            nodata: Vec::new(),
            is_lossy: false,
        }
    }

    pub fn row_bytes(&self) -> usize {
        self.cols
            .saturating_mul(self.channels * self.bits)
            .div_ceil(8)
    }

    /// About what a row takes on its way to cells.
    fn working_bytes(&self) -> usize {
        let widened = if self.is_bounded() { 2 } else { 8 };
        3 * self.row_bytes() + self.cols * (self.channels + 1) * widened
    }

    /// Whether samples run from 0 for black to a known white.
    pub fn is_bounded(&self) -> bool {
        self.kind == Kind::Unsigned && self.bits <= 16
    }

    pub fn stored(&self) -> Stored {
        Stored {
            kind: self.kind,
            bytes: self.bits.div_ceil(8),
            big_endian: self.big_endian,
        }
    }

    fn scale(&self) -> Scale {
        let grey = |entry: &[u8; 4]| luma(entry[0].into(), entry[1].into(), entry[2].into()) as u8;
        match &self.colour {
            Colour::Palette(entries) => Scale::Palette(entries.iter().map(grey).collect()),
            _ if !self.is_bounded() => Scale::Unbounded,
            _ => Scale::Grey(self.white.unwrap_or(u16::MAX >> (16 - self.bits)).into()),
        }
    }

    /// The converter for this image's rows, and the place for its cells.
    pub fn open<'a>(
        mut self,
        sides: &[usize],
        mut request: Request<'a>,
    ) -> Result<(Converter, Cells<'a>)> {
        let channel = request.options.channel_of(self.channels)?;
        if request.options.channel.take().is_some() && self.channels > 1 {
            self.colour = Colour::Channel(channel);
            self.alpha = self.alpha.filter(|&alpha| alpha != channel);
        }
        request.note_if(
            self.colour == Colour::Rgb,
            "took grey as 0.299 red + 0.587 green + 0.114 blue",
        );
        request.note_if(
            self.is_lossy,
            "the compression is lossy, so levels differ a little from those that were saved",
        );
        request.note_if(
            request.mask.is_some(),
            "read the validity mask in the .msk file beside it",
        );
        let bands = match self.colour {
            Colour::Channel(channel) => channel..channel + 1,
            Colour::Rgb => 0..3,
            Colour::Palette(_) => 0..1,
        };
        let scaling = request.declared.scaling(bands.start, self.kind);
        // To GDAL a PNG's transparent colour is its nodata, whatever a sidecar says.
        if self.colour_key.is_none() {
            self.nodata = request.declared.nodata_samples(bands, self.channels);
        }
        let stored = self.stored();
        for (_, nodata) in &mut self.nodata {
            *nodata = stored.rounded(*nodata);
        }
        let want = request.want.kept_if(sides.len() > 2);
        let mut cells = Cells::new(self.scale(), &request.options, want);
        cells.expect(sides)?;
        memory::expect(self.working_bytes())?;
        cells.notes = request.notes;
        cells.warnings = request.warnings;
        cells.scaling = scaling;
        cells.spacing = request.declared.spacing_or(request.spacing);
        cells.rule.round_to(stored);
        let evidence = &mut cells.rule.evidence;
        evidence.opaque = match (self.scale(), self.alpha) {
            (Scale::Palette(_), _) => 255.0,
            (Scale::Grey(white), Some(_)) => white,
            _ => 1.0,
        };
        evidence.alpha_channel = self.alpha;
        evidence.zero_is_nodata =
            !self.nodata.is_empty() && self.nodata.iter().all(|&(_, value)| value == 0.0);
        evidence.is_lossy = self.is_lossy;
        evidence.ros = request.ros;
        let mut converter = Converter::new(self);
        converter.set_mask(request.mask, sides)?;
        Ok((converter, cells))
    }

    /// Reads an image whose rows `fill_row(index, bytes)` gives in any order.
    pub fn read(
        self,
        rows: usize,
        request: Request<'_>,
        mut fill_row: impl FnMut(usize, &mut Vec<u8>),
    ) -> Result<Reading> {
        let sides = [rows, self.cols];
        let mut bytes = Vec::new();
        let (mut converter, mut cells) = self.open(&sides, request)?;
        cells.fill(|cells| {
            (0..rows).try_for_each(|row| {
                bytes.clear();
                fill_row(row, &mut bytes);
                converter.push(row, &bytes, cells)
            })
        })?;
        cells.finish(&sides)
    }

    /// Reads an image that is decoded whole.
    pub fn read_decoded(self, pixels: &[u8], request: Request<'_>) -> Result<Reading> {
        let row_bytes = self.row_bytes().max(1);
        self.read(pixels.len() / row_bytes, request, |row, bytes| {
            bytes.extend_from_slice(&pixels[row * row_bytes..][..row_bytes]);
        })
    }
}

/// The palette of these colours, with the alphas that `alpha(index)` gives.
pub(super) fn palette(colours: &[u8], alpha: impl Fn(usize) -> u8) -> Result<Colour> {
    let entry = |(index, &[red, green, blue]): (usize, &[u8; 3])| [red, green, blue, alpha(index)];
    let entries: Vec<[u8; 4]> = colours
        .as_chunks()
        .0
        .iter()
        .enumerate()
        .map(entry)
        .collect();
    if !(1..=1 << 16).contains(&entries.len()) {
        fail!("the palette is missing or damaged; save the image again");
    }
    Ok(Colour::Palette(entries))
}
