//! TIFF, with what GDAL, ImageJ and tifffile write into it. Several pages make a volume.

mod codec;
mod description;
mod file;
mod mask;
mod plane;
mod predictor;
mod spacing;
mod stack;
mod tag;

use self::codec::Codec;
use self::description::Description;
use self::file::Directory;
pub(crate) use self::file::starts;
pub(super) use self::mask::ValidityMask;
use self::plane::Plane;
use self::stack::{Slice, Stack};
use self::tag::{MASK, PALETTE, RGB, WHITE_IS_ZERO, YCBCR};
use super::converter::Converter;
use super::gdal::{Declared, parse_number};
use super::pixels::{Colour, PixelFormat, palette};
use super::{ORIENTATION_NOTE, Request};
use crate::cells::Cells;
use crate::error::{Error, Result, damaged, fail};
use crate::sample::Kind;
use crate::{Input, Reading, check_size};

const CONVERT: &str = "convert it to PNG, or to a grey TIFF with LZW, Deflate or Group 4";

/// Whether Exif data, which is laid out as a TIFF, has a viewer rotate or flip its image.
pub(super) fn is_turned(exif: &[u8]) -> bool {
    let tiff = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
    Directory::first_of(tiff.to_vec()).is_some_and(|first| first.is_turned())
}

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let directories = file::directories(input.whole()?)?;
    let first = &directories[0];
    let description = Description::parse(&first.text(tag::IMAGE_DESCRIPTION));
    let Stack {
        mut slices,
        has_depth,
    } = stack::choose(&directories, description.as_ref(), &mut request)?;
    let directory = slices[0].directory;
    request.declared.fall_back_on(declared([directory, first])?);
    request.spacing = spacing::declared(directory, first, has_depth);
    choose_band(&mut slices, &mut request)?;
    let nodata = request.declared.nodata(0);
    // In a scientist's array or a raster, the numbers count, and not how they are shown.
    let holds_data = description.is_some()
        || nodata.is_some()
        || first.first(tag::GEO_KEY_DIRECTORY).is_some()
        || first.text(tag::SOFTWARE).starts_with("tifffile");

    let format = pixel_format(slices[0], holds_data)?;
    for (index, &slice) in slices.iter().enumerate() {
        if slice.directory.sides() != directory.sides()
            || pixel_format(slice, holds_data)? != format
        {
            fail!("page {index} differs from page 0 in size or colours; choose one with --slice N");
        }
    }
    let is_scan = !holds_data && format.channels == 1 && format.kind == Kind::Unsigned;
    let reads_as_shown =
        is_scan && (!request.options.has_rule() || Codec::of(directory)? == Codec::Fax);
    let is_white_zero = directory.photometric() == Some(WHITE_IS_ZERO);
    request.note_if(directory.is_turned(), ORIENTATION_NOTE);
    request.note_if(
        is_white_zero && !reads_as_shown,
        "took the stored values, although the TIFF shows 0 as white",
    );
    request.note_if(
        is_white_zero && reads_as_shown,
        "took the TIFF as a scan: white, which it stores as 0, is the brightest grey",
    );
    // A mask inside the file wins over one beside it, which is for a single page.
    let has_own_masks = slices.len() > 1 || slices[0].mask.is_some();
    if has_own_masks {
        request.mask = None;
    }

    let [rows, cols] = directory.sides();
    let sides = &[slices.len(), rows, cols][usize::from(slices.len() == 1)..];
    check_size(sides)?;
    let (converter, mut cells) = format.clone().open(sides, request)?;
    cells.is_negative = is_white_zero && !holds_data && !reads_as_shown;
    let mut reader = SliceReader {
        format,
        converter,
        nodata,
        reads_as_shown,
        has_own_masks,
    };
    cells.fill(|cells| {
        for (index, &slice) in slices.iter().enumerate() {
            reader
                .push(slice, cells)
                .map_err(|error| match slices.len() {
                    1 => error,
                    _ => error.at(format!("page {index}")),
                })?;
        }
        Ok(())
    })?;
    cells.finish(sides)
}

/// GDAL's tags, each from the first of these directories that has it.
fn declared(directories: [&Directory; 2]) -> Result<Declared> {
    let text = |tag| {
        let mut texts = directories.iter().map(|directory| directory.text(tag));
        texts.find(|text| !text.trim().is_empty())
    };
    // GDAL too passes over metadata that it cannot parse.
    let metadata = text(tag::GDAL_METADATA).and_then(|xml| Declared::parse(&xml).ok());
    let mut declared = metadata.unwrap_or_default();
    if let Some(nodata) = text(tag::GDAL_NODATA) {
        let explain = |error| Error(format!("the nodata value {error}; set it again"));
        declared.usual_nodata = Some(parse_number(&nodata).map_err(explain)?);
    }
    Ok(declared)
}

/// Warns of bands that are not read, and spares the decoding of their planes.
fn choose_band(slices: &mut [Slice], request: &mut Request) -> Result<()> {
    let directory = slices[0].directory;
    let bands = directory.samples() - usize::from(directory.alpha().is_some());
    let is_colour = matches!(directory.photometric(), Some(RGB | YCBCR));
    if bands < 2 || slices[0].sample.is_some() || is_colour {
        return Ok(());
    }
    if request.options.channel.is_none() {
        let warning = format!("read the first of {bands} bands; choose one with --channel N");
        request.warnings.push(warning);
    }
    let needs_all = directory.alpha().is_some() || !request.declared.nodata_pixel.is_empty();
    if directory.is_planar() && !needs_all {
        let band = request.options.channel_of(bands)?;
        request.options.channel = None;
        request.declared.keep_only(band);
        for slice in slices {
            slice.sample = Some(band);
        }
    }
    Ok(())
}

