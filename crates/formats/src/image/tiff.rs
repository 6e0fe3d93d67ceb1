//! TIFF, with what GDAL, ImageJ and tifffile write into it. Several pages make a volume.

mod description;
mod file;
mod plane;
mod stack;

use std::path::Path;

use tiff::tags::Tag;

use self::description::Description;
use self::file::{Directory, MASK, PALETTE, RGB, TiffFile, WHITE_IS_ZERO};
use self::plane::{Decoder, Plane};
use self::stack::Slice;
use super::Request;
use super::converter::Converter;
use super::pixels::{Colour, PixelFormat, palette};
use crate::cells::Cells;
use crate::error::{Result, damaged, fail, quoted};
use crate::sample::{Kind, unpack};
use crate::{Input, Reading, check_size};

const CONVERT: &str = "convert it to PNG, or to a grey TIFF with LZW, Deflate or Group 4";
const IMAGE_DEPTH: Tag = Tag::Unknown(32997);
const FAX_COMPRESSION: usize = 4;
const JPEG_COMPRESSION: usize = 7;

pub(crate) fn starts(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..]
    )
}

/// The orientation in a JPEG's Exif data, which is laid out as a TIFF.
pub(super) fn orientation(exif: &[u8]) -> Option<usize> {
    let file = starts(exif).then(|| TiffFile::new(exif.to_vec()))?;
    file.directories().next()?.first(Tag::Orientation)
}

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let mut file = TiffFile::new(input.whole()?);
    let first = file.directories().next().ok_or_else(|| damaged("TIFF"))?;
    let description = first.text(Tag::ImageDescription);
    let description = description.and_then(|text| Description::parse(&text));
    let first_nodata = nodata(first)?;
    // In a scientist's array or a raster, the numbers count, and not how they are shown.
    let holds_data = description.is_some()
        || first_nodata.is_some()
        || first.first(Tag::GeoKeyDirectoryTag).is_some()
        || first
            .text(Tag::Software)
            .is_some_and(|name| name.starts_with("tifffile"));
    let has_rule = request.options.has_rule();
    let reads_as_shown = !holds_data && (!has_rule || first.compression() == FAX_COMPRESSION);
    file.prepare(reads_as_shown);
    let mut decoder = Decoder::new(&file)?;
    let mut slices = stack::choose(&file, description.as_ref(), &mut request)?;

    let directory = slices[0].directory;
    choose_band(&mut slices, &mut request)?;
    let mut format = pixel_format(slices[0], holds_data)?;
    for (index, &slice) in slices.iter().enumerate() {
        if slice.directory.sides() != directory.sides()
            || pixel_format(slice, holds_data)? != format
        {
            fail!("page {index} differs from page 0 in size or colours; choose one with --slice N");
        }
    }
    format.nodata = nodata(directory)?.or(first_nodata);
    request.note_orientation(directory.first(Tag::Orientation));
    let is_white_zero = directory.photometric() == Some(WHITE_IS_ZERO);
    let is_negative = is_white_zero && !holds_data && !reads_as_shown;
    request.note_if(
        is_white_zero && !reads_as_shown,
        "took the stored values, although the TIFF shows 0 as white",
    );
    request.note_if(
        is_white_zero && reads_as_shown,
        "took the TIFF as a scan: white, which it stores as 0, is the brightest grey",
    );
    let sidecar = input.path().map(mask_beside).transpose()?.flatten();
    let mut mask_decoder = None;
    if let (Some(sidecar), [slice]) = (&sidecar, &mut slices[..])
        && slice.mask.is_none()
    {
        slice.mask = sidecar.directories().next();
        mask_decoder = Some(Decoder::new(sidecar)?);
        request.note_if(true, "read the validity mask in the .msk file beside it");
    } else if slices.iter().any(|slice| slice.mask.is_some()) {
        mask_decoder = Some(Decoder::new(&file)?);
    }

    let [rows, cols] = directory.sides();
    let sides = &[slices.len(), rows, cols][usize::from(slices.len() == 1)..];
    check_size(sides)?;
    let (mut converter, mut cells) = format.clone().open(sides, request)?;
    cells.is_negative = is_negative;
    cells.fill(|cells| {
        slices.iter().enumerate().try_for_each(|(index, &slice)| {
            let decoders = (&mut decoder, mask_decoder.as_mut());
            push_slice(slice, &format, decoders, &mut converter, cells).map_err(
                |error| match slices.len() {
                    1 => error,
                    _ => error.at(format!("page {index}")),
                },
            )
        })
    })?;
    cells.finish(sides)
}

fn nodata(directory: Directory) -> Result<Option<f64>> {
    let text = directory.text(Tag::GdalNodata).unwrap_or_default();
    match text.trim() {
        "" => Ok(None),
        // As old Windows programs print NaN.
        text if text.contains("#QNAN") || text.contains("#IND") => Ok(Some(f64::NAN)),
        text => match text.replace(',', ".").parse() {
            Ok(nodata) => Ok(Some(nodata)),
            Err(_) => fail!(
                "the nodata value {} is no number; set it again",
                quoted(text)
            ),
        },
    }
}

/// The file in which GDAL keeps a validity mask, unless it is inside the TIFF.
fn mask_beside(path: &Path) -> Result<Option<TiffFile>> {
    let mut name = path.as_os_str().to_owned();
    name.push(".msk");
    if !Path::new(&name).is_file() {
        return Ok(None);
    }
    let bytes = Input::open(Path::new(&name))?.whole()?;
    if !starts(&bytes) {
        return Err(damaged(".msk file beside it"));
    }
    let mut file = TiffFile::new(bytes);
    file.prepare(false);
    Ok(Some(file))
}

