//! Chooses a reader by a file's first bytes.

use std::io::Cursor;

use maxsq_grid::Grid;

use crate::encoding::{could_be_text, decode_matrix_text};
use crate::error::{Result, counted, fail};
use crate::image::{png, pnm, tiff};
use crate::{Input, Matrix, Options, Reading, Want, npy, text};

const TIFF: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];

/// Files that people bring by mistake: their first bytes, and the way out.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"\xff\xd8\xff", "a JPEG image; convert it to PNG"),
    (b"GIF8", "a GIF image; convert it to PNG"),
    (b"RIFF", "a WebP or other RIFF file; convert it to PNG"),
    (b"P7\n", "a PAM image; convert it to PNG"),
    (b"%PDF", "a PDF; export the page as PNG"),
    (
        b"\x1f\x8b",
        "compressed; pipe it through `gzip -dc` into `maxsq solve -`",
    ),
    (
        b"PK\x03\x04",
        "a ZIP archive, such as .xlsx or .npz; save the matrix as CSV or .npy",
    ),
    (b"\x89HDF", "an HDF5 file; save the matrix as .npy"),
    (
        b"%%MatrixMarket",
        "a Matrix Market file; save the dense matrix as CSV or .npy",
    ),
];

pub(crate) fn read(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    options.check()?;
    let head = input.head();
    let reading = if TIFF.iter().any(|magic| head.starts_with(magic)) {
        options.expect_no_table("a TIFF image")?;
        // It chooses the slice itself, because pages may differ in size.
        return tiff::read(input.whole()?, options, want);
    } else if head.starts_with(b"\x89PNG") {
        options.expect_no_table("a PNG image")?;
        png::read(&input.whole()?, options, want)?
    } else if head.starts_with(npy::MAGIC) {
        options.expect_no_table("a NumPy array")?;
        npy::read(input, options, want)?
    } else if pnm::starts(head) {
        pnm::read(input, options, want)?
    } else if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        fail!("this is {what}");
    } else if could_be_text(head) {
        read_text(input, options, want)?
    } else {
        fail!(
            "the format is unknown; save the matrix as text, CSV, JSON, PBM, PGM, PNG, TIFF or .npy"
        );
    };
    match options.slice {
        Some(index) => slice(reading, index),
        None => Ok(reading),
    }
}

fn read_text(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    let text = decode_matrix_text(input.whole()?)?;
    let start = text.trim_start();
    // A plain PBM or PGM that an editor has saved again.
    if pnm::starts(start.as_bytes()) && matches!(start.as_bytes()[1], b'1'..=b'3') {
        let length = Some(start.len() as u64);
        let mut plain = Input::new(input.name(), Cursor::new(start.to_owned()), length)?;
        return pnm::read(&mut plain, options, want);
    }
    let name = input.name().to_lowercase();
    text::read(
        &text,
        name.ends_with(".csv") || name.ends_with(".tsv"),
        options,
    )
}

fn slice(mut reading: Reading, index: usize) -> Result<Reading> {
    let Some(Matrix::Volume(volume)) = &reading.matrix else {
        fail!("the matrix has two dimensions; leave out --slice");
    };
    if index >= volume.depth() {
        let slices = counted(volume.depth(), "slice");
        fail!("there is no slice {index}: the volume has {slices}, counted from 0");
    }
    let grid = Grid::new(volume.rows(), volume.cols(), volume.slice(index).to_vec());
    reading.matrix = Some(Matrix::Flat(grid));
    reading.sides.remove(0);
    Ok(reading)
}
