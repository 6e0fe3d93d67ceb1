//! JPEG, baseline and progressive, as a file or as a strip or tile of a TIFF.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::pixels::{Colour, PixelFormat};
use super::{DEFLATE_EXPANSION, Request, expect_room};
use crate::error::{Result, damaged, fail};
use crate::sample::unsigned;
use crate::spacing::MILLIMETRES_PER_INCH;
use crate::{Input, Reading, Spacing, memory};

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;
const START_OF_SCAN: u8 = 0xda;
const APP0: u8 = 0xe0;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];
/// The decoder's buffers for a band of blocks, for each column of each component.
const BAND_BYTES: usize = 256;

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let picture = decode(&input.whole()?, Samples::GreyOrRgb)?;
    request.note_orientation(picture.exif.as_deref());
    request.spacing = picture.spacing;
    let colour = match picture.channels {
        1 => Colour::GREY,
        _ => Colour::Rgb,
    };
    let mut format = PixelFormat::new(picture.cols, colour, picture.channels, 8);
    format.is_lossy = true;
    format.read_decoded(&picture.pixels, request)
}

/// What to decode a pixel to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Samples {
    GreyOrRgb,
    /// The components as they are, for a TIFF that says itself what they mean.
    Stored,
}

pub(super) struct Picture {
    pub cols: usize,
    pub channels: usize,
    pub pixels: Vec<u8>,
    exif: Option<Vec<u8>>,
    spacing: Option<Spacing>,
}

pub(super) fn decode(bytes: &[u8], samples: Samples) -> Result<Picture> {
    let frame = Frame::find(bytes).ok_or_else(|| damaged("JPEG"))?;
    frame.expect_usual()?;
    // A block of 64 pixels takes at least one bit.
    expect_room(
        frame.rows as u128 * frame.cols as u128,
        bytes.len(),
        DEFLATE_EXPANSION,
    )?;
    let options = DecoderOptions::default()
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into());
    // Like libjpeg, pass over stray bytes between the headers.
    let lenient = options.set_strict_mode(false);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), lenient);
    decoder.decode_headers().map_err(|_| damaged("JPEG"))?;
    let space = match decoder.input_colorspace() {
        _ if frame.blocks.len() == 1 => ColorSpace::Luma,
        Some(stored) if samples == Samples::Stored => stored,
        _ => ColorSpace::RGB,
    };
    // Unless it is strict, the decoder paints what it cannot read in grey.
    decoder.set_options(options.set_strict_mode(true).jpeg_set_out_colorspace(space));
    let channels = space.num_components();
    let mut pixels = memory::zeroed(frame.rows * frame.cols * channels)?;
    if decoder.output_buffer_size() != Some(pixels.len()) {
        return Err(damaged("JPEG"));
    }
    memory::expect(frame.working_bytes())?;
    let decoded = decoder.decode_into(&mut pixels);
    decoded.map_err(|_| damaged("JPEG"))?;
    Ok(Picture {
        cols: frame.cols,
        channels,
        pixels,
        exif: decoder.exif().cloned(),
        spacing: frame.spacing,
    })
}

/// What the headers say, and the decoder does not tell.
struct Frame {
    /// The marker of the frame's header, which names the coding.
    coding: u8,
    bits: u8,
    rows: usize,
    cols: usize,
    /// For each component, its blocks in one coded unit.
    blocks: Vec<usize>,
    has_one_scan: bool,
    spacing: Option<Spacing>,
}

impl Frame {
    /// `None` unless the end marker follows the first scan. The decoder misses a cut in the last
    /// blocks, and a thumbnail among the headers has an end marker of its own.
    fn find(bytes: &[u8]) -> Option<Self> {
        let mut frame: Option<Self> = None;
        let mut spacing = None;
        let mut rest = bytes.get(2..)?;
        loop {
            let &[0xff, marker @ 0xc0..=0xfe, high, low, ref after @ ..] = rest else {
                rest = rest.get(1..)?;
                continue;
            };
            let length = unsigned(&[high, low], true) as usize;
            let body;
            (body, rest) = after.split_at_checked(length.checked_sub(2)?)?;
            match marker {
                START_OF_SCAN => {
                    let mut frame = frame?;
                    frame.spacing = spacing;
                    frame.has_one_scan &= usize::from(*body.first()?) == frame.blocks.len();
                    let has_end = rest.windows(2).any(|pair| pair == END_OF_IMAGE);
                    return has_end.then_some(frame);
                }
                APP0 => spacing = spacing.or_else(|| jfif_spacing(body)),
                // The gaps are the markers of tables.
                0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7 => {
                    frame = Self::parse(marker, body);
                }
                _ => {}
            }
        }
    }

    fn parse(coding: u8, body: &[u8]) -> Option<Self> {
        let (header, components) = body.split_at_checked(6)?;
        let blocks = |&[_, sampling, _]: &[u8; 3]| usize::from((sampling >> 4) * (sampling & 15));
        Some(Self {
            coding,
            bits: header[0],
            rows: unsigned(&header[1..3], true) as usize,
            cols: unsigned(&header[3..5], true) as usize,
            blocks: components.as_chunks().0.iter().map(blocks).collect(),
            has_one_scan: coding != PROGRESSIVE,
            spacing: None,
        })
    }

    fn expect_usual(&self) -> Result<()> {
        let rarity = match self {
            _ if !(BASELINE..=PROGRESSIVE).contains(&self.coding) => {
                "lossless or arithmetic coding"
            }
            _ if self.bits != 8 => "more than 8 bits",
            _ if self.rows == 0 => "its height after its pixels",
            _ if self.blocks.len() == 2 => "two components",
            _ => return Ok(()),
        };
        fail!("a JPEG with {rarity} is not read; convert it to PNG")
    }

    /// What the decoder allocates. Between scans it keeps two bytes for every coefficient.
    fn working_bytes(&self) -> usize {
        let bands = self.cols * self.blocks.len() * BAND_BYTES;
        if self.has_one_scan {
            return bands;
        }
        let padded_pixels = self.rows.next_multiple_of(32) * self.cols.next_multiple_of(32);
        let most_blocks = self.blocks.iter().copied().fold(1, usize::max);
        bands + 2 * padded_pixels * self.blocks.iter().sum::<usize>() / most_blocks
    }
}

fn jfif_spacing(segment: &[u8]) -> Option<Spacing> {
    let header = segment.strip_prefix(b"JFIF\0")?.get(..7)?;
    let millimetres = match header[2] {
        1 => Some(MILLIMETRES_PER_INCH),
        2 => Some(10.0),
        _ => None,
    };
    let density = [&header[5..], &header[3..5]].map(|bytes| unsigned(bytes, true) as f64);
    Spacing::of_density(density, millimetres)
}