fn pixel_format(slice: Slice, holds_data: bool) -> Result<PixelFormat> {
    let directory = slice.directory;
    let bits = directory.bits();
    let channels = slice.sample.map_or(directory.samples(), |_| 1);
    let is_jpeg = Codec::of(directory)? == Codec::Jpeg;
    let colour = match directory.photometric() {
        None => return Err(damaged("TIFF's header")),
        Some(RGB) if channels >= 3 => Colour::Rgb,
        Some(YCBCR) if is_jpeg && channels == 3 && !directory.is_planar() => Colour::Rgb,
        Some(PALETTE) if !holds_data && channels == 1 => colour_map(directory)?,
        Some(PALETTE) if !holds_data => fail!("a palette with alpha is not read; {CONVERT}"),
        Some(..=MASK) => Colour::GREY,
        _ => {
            fail!("a TIFF in CMYK or Lab colours, or in YCbCr without JPEG, is not read; {CONVERT}")
        }
    };
    let (kind, least_bits, noun) = match directory.first(tag::SAMPLE_FORMAT) {
        None | Some(1 | 4) => (Kind::Unsigned, 1, "integers"),
        Some(2) => (Kind::Signed, 8, "signed integers"),
        Some(3) => (Kind::Float, 16, "floats"),
        _ => fail!("a TIFF of complex numbers is not read; {CONVERT}"),
    };
    let format = PixelFormat {
        alpha: directory.alpha().filter(|_| channels > 1),
        kind,
        big_endian: directory.is_big_endian(),
        is_lossy: is_jpeg,
        ..PixelFormat::new(directory.sides()[1], colour, channels, bits)
    };
    if !bits.is_power_of_two()
        || !(least_bits..=64).contains(&bits)
        || bits < 8 && channels > 1 && directory.is_planar()
        || matches!(format.colour, Colour::Palette(_)) && !format.is_bounded()
    {
        fail!("a TIFF of {bits}-bit {noun}, {channels} to a pixel, is not read; {CONVERT}");
    }
    for tag in [tag::BITS_PER_SAMPLE, tag::SAMPLE_FORMAT] {
        let first = directory.first(tag);
        if directory
            .values(tag)
            .take(directory.samples())
            .any(|value| Some(value) != first)
        {
            fail!("a TIFF whose samples differ in type is not read; {CONVERT}");
        }
    }
    if directory.first(tag::IMAGE_DEPTH) > Some(1) {
        fail!("a TIFF with a volume in one page is not read; save one page for each slice");
    }
    Ok(format)
}

fn colour_map(directory: &Directory) -> Result<Colour> {
    let map: Vec<usize> = directory.values(tag::COLOR_MAP).take(4 << 16).collect();
    let size = map.len() / 3;
    // Some writers leave the 16-bit entries at 8 bits, which libtiff also allows for.
    let shift = 8 * usize::from(map.iter().any(|&entry| entry > 255));
    let entry = |index| [0, 1, 2].map(|plane| (map[plane * size + index] >> shift) as u8);
    palette(&(0..size).flat_map(entry).collect::<Vec<u8>>(), |_| u8::MAX)
}

struct SliceReader {
    format: PixelFormat,
    converter: Converter,
    /// GDAL takes what a sparse file leaves out as this, or else as 0.
    nodata: Option<f64>,
    reads_as_shown: bool,
    has_own_masks: bool,
}

impl SliceReader {
    fn push(&mut self, slice: Slice, cells: &mut Cells) -> Result<()> {
        let directory = slice.directory;
        let stored = self.format.stored();
        let samples = match slice.sample {
            Some(sample) => sample..sample + 1,
            None if directory.is_planar() => 0..self.format.channels,
            None => 0..1,
        };
        let mut planes = Vec::new();
        for sample in samples {
            let mut plane = Plane::new(directory, sample, slice.shift, stored)?;
            plane.fill_gaps_with(self.nodata.unwrap_or(0.0));
            planes.push(plane);
        }
        if self.has_own_masks {
            let mask = slice.mask.map(ValidityMask::new).transpose()?;
            self.converter.set_mask(mask, &directory.sides())?;
        }
        let inverts = self.reads_as_shown && directory.photometric() == Some(WHITE_IS_ZERO);
        let mut pixels = Vec::new();
        for row in 0..directory.sides()[0] {
            match &mut planes[..] {
                [plane] if !inverts => {
                    self.converter.push(row, plane.row(row)?, cells)?;
                    continue;
                }
                [plane] => {
                    pixels.clear();
                    pixels.extend(plane.row(row)?.iter().map(|byte| !byte));
                }
                planes => {
                    pixels.resize(self.format.row_bytes(), 0);
                    interleave(planes, row, stored.bytes, &mut pixels)?;
                }
            }
            self.converter.push(row, &pixels, cells)?;
        }
        Ok(())
    }
}

/// Fills `pixels` with one sample from each plane in turn.
fn interleave(
    planes: &mut [Plane],
    row: usize,
    sample_bytes: usize,
    pixels: &mut [u8],
) -> Result<()> {
    let channels = planes.len();
    for (index, plane) in planes.iter_mut().enumerate() {
        let samples = plane.row(row)?.chunks_exact(sample_bytes);
        let slots = pixels.chunks_exact_mut(sample_bytes).skip(index);
        for (slot, sample) in slots.step_by(channels).zip(samples) {
            slot.copy_from_slice(sample);
        }
    }
    Ok(())
}
