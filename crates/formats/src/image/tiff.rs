//! TIFF, a band of strips or tiles at a time. Several pages make a volume.

use std::io::Cursor;

use tiff::decoder::Limits;
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::pixels::{Colour, Converter, Layout, luma};
use super::png::DEFLATE_EXPANSION;
use super::{expect_room, tiff_patch, zeroed};
use crate::cells::Cells;
use crate::error::{Error, Result, counted, fail};
use crate::sample::Kind;
use crate::{Options, Reading, Want, check_size};

type Decoder<'a> = tiff::decoder::Decoder<Cursor<&'a [u8]>>;

const CONVERT: &str = "convert it to PNG, or to a grey TIFF with LZW, Deflate or Group 4";
/// The bits of NewSubfileType that mark a preview and a transparency mask.
const NOT_A_PAGE: u32 = 0b101;

impl From<TiffError> for Error {
    fn from(error: TiffError) -> Self {
        Self(match error {
            TiffError::UnsupportedError(cause) => {
                format!("this TIFF is not read ({cause}); {CONVERT}")
            }
            _ => format!("the TIFF is cut short or damaged ({error}); copy or save it again"),
        })
    }
}

pub(crate) fn read(mut bytes: Vec<u8>, options: &Options, want: Want<'_>) -> Result<Reading> {
    let palettes = tiff_patch::patch(&mut bytes);
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = usize::MAX;
    let mut decoder = Decoder::new(Cursor::new(&bytes[..]))?.with_limits(limits);
    let mut notes = Vec::new();
    let pages = choose_pages(&mut decoder, options, &mut notes)?;

    let describe = |decoder: &mut Decoder, page: usize| -> Result<(usize, Layout)> {
        decoder.seek_to_image(page)?;
        Ok((
            decoder.dimensions()?.1 as usize,
            layout(decoder, palettes.contains(&page))?,
        ))
    };
    let first = describe(&mut decoder, pages[0])?;
    let (rows, layout) = &first;
    if decoder
        .find_tag_unsigned(Tag::Orientation)?
        .unwrap_or(1_u16)
        != 1
    {
        notes.push(
            "ignored the orientation tag: positions are those of the stored pixels".to_owned(),
        );
    }
    let sides = [pages.len(), *rows, layout.cols];
    let sides = &sides[usize::from(pages.len() == 1)..];
    check_size(sides)?;
    let mut cells = layout.cells(options, want.kept_if(pages.len() > 1));
    cells.notes.extend(notes);
    for (slice, &page) in pages.iter().enumerate() {
        if describe(&mut decoder, page)? != first {
            fail!("page {slice} differs from page 0 in size or colours; choose one with --slice N");
        }
        expect_page(&mut decoder, *rows, layout, bytes.len())?;
        read_page(&mut decoder, *rows, layout, options, &mut cells).map_err(|error| {
            if pages.len() > 1 {
                error.at(format!("page {slice}"))
            } else {
                error
            }
        })?;
    }
    cells.finish(sides)
}

fn choose_pages(
    decoder: &mut Decoder,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let (mut pages, mut images) = (Vec::new(), 0);
    loop {
        if decoder
            .find_tag_unsigned(Tag::NewSubfileType)?
            .unwrap_or(0_u32)
            & NOT_A_PAGE
            == 0
        {
            pages.push(images);
        }
        images += 1;
        if !decoder.more_images() {
            break;
        }
        decoder.next_image()?;
    }
    if pages.is_empty() {
        pages.push(0);
    }
    if images > pages.len() {
        notes.push(format!(
            "skipped {}",
            counted(images - pages.len(), "preview or mask image")
        ));
    }
    match options.slice {
        None => Ok(pages),
        Some(slice) if slice < pages.len() => Ok(vec![pages[slice]]),
        Some(slice) => {
            let pages = counted(pages.len(), "page");
            fail!("there is no slice {slice}: the TIFF has {pages}, counted from 0")
        }
    }
}

