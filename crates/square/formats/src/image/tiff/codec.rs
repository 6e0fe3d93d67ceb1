//! Decompresses one strip or tile.

use std::convert::Infallible;
use std::io::Read;

use fax::decoder::{DecodeError, DecodeStatus, Group4Decoder};
use flate2::bufread::ZlibDecoder;
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::CONVERT;
use super::file::Directory;
use super::tag::{self, YCBCR};
use crate::error::{Result, damaged, fail};
use crate::image::USUAL_EXPANSION;
use crate::image::jpeg::{self, Samples};
use crate::memory;

const LOWEST_BIT_FIRST: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Plain,
    Fax,
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
}

impl Codec {
    pub fn of(directory: &Directory) -> Result<Self> {
        let unread = match directory.first(tag::COMPRESSION).unwrap_or(1) {
            1 => return Ok(Self::Plain),
            4 => return Ok(Self::Fax),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2 | 3 => "Group 3 fax",
            6 => "old-style JPEG",
            34712 => "JPEG 2000",
            34887 => "LERC",
            34925 => "LZMA",
            50000 => "Zstandard",
            50001 => "WebP",
            _ => "an unknown",
        };
        fail!("a TIFF with {unread} compression is not read; {CONVERT}")
    }

    /// The most bytes that one stored byte gives.
    pub fn expansion(self) -> u128 {
        match self {
            Self::Plain => 1,
            // Group 4 takes as little as one bit for a row of 65,535 pixels.
            Self::Fax => 1 << 16,
            _ => USUAL_EXPANSION,
        }
    }

    /// Fills `out`, which is zeroed, with the first rows of a chunk.
    pub fn decode(
        self,
        directory: &Directory,
        stored: &[u8],
        row_bytes: usize,
        out: &mut [u8],
    ) -> Result<()> {
        let mut reversed = Vec::new();
        let mut stored = stored;
        if directory.first(tag::FILL_ORDER) == Some(LOWEST_BIT_FIRST) && self != Self::Jpeg {
            memory::reserve(&mut reversed, stored.len())?;
            reversed.extend(stored.iter().map(|byte| byte.reverse_bits()));
            stored = &reversed;
        }
        let filled = match self {
            Self::Plain => stored.read_exact(out).ok(),
            Self::Deflate => ZlibDecoder::new(stored).read_exact(out).ok(),
            Self::Lzw => lzw(stored, out),
            Self::PackBits => pack_bits(stored, out),
            Self::Fax => return fax(directory, stored, row_bytes, out),
            Self::Jpeg => return jpeg(directory, stored, row_bytes, out),
        };
        filled.ok_or_else(|| damaged("TIFF"))
    }
}

fn lzw(mut stored: &[u8], mut out: &mut [u8]) -> Option<()> {
    // The first code shows the order of bits, which was reversed before TIFF 6.
    let configuration = match stored {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    while !out.is_empty() {
        let step = decoder.decode_bytes(stored, out);
        stored = &stored[step.consumed_in..];
        out = &mut out[step.consumed_out..];
        if step.consumed_out == 0 && !matches!(step.status, Ok(LzwStatus::Ok)) {
            return None;
        }
        if step.status.is_err() && !out.is_empty() {
            return None;
        }
    }
    Some(())
}

fn pack_bits(mut stored: &[u8], mut out: &mut [u8]) -> Option<()> {
    while !out.is_empty() {
        let header = *stored.split_off_first()? as i8;
        if header == i8::MIN {
            continue;
        }
        let count = (usize::from(header.unsigned_abs()) + 1).min(out.len());
        let run = out.split_off_mut(..count)?;
        if header < 0 {
            run.fill(*stored.split_off_first()?);
        } else {
            run.copy_from_slice(stored.split_off(..count)?);
        }
    }
    Some(())
}

fn fax(directory: &Directory, stored: &[u8], row_bytes: usize, out: &mut [u8]) -> Result<()> {
    let [_, cols] = directory.chunk_sides();
    if directory.bits() != 1 || row_bytes != cols.div_ceil(8) {
        return Err(damaged("TIFF's header"));
    }
    let Ok(width) = u16::try_from(cols) else {
        fail!(
            "a Group 4 strip of {cols} columns is past the limit of {}; save it in tiles, or with \
             LZW or Deflate",
            u16::MAX
        );
    };
    // The decoder looks ahead, and the code that ends a strip may be missing.
    let padded = stored.iter().copied().chain([0, 0]);
    let Ok(mut decoder) = Group4Decoder::new(padded.map(Ok::<u8, Infallible>), width);
    for row in out.chunks_exact_mut(row_bytes) {
        match decoder.advance() {
            Ok(DecodeStatus::Incomplete) => {}
            Err(DecodeError::Unsupported) => {
                fail!("Group 4 with uncompressed parts is not read; convert it to PNG")
            }
            _ => return Err(damaged("TIFF")),
        }
        // The colour changes from 0 to 1 and back at these columns.
        for run in decoder.transition().chunks(2) {
            let end = run.get(1).map_or(width, |&end| end.min(width));
            for col in usize::from(run[0])..usize::from(end) {
                row[col / 8] |= 0x80 >> (col % 8);
            }
        }
    }
    Ok(())
}

fn jpeg(directory: &Directory, stored: &[u8], row_bytes: usize, out: &mut [u8]) -> Result<()> {
    // The shared tables are a JPEG of their own: it loses its end marker, and the chunk its start.
    let parts = match directory.bytes(tag::JPEG_TABLES) {
        [tables @ .., _, _] => [tables, stored.get(2..).unwrap_or_default()],
        _ => [&[], stored],
    };
    memory::expect(stored.len())?;
    let samples = match directory.photometric() {
        Some(YCBCR) => Samples::GreyOrRgb,
        _ => Samples::Stored,
    };
    let picture = jpeg::decode(&parts.concat(), samples)?;
    if picture.cols * picture.channels != row_bytes || picture.pixels.len() < out.len() {
        fail!("a JPEG strip or tile differs in size from what the TIFF says; {CONVERT}");
    }
    out.copy_from_slice(&picture.pixels[..out.len()]);
    Ok(())
}