/// Warns of bands that are not read, and spares the decoding of their planes.
fn choose_band(slices: &mut [Slice], request: &mut Request) -> Result<()> {
    let directory = slices[0].directory;
    let bands = directory.samples() - usize::from(directory.alpha().is_some());
    if bands < 2 || slices[0].sample.is_some() || directory.photometric() == Some(RGB) {
        return Ok(());
    }
    if request.options.channel.is_none() {
        let warning = format!("read the first of {bands} bands; choose one with --channel N");
        request.warnings.push(warning);
    }
    if directory.is_planar() && directory.alpha().is_none() {
        let band = request.options.channel_of(bands)?;
        request.options.channel = None;
        for slice in slices {
            slice.sample = Some(band);
        }
    }
    Ok(())
}

fn pixel_format(slice: Slice, holds_data: bool) -> Result<PixelFormat> {
    let (directory, bits) = (slice.directory, slice.directory.bits());
    let channels = slice.sample.map_or(directory.samples(), |_| 1);
    let colour = match directory.photometric() {
        Some(RGB) if channels >= 3 => Colour::Rgb,
        Some(PALETTE) if !holds_data && channels == 1 => colour_map(directory)?,
        Some(PALETTE) if !holds_data => fail!("a palette with alpha is not read; {CONVERT}"),
        Some(..=MASK) => Colour::GREY,
        _ => fail!("a TIFF in CMYK, YCbCr or Lab colours is not read; {CONVERT}"),
    };
    let (kind, least_bits, noun) = match directory.first(Tag::SampleFormat) {
        None | Some(1 | 4) => (Kind::Unsigned, 1, "integers"),
        Some(2) => (Kind::Signed, 8, "signed integers"),
        Some(3) => (Kind::Float, 16, "floats"),
        _ => fail!("a TIFF of complex numbers is not read; {CONVERT}"),
    };
    let format = PixelFormat {
        alpha: directory.alpha().filter(|_| channels > 1),
        kind,
        big_endian: cfg!(target_endian = "big"),
        is_lossy: directory.compression() == JPEG_COMPRESSION,
        ..PixelFormat::new(directory.sides()[1], colour, channels, bits)
    };
    if !bits.is_power_of_two()
        || !(least_bits..=64).contains(&bits)
        || bits < 8 && channels > 1 && directory.is_planar()
        || matches!(format.colour, Colour::Palette(_)) && !format.is_bounded()
    {
        fail!("a TIFF of {bits}-bit {noun}, {channels} to a pixel, is not read; {CONVERT}");
    }
    if directory.first(IMAGE_DEPTH).is_some_and(|depth| depth > 1) {
        fail!("a TIFF with a volume in one page is not read; save one page for each slice");
    }
    Ok(format)
}

fn colour_map(directory: Directory) -> Result<Colour> {
    let map: Vec<usize> = directory.values(Tag::ColorMap).take(4 << 16).collect();
    let size = map.len() / 3;
    // Some writers leave the 16-bit entries at 8 bits, which libtiff also allows for.
    let shift = 8 * usize::from(map.iter().any(|&entry| entry > 255));
    let entry = |index| [0, 1, 2].map(|plane| (map[plane * size + index] >> shift) as u8);
    palette(&(0..size).flat_map(entry).collect::<Vec<u8>>(), |_| u8::MAX)
}

fn push_slice(
    slice: Slice,
    format: &PixelFormat,
    (decoder, mask_decoder): (&mut Decoder, Option<&mut Decoder>),
    converter: &mut Converter,
    cells: &mut Cells,
) -> Result<()> {
    let (directory, sides @ [rows, cols]) = (slice.directory, slice.directory.sides());
    decoder.seek(directory, slice.shift)?;
    let samples = match slice.sample {
        Some(sample) => sample..sample + 1,
        None if directory.is_planar() => 0..format.channels,
        None => 0..1,
    };
    let planes = samples.map(|sample| Plane::new(decoder, directory, sample, format));
    let mut planes = planes.collect::<Result<Vec<_>>>()?;
    let mut validity = None;
    if let (Some(mask), Some(decoder)) = (slice.mask, mask_decoder) {
        let is_plain = mask.samples() == 1 || mask.is_planar();
        if mask.sides() != sides || !matches!(mask.bits(), 1 | 8) || !is_plain {
            fail!("the validity mask does not fit the image; write it again, or remove it");
        }
        decoder.seek(mask, 0)?;
        let format = PixelFormat::new(cols, Colour::GREY, 1, mask.bits());
        validity = Some((Plane::new(decoder, mask, 0, &format)?, decoder, mask.bits()));
    }
    let (mut joined, sample_bytes) = (Vec::new(), format.stored().bytes);
    converter.valid.clear();
    for row in 0..rows {
        if let Some((plane, decoder, bits)) = &mut validity {
            unpack(plane.row(decoder, row)?, *bits, cols, &mut converter.valid);
        }
        if let [plane] = &mut planes[..] {
            converter.push(row, plane.row(decoder, row)?, cells)?;
            continue;
        }
        for (index, plane) in planes.iter_mut().enumerate() {
            let samples = plane.row(decoder, row)?.chunks_exact(sample_bytes);
            joined.resize(format.row_bytes(), 0);
            let slots = joined.chunks_exact_mut(sample_bytes).skip(index);
            for (slot, sample) in slots.step_by(format.channels).zip(samples) {
                slot.copy_from_slice(sample);
            }
        }
        converter.push(row, &joined, cells)?;
    }
    Ok(())
}