fn layout(decoder: &mut Decoder, is_palette: bool) -> Result<Layout> {
    let mut first = |tag| -> Result<Option<u16>> {
        Ok(decoder
            .find_tag_unsigned_vec(tag)?
            .and_then(|values| values.first().copied()))
    };
    let has_alpha = matches!(first(Tag::ExtraSamples)?, Some(1 | 2));
    let is_planar = first(Tag::PlanarConfiguration)? == Some(2);
    let kind = match first(Tag::SampleFormat)? {
        Some(2) => Kind::Signed,
        Some(3) => Kind::Float,
        _ => Kind::Unsigned,
    };
    let stored = decoder.colortype()?;
    let (colour, channels, bits) = match stored {
        ColorType::Gray(bits @ ..=16) if is_palette => (palette(decoder, bits)?, 1, bits),
        ColorType::Gray(bits) => (Colour::Grey, 1, bits),
        ColorType::Multiband {
            bit_depth,
            num_samples: 2,
        } if has_alpha && !is_palette => (Colour::Grey, 2, bit_depth),
        ColorType::RGB(bits) => (Colour::Rgb, 3, bits),
        ColorType::RGBA(bits) => (Colour::Rgb, 4, bits),
        _ => fail!("a TIFF of {stored:?} pixels is not read; {CONVERT}"),
    };
    let layout = Layout {
        kind,
        big_endian: cfg!(target_endian = "big"),
        ..Layout::new(
            decoder.dimensions()?.0 as usize,
            colour,
            channels,
            bits.into(),
        )
    };
    let least_bits = match kind {
        Kind::Unsigned if channels == 1 => 1,
        Kind::Unsigned | Kind::Signed => 8,
        Kind::Float => 16,
    };
    if !bits.is_power_of_two()
        || !(least_bits..=64).contains(&bits)
        || (channels > 1 || is_palette) && !layout.is_bounded()
    {
        fail!("a TIFF of {stored:?} pixels ({kind:?}) is not read; {CONVERT}");
    }
    if is_planar && channels > 1 {
        fail!("a TIFF with each colour in a plane of its own is not read; {CONVERT}");
    }
    Ok(layout)
}

fn palette(decoder: &mut Decoder, bits: u8) -> Result<Colour> {
    let map = decoder.get_tag_u16_vec(Tag::ColorMap)?;
    let size = map.len() / 3;
    if !(1..=1 << 16).contains(&size) {
        fail!("the palette of this {bits}-bit TIFF is damaged; save it again");
    }
    // Some writers leave the 16-bit entries at 8 bits, which libtiff also allows for.
    let shift = if map.iter().all(|&entry| entry < 256) {
        0
    } else {
        8
    };
    let entry = |index| {
        let [red, green, blue] = [0, 1, 2].map(|plane| map[plane * size + index] >> shift);
        (luma(red, green, blue) as u8, false)
    };
    Ok(Colour::Palette((0..size).map(entry).collect()))
}

fn expect_page(
    decoder: &mut Decoder,
    rows: usize,
    layout: &Layout,
    file_bytes: usize,
) -> Result<()> {
    let expansion = match decoder
        .find_tag_unsigned(Tag::Compression)?
        .unwrap_or(1_u16)
    {
        1 => 1,
        2 | 3 => fail!("a TIFF with Group 3 fax compression is not read; {CONVERT}"),
        4 if layout.bits * layout.channels > 1 => {
            fail!("the TIFF's header is damaged; save it again")
        }
        // Group 4 takes as little as one bit for a row of 65,535 pixels.
        4 => 1 << 16,
        // LZW and JPEG reach a few times what Deflate does.
        _ => 4 * DEFLATE_EXPANSION,
    };
    // Tiles may reach past the image, but the decoder allocates whole rows of them.
    let tile_cols = decoder.chunk_dimensions().0 as u128;
    let tile_row_bytes = tile_cols * (layout.channels * layout.bits) as u128 / 8;
    let page_bytes = rows as u128 * layout.row_bytes() as u128;
    expect_room(page_bytes.max(tile_row_bytes), file_bytes, expansion)
}

fn read_page(
    decoder: &mut Decoder,
    rows: usize,
    layout: &Layout,
    options: &Options,
    cells: &mut Cells,
) -> Result<()> {
    let (chunk_cols, chunk_rows) = decoder.chunk_dimensions();
    let (chunk_cols, chunk_rows) = (chunk_cols as usize, (chunk_rows as usize).min(rows));
    let pixel_bits = layout.channels * layout.bits;
    let is_split = chunk_cols < layout.cols;
    if chunk_cols == 0
        || chunk_rows == 0
        || is_split && !(chunk_cols * pixel_bits).is_multiple_of(8)
    {
        fail!("the TIFF's strips or tiles have an impossible size; save it again");
    }
    let mut band = Vec::new();
    for left in (0..layout.cols).step_by(chunk_cols) {
        let row_bytes = (chunk_cols.min(layout.cols - left) * pixel_bits).div_ceil(8);
        band.push((row_bytes, zeroed(row_bytes * chunk_rows)?));
    }
    let (mut converter, mut joined, mut index) = (Converter::new(options), Vec::new(), 0);
    for top in (0..rows).step_by(chunk_rows) {
        for (_, chunk) in &mut band {
            let decoded = decoder.read_chunk_bytes(index, chunk);
            decoded.map_err(|error| Error::from(error).at(format!("row {top}")))?;
            index += 1;
        }
        for row in 0..chunk_rows.min(rows - top) {
            joined.clear();
            for (row_bytes, chunk) in &band {
                joined.extend_from_slice(&chunk[row * row_bytes..][..*row_bytes]);
            }
            converter.push(layout, top + row, &joined, cells)?;
        }
    }
    Ok(())
}
