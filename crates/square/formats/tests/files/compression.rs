//! The ways in which a TIFF compresses its strips and tiles.

use std::io::Write;

use crate::pictures::{jpeg, jpeg_of};
use crate::support::{Page, check, tiff, tiff_of};

const COMPRESSION: u16 = 259;
const PREDICTOR: u16 = 317;

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn lzw(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    encoder.encode(bytes).unwrap()
}

fn compressed(cols: u16, compression: u16, data: &[u8]) -> Vec<u8> {
    tiff([1, cols], &[(COMPRESSION, &[compression])], data)
}

/// Two rows of Group 4 with no end code: 00111100 in horizontal mode, and again in vertical mode.
fn fax() -> Vec<u8> {
    let data = [0b0010_1110, 0b1111_1100];
    tiff([2, 8], &[(258, &[1]), (COMPRESSION, &[4])], &data)
}

pub fn samples() -> Vec<Vec<u8>> {
    vec![
        compressed(3, 5, &lzw(&[9, 0, 9])),
        tiff(
            [1, 3],
            &[(COMPRESSION, &[8]), (PREDICTOR, &[2])],
            &deflate(&[0, 9, 0]),
        ),
        compressed(4, 32773, &[0xff, 9, 1, 0, 9]),
        compressed(16, 7, &jpeg(1)),
        fax(),
    ]
}

#[test]
fn each_compression_gives_its_pixels_or_is_cut_short() {
    let mut old_style = weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8);
    check(&[
        (compressed(3, 5, &lzw(&[9, 0, 9])), "", "101"),
        (
            compressed(3, 5, &old_style.encode(&[9, 0, 9]).unwrap()),
            "",
            "101",
        ),
        (compressed(4, 5, &lzw(&[9, 0, 9])), "", "!cut short"),
        (compressed(3, 8, &deflate(&[9, 0, 9])), "", "101"),
        (compressed(4, 8, &deflate(&[9, 0, 9])), "", "!cut short"),
        (compressed(4, 32773, &[0xff, 9, 0x80, 1, 0, 9]), "", "1101"),
        (compressed(5, 32773, &[0xff, 9, 1, 0, 9]), "", "!cut short"),
        (compressed(16, 7, &jpeg(1)), "", "0000000011111111"),
        (compressed(8, 7, &jpeg(1)), "", "!differs in size"),
        (compressed(1, 50000, &[0]), "", "!Zstandard"),
        (fax(), "", "00111100 00111100"),
    ]);
}

#[test]
fn predictors() {
    let predicted = |bits, format, predictor, data: &[u8]| {
        let tags: [(u16, &[u16]); 4] = [
            (258, &[bits]),
            (COMPRESSION, &[8]),
            (PREDICTOR, &[predictor]),
            (339, &[format]),
        ];
        tiff([1, 3], &tags, &deflate(data))
    };
    check(&[
        (predicted(8, 1, 2, &[9, 0, 247]), r#""value":9"#, "110"),
        (
            predicted(16, 1, 2, &[255, 0, 1, 0, 0, 0]),
            r#""value":256"#,
            "011",
        ),
        // The floats 1, 0 and 1 are 3c00, 0000 and 3c00.
        (
            predicted(16, 3, 3, &[0x3c, 0xc4, 0x3c, 0xc4, 0, 0]),
            r#""value":1"#,
            "101",
        ),
        (predicted(8, 1, 3, &[0; 3]), "", "!predictor 3 is not read"),
    ]);
}

#[test]
fn large_strips_are_read_or_meet_a_true_limit() {
    // In Group 4, one bit repeats the row above.
    let fax = |side, length| {
        let page =
            Page::new([1, 1], &[0xff; 9000]).with(&[(258, &[1]), (COMPRESSION, &[4]), (278, &[])]);
        tiff_of(&[page.with_long(side, length)])
    };
    // Flat blocks of mid-grey, of two bits each.
    let tall_jpeg = jpeg_of([20_000, 1], 0, &[0; 625]);
    let tall_strip = tiff([20_000, 1], &[(COMPRESSION, &[7])], &tall_jpeg);
    check(&[
        (
            fax(257, 70_000),
            r#""value":0"#,
            &vec!["1"; 70_000].join(" ")[..],
        ),
        (fax(256, 70_000), "", "!past the limit of 65535"),
        (tall_strip, r#""value":128"#, &vec!["1"; 20_000].join(" ")),
    ]);
}

#[test]
fn strips_may_share_their_bytes_and_lack_their_lengths() {
    let strips = |offsets: &[u16], lengths: &[u16]| {
        tiff(
            [2, 2],
            &[(273, offsets), (278, &[1]), (279, lengths)],
            &[0, 9, 9, 9],
        )
    };
    let two_pages = tiff_of(&[Page::new([1, 1], &[9]), Page::new([1, 1], &[0])]);
    check(&[
        (strips(&[8, 8], &[2, 2]), "", "01 01"),
        (strips(&[8, 10], &[]), "", "01 11"),
        (strips(&[8], &[2]), "", "!damaged"),
        (two_pages[..two_pages.len() - 9].to_vec(), "", "!cut short"),
    ]);
}
