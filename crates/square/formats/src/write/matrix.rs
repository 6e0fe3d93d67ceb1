//! Writes a matrix a row at a time.

use std::io::{self, Write};
use std::path::Path;

use super::NewFile;
use crate::array::npy::MAGIC;
use crate::error::Result;

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// 0 and 1, parted by spaces.
    Text,
    /// Raw PBM; ones are black.
    Pbm,
    /// PNG of one bit a pixel; ones are white.
    Png,
    /// A NumPy array of `uint8`, in C order.
    Npy,
}

impl Format {
    /// The format that a file's extension names.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "txt" => Some(Self::Text),
            "pbm" => Some(Self::Pbm),
            "png" => Some(Self::Png),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }
}

/// Writes `rows` rows, each of which `fill_row(index, row)` fills, in order, with 0 and 1.
pub fn write_matrix(
    file: NewFile,
    format: Format,
    [rows, cols]: [usize; 2],
    mut fill_row: impl FnMut(usize, &mut [u8]),
) -> Result<()> {
    crate::check_size(&[rows, cols])?;
    let mut write_rows = |out: &mut dyn Write, encode: fn(&[u8], &mut Vec<u8>)| {
        let mut row = vec![0; cols];
        let mut bytes = Vec::new();
        (0..rows).try_for_each(|index| {
            fill_row(index, &mut row);
            bytes.clear();
            encode(&row, &mut bytes);
            out.write_all(&bytes)
        })
    };
    file.write(|out| match format {
        Format::Text => write_rows(out, spell),
        Format::Pbm => {
            writeln!(out, "P4\n{cols} {rows}")?;
            write_rows(out, pack)
        }
        Format::Png => {
            let mut encoder = png::Encoder::new(out, cols as u32, rows as u32);
            encoder.set_depth(png::BitDepth::One);
            write_png(encoder, |out| write_rows(out, pack))
        }
        Format::Npy => {
            // Padded so that the data starts at byte 128, aligned as NumPy aligns it.
            let header =
                format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({rows}, {cols}), }}");
            out.write_all(&[MAGIC, &[1, 0, 118, 0]].concat())?;
            writeln!(out, "{header:117}")?;
            write_rows(out, |row, bytes| bytes.extend(row))
        }
    })
}

pub(super) fn write_png(
    mut encoder: png::Encoder<&mut dyn Write>,
    write_rows: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // Filters predict smooth values, which bits and palette indices are not.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    let mut pixels = writer.stream_writer_with_size(1 << 16)?;
    write_rows(&mut pixels)?;
    pixels.finish()?;
    Ok(writer.finish()?)
}

fn spell(row: &[u8], bytes: &mut Vec<u8>) {
    bytes.extend(row.iter().flat_map(|cell| [b'0' + cell, b' ']));
    bytes.pop();
    bytes.push(b'\n');
}

fn pack(row: &[u8], bytes: &mut Vec<u8>) {
    let byte =
        |cells: &[u8]| cells.iter().fold(0, |byte: u8, cell| byte << 1 | cell) << (8 - cells.len());
    bytes.extend(row.chunks(8).map(byte));
}
