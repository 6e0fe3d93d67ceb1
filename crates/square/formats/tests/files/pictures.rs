//! BMP, GIF, WebP and JPEG.

use crate::support::{check, png, remarks, tiff};

/// A bitmap three pixels wide, with a palette of white and black if it needs one.
pub fn bmp(height: i32, bits: i32, compression: i32, data: &[u8]) -> Vec<u8> {
    let palette: &[u8] = if bits <= 8 {
        &[255, 255, 255, 0, 0, 0, 0, 0]
    } else {
        &[]
    };
    let start = 54 + palette.len() as i32;
    let fields = [
        0,
        0,
        start,
        40,
        3,
        height,
        bits << 16 | 1,
        compression,
        0,
        0,
        0,
        0,
        0,
    ];
    [
        b"BM",
        &fields.map(i32::to_le_bytes).concat()[..],
        palette,
        data,
    ]
    .concat()
}

/// A canvas of 2×3 whose only frame covers its last two pixels.
pub fn gif(transparent: Option<u8>) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), 3, 2, &[0, 0, 0, 255, 255, 255]).unwrap();
    let mut frame = gif::Frame::from_indexed_pixels(2, 1, [1, 0], transparent);
    (frame.top, frame.left) = (1, 1);
    encoder.write_frame(&frame).unwrap();
    encoder.into_inner().unwrap()
}

fn webp(greys_and_alphas: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut bytes);
    encoder
        .encode(greys_and_alphas, 2, 1, image_webp::ColorType::La8)
        .unwrap();
    bytes
}

/// One row of two flat blocks, a dark and a bright one, under a header that claims `rows`.
pub fn jpeg(rows: u16) -> Vec<u8> {
    // The differences -2 and +3.
    jpeg_of([rows, 16], 2, &[0b0010_0110])
}

/// Flat grey blocks, each of which differs from the last by a number of `bits`.
pub fn jpeg_of(sides: [u16; 2], bits: u8, blocks: &[u8]) -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    // Each table has the one code `0`: for a difference of that size, and for the end of a block.
    let table = |class: u8, symbol: u8| [&[class, 1][..], &[0; 15], &[symbol]].concat();
    let sides = sides.map(u16::to_be_bytes).concat();
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[255; 64]].concat()),
        segment(0xc0, &[&[8], &sides[..], &[1, 1, 0x11, 0]].concat()),
        segment(0xc4, &table(0, bits)),
        segment(0xc4, &table(0x10, 0)),
        segment(0xda, &[1, 1, 0, 0, 63, 0]),
        blocks.to_vec(),
        vec![0xff, 0xd9],
    ]
    .concat()
}

pub fn samples() -> Vec<Vec<u8>> {
    let runs = bmp(2, 4, 2, &[0, 3, 0x10, 0x10, 0, 0, 3, 0x01, 0, 1]);
    vec![
        runs,
        bmp(1, 24, 0, &[9; 12]),
        gif(Some(0)),
        webp(&[0, 0, 9, 255]),
        jpeg(1),
    ]
}

#[test]
fn bitmaps() {
    let bits = [0b1000_0000, 0, 0, 0, 0b0010_0000, 0, 0, 0];
    check(&[
        (bmp(2, 1, 0, &bits), "", "110 011"),
        (bmp(-2, 1, 0, &bits), r#""value":1"#, "100 001"),
        (bmp(2, 1, 0, &bits[..7]), "", "!cut short"),
        (
            bmp(2, 4, 2, &[0, 3, 0x10, 0x10, 0, 0, 3, 0x01, 0, 1]),
            "",
            "101 010",
        ),
        (bmp(2, 8, 1, &[1, 1, 0, 2, 1, 1, 1, 1, 0, 1]), "", "110 011"),
        (bmp(2, 8, 1, &[3, 1, 0, 0]), "", "!cut short"),
        (bmp(1, 16, 0, &[0, 0, 0xff, 0x7f, 0, 0, 0, 0]), "", "010"),
        (
            bmp(1, 32, 0, &[0, 0, 0, 0, 9, 9, 9, 0, 0, 0, 0, 0]),
            "",
            "010",
        ),
        (
            bmp(1, 32, 0, &[0, 0, 0, 255, 0, 0, 0, 0, 0, 0, 0, 0]),
            "",
            "100",
        ),
        (bmp(i32::MAX, 8, 1, &[0, 1]), "", "!more than a file"),
    ]);
}

#[test]
fn a_valid_jpeg_is_never_called_damaged() {
    const FRAME: usize = 71;
    let mut stray = jpeg(1);
    stray.splice(FRAME..FRAME, *b"stray\0bytes");
    let mut arithmetic = jpeg(1);
    arithmetic[FRAME + 1] = 0xc9;
    check(&[
        (stray, "", "0000000011111111"),
        (arithmetic, "", "!arithmetic coding is not read"),
    ]);
}

#[test]
fn an_orientation_is_noted_in_any_format() {
    for (orientation, is_noted) in [(1, false), (6, true)] {
        let exif = tiff([1, 1], &[(274, &[orientation])], &[0]);
        let mut in_webp = Vec::new();
        let mut encoder = image_webp::WebPEncoder::new(&mut in_webp);
        encoder.set_exif_metadata(exif.clone());
        encoder
            .encode(&[0], 1, 1, image_webp::ColorType::L8)
            .unwrap();

        let mut checksum = flate2::Crc::new();
        let body = [b"eXIf", &exif[..]].concat();
        checksum.update(&body);
        let chunk = [
            &(exif.len() as u32).to_be_bytes(),
            &body[..],
            &checksum.sum().to_be_bytes(),
        ]
        .concat();
        let plain = png([1, 1], png::ColorType::Grayscale, 8, &[0], |_| {});
        let [before_pixels, after_pixels] =
            [33, plain.len() - 12].map(|at| [&plain[..at], &chunk, &plain[at..]].concat());
        for file in [exif, in_webp, before_pixels, after_pixels] {
            assert_eq!(remarks(file, "").contains("orientation"), is_noted);
        }
    }
}

#[test]
fn gif_webp_and_jpeg() {
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() - 5].to_vec();
    check(&[
        (gif(None), "", "000 010"),
        (gif(Some(1)), "", "000 001"),
        (cut(gif(None)), "", "!cut short"),
        (webp(&[200, 255, 9, 255]), "", "10"),
        (webp(&[0, 0, 0, 255]), "", "01"),
        (cut(webp(&[0; 4])), "", "!cut short"),
        (jpeg(1), "", "0000000011111111"),
        (cut(jpeg(1)), "", "!cut short"),
        (jpeg(60_000), "", "!more than a file"),
    ]);
}
