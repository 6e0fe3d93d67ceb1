//! Chooses a reader by a file's first bytes.

use std::io::Cursor;

use crate::array::{nifti, npy, npz};
use crate::encoding::{could_be_text, decode_matrix_text};
use crate::error::{Result, fail};
use crate::image::{Request, bmp, gif, jpeg, png, pnm, tiff, webp};
use crate::ros::RosMap;
use crate::{Input, Options, Reading, Want, ros, text};

/// Files that people bring by mistake: their first bytes, and the way out.
const FOREIGN: [(&[u8], &str); 10] = [
    (b"P7\n", "a PAM image; convert it to PNG"),
    (b"%PDF", "a PDF; export the page as PNG"),
    (b"\x89HDF", "an HDF5 file; save the matrix as .npy"),
    (b"CDF\x01", "a NetCDF file; save the matrix as .npy"),
    (b"NRRD000", "an NRRD volume; save it as NIfTI"),
    (b"MATLAB 5.0 MAT", "a MAT-file; save it with writematrix"),
    (b"BZh9", "compressed; unpack it with `bzip2 -d`"),
    (b"\xfd7zXZ", "compressed; unpack it with `xz -d`"),
    (b"\x28\xb5\x2f\xfd", "compressed; unpack it with `zstd -d`"),
    (
        b"%%MatrixMarket",
        "a Matrix Market file; save the dense matrix as CSV or .npy",
    ),
];

type ImageReader = fn(&mut Input, Request<'_>) -> Result<Reading>;
type ArrayReader = fn(&mut Input, &Options, Want<'_>) -> Result<Reading>;

fn image_reader(head: &[u8]) -> Option<(&'static str, ImageReader)> {
    Some(match head {
        _ if tiff::starts(head) => ("a TIFF image", tiff::read),
        _ if pnm::starts(head) => ("a Netpbm image", pnm::read),
        _ if bmp::starts(head) => ("a BMP image", bmp::read),
        [0x89, b'P', b'N', b'G', ..] => ("a PNG image", png::read),
        [0xff, 0xd8, 0xff, ..] => ("a JPEG image", jpeg::read),
        [b'G', b'I', b'F', b'8', _, b'a', ..] => ("a GIF image", gif::read),
        _ if webp::starts(head) => ("a WebP image", webp::read),
        _ => return None,
    })
}

fn array_reader(head: &[u8]) -> Option<(&'static str, ArrayReader)> {
    Some(match head {
        _ if head.starts_with(npy::MAGIC) => ("a NumPy array", npy::read),
        _ if nifti::starts(head) => ("a NIfTI volume", nifti::read),
        [b'P', b'K', 3, 4, ..] => ("a ZIP archive", npz::read),
        _ => return None,
    })
}

pub(crate) fn read(mut input: Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    options.check()?;
    let mut ros = None;
    if let Some((image, map)) = input.path().map(ros::read).transpose()?.flatten() {
        input = Input::open(&image)?;
        ros = Some(map);
    }
    while input.head().starts_with(b"\x1f\x8b") {
        input = input.unpacked()?;
    }
    let head = input.head();
    if let Some((kind, read_image)) = image_reader(head) {
        options.expect_no_table(kind)?;
        let request = Request::new(input.path(), options, want, ros)?;
        read_image(&mut input, request)
    } else if let Some((kind, read_array)) = array_reader(head) {
        options.expect_no_table(kind)?;
        read_array(&mut input, options, want)
    } else if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        fail!("this is {what}");
    } else if could_be_text(head) {
        read_text(&mut input, options, want, ros)
    } else {
        fail!(
            "the format is unknown; save the matrix as text, CSV, JSON, PNG, TIFF, .npy or \
             another format that `maxsq solve --help` lists"
        );
    }
}

fn read_text(
    input: &mut Input,
    options: &Options,
    want: Want<'_>,
    ros: Option<RosMap>,
) -> Result<Reading> {
    let text = decode_matrix_text(input.whole()?)?;
    let start = text.trim_start();
    // A plain PBM or PGM that an editor has saved again.
    if pnm::starts(start.as_bytes()) && matches!(start.as_bytes()[1], b'1'..=b'3') {
        options.expect_no_table("a Netpbm image")?;
        let length = Some(start.len() as u64);
        let mut plain = Input::new(input.name(), Cursor::new(start.to_owned()), length)?;
        let request = Request::new(input.path(), options, want, ros)?;
        return pnm::read(&mut plain, request);
    }
    let name = input.name().to_lowercase();
    let name = name.trim_end_matches(".gz");
    text::read(
        &text,
        name.ends_with(".csv") || name.ends_with(".tsv"),
        options,
    )
}
