//! Images and NumPy arrays.

use png::ColorType::{Grayscale, GrayscaleAlpha, Indexed, Rgb};

use crate::support::{check, npy, png, tiff};

#[test]
fn netpbm() {
    check::<&[u8]>(&[
        (b"P1 # c\n3 # d\n2\n101\n0 1 1 # e\n", "", "101 011"),
        (b"P4\n3 2\n\xbf\x7f", "", "101 011"),
        (b"P4\n3 2#c\n\xbf\x7f\n", r#""value":0"#, "010 100"),
        (b"P4\n8 1\n\n", "", "00001010"),
        (b"P4\n8 1\n#", "", "00100011"),
        (b"P4\n1 1\n\x80P4\n1 1\n\x00", "", "1"),
        (b"P2\n3 1\n100\n49 50 100", "", "011"),
        (b"P5\n3 1\n255\n\x7f\x80\xff", "", "011"),
        (b"P5\n2 1\n255\n\x00\x01", "", "01"),
        (b"P5\n2 1\n255\n\xff\xfe", "", "10"),
        (b"P5\n2 1\n255\n\xff\xff", "", "11"),
        (b"P5\n2 1\n255\n\x01\x01", "", "11"),
        (b"P5\r\n2 1\r\n255\r\n\xff\x20", "", "10"),
        (b"P5\n3 1\n1000\n\x01\xf3\x01\xf4\x00\xff", "", "010"),
        (b"P6\n3 1\n255\n\xff\0\0\0\xff\0\0\0\xff", "", "010"),
        (b"P1\tP2\n1\t0\n", "", "10"),
        (b"P1\n2 2\n1 0\n2 1", "", "!line 4: expected 0 or 1"),
        (b"P1\n2 2\n1 0\n1", "", "!cut short"),
        (b"P1\n2 1\n1 0 1", "", "!more data"),
        (b"P5\n2 1\n255\n\0\0\0", "", "!more data"),
        (b"P5\n2 1\n15\n\0\x10", "", "!row 0, column 1: 16 is above"),
        (b"P5\n1 1\n0\n\0", "", "!from 1 to 65535"),
        (b"P4\n8 3\n\0\0", "", "!in row 2"),
        (b"P4\n50000 50000\n\0", "", "!cut short"),
        (b"P4\n2000000000 1\n\0", "", "!past the limit"),
        (b"P4\n99999999999999999999999 1\n", "", "!past the limit"),
        (b"\xff\xd8\xff\xe0\0", "", "!JPEG is cut short"),
        (b"\x7fELF\0\0\x01\x02", "", "!format is unknown"),
    ]);
}

#[test]
fn png_depths_palettes_and_transparency() {
    let plain = |cols, colour, bits, data: &[u8]| png([1, cols], colour, bits, data, |_| {});
    let palette = |alphas: &'static [u8], data: &[u8]| {
        png([1, 3], Indexed, 2, data, |encoder| {
            encoder.set_palette(&[255, 255, 255, 0, 0, 0, 200, 200, 200]);
            encoder.set_trns(alphas);
        })
    };
    let keyed = |bits, key: &'static [u8], data: &[u8]| {
        png([1, 3], Grayscale, bits, data, |encoder| {
            encoder.set_trns(key)
        })
    };
    let whole = plain(3, Grayscale, 8, &[0, 9, 0]);
    check(&[
        (plain(3, Grayscale, 1, &[0b1010_0000]), "", "101"),
        (plain(4, Grayscale, 2, &[0b0001_1011]), "", "0011"),
        (plain(3, Grayscale, 4, &[0x78, 0x00]), "", "010"),
        (
            plain(3, Grayscale, 16, &[0x7f, 0xff, 0x80, 0, 0, 0xff]),
            "",
            "010",
        ),
        (plain(2, Grayscale, 16, &[1, 0, 1, 1]), "", "01"),
        (
            plain(2, Grayscale, 16, &[1, 0, 1, 1]),
            r#""value":256"#,
            "10",
        ),
        (plain(2, Rgb, 8, &[255, 0, 0, 0, 0, 255]), "", "10"),
        (
            plain(2, Rgb, 8, &[255, 0, 0, 0, 0, 255]),
            r#""value":29"#,
            "01",
        ),
        (
            plain(3, GrayscaleAlpha, 8, &[255, 0, 9, 1, 3, 255]),
            "",
            "010",
        ),
        (
            plain(2, GrayscaleAlpha, 8, &[0, 0, 0, 255]),
            r#""threshold":0"#,
            "01",
        ),
        (
            plain(2, GrayscaleAlpha, 8, &[255, 0, 255, 9]),
            r#""invert":true"#,
            "10",
        ),
        (palette(&[255], &[0b0001_1000]), "", "101"),
        (palette(&[255], &[0b0001_1000]), r#""value":1"#, "010"),
        (palette(&[255], &[0b0001_1000]), r#""threshold":201"#, "100"),
        (palette(&[0], &[0b0001_1000]), "", "001"),
        (
            palette(&[255], &[0b0011_0000]),
            "",
            "!column 1: 3 is above the palette",
        ),
        (keyed(8, &[0, 255], &[255, 254, 0]), "", "010"),
        (keyed(16, &[255, 0], &[255, 0, 255, 1, 0, 0]), "", "010"),
        (whole[..whole.len() - 15].to_vec(), "", "!cut short"),
    ]);
}

#[test]
fn tiff_polarity_bit_order_and_palettes() {
    let floats = |values: [f32; 3]| {
        let data = values.map(f32::to_le_bytes).concat();
        tiff([1, 3], &[(258, &[32]), (339, &[3])], &data)
    };
    let white_first: &[u16] = &[65535, 0, 65535, 0, 65535, 0];
    let palette = tiff(
        [1, 3],
        &[(258, &[1]), (262, &[3]), (320, white_first)],
        &[0b1000_0000],
    );
    check(&[
        (tiff([2, 2], &[], &[0, 9, 9, 9]), "", "01 11"),
        (tiff([1, 3], &[(262, &[0])], &[0, 200, 255]), "", "100"),
        (
            tiff([1, 3], &[(258, &[1]), (262, &[0])], &[0b1000_0000]),
            "",
            "011",
        ),
        (
            tiff([1, 3], &[(258, &[1]), (266, &[2])], &[0b0000_0011]),
            "",
            "110",
        ),
        (
            tiff([1, 3], &[(258, &[16])], &[0xff, 0x7f, 0, 0x80, 0xff, 0]),
            "",
            "010",
        ),
        (palette.clone(), "", "011"),
        (palette, r#""value":1"#, "100"),
        (floats([-1.0, 0.5, -1.0]), "", "010"),
        (floats([0.1, 0.7, 0.9]), "", "!--threshold"),
        (floats([0.1, 0.7, 0.9]), r#""threshold":0.7"#, "011"),
        (tiff([60_000, 60_000], &[], &[0]), "", "!more than a file"),
        (tiff([1, 1], &[], &[0]), r#""slice":1"#, "!has 1 page"),
    ]);
}

#[test]
fn tiff_tiles_that_overhang_the_image() {
    // Four tiles of 16×16 bits, each with its own column of ones, under an image of 17×19.
    let tile = |col: u16| (0x8000_u16 >> col).to_be_bytes().repeat(16);
    let tags: [(u16, &[u16]); 8] = [
        (258, &[1]),
        (273, &[]),
        (278, &[]),
        (279, &[]),
        (322, &[16]),
        (323, &[16]),
        (324, &[8, 40, 72, 104]),
        (325, &[32; 4]),
    ];
    let file = tiff([17, 19], &tags, &[0, 1, 15, 2].map(tile).concat());
    let expected = "1000000000000000010 ".repeat(16) + "0000000000000001001";
    check(&[(file, "", &expected[..])]);
}

#[test]
fn numpy_types_and_orders() {
    let halves = [0x3c00_u16, 0].map(u16::to_be_bytes).concat();
    let doubles = [0.0, f64::NAN].map(f64::to_le_bytes).concat();
    let fortran_volume = [1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
    check(&[
        (
            npy("|b1", false, "2, 3", &[1, 255, 0, 0, 0, 1]),
            "",
            "110 001",
        ),
        (npy("|u1", true, "2, 3", &[1, 0, 1, 0, 0, 1]), "", "110 001"),
        (
            npy("|u1", true, "2, 2, 3", &fortran_volume),
            "",
            "100 010 / 000 001",
        ),
        (
            npy(">i2", false, "1, 2", &[255, 254, 0, 1]),
            r#""value":-2"#,
            "10",
        ),
        (
            npy("<i2", false, "1, 2", &[255, 254, 1, 0]),
            r#""threshold":1"#,
            "01",
        ),
        (npy(">f2", false, "1, 2", &halves), r#""value":1"#, "10"),
        (npy("|u1", false, "0, 5", &[]), "", ""),
        (
            npy("<f8", false, "1, 2", &doubles),
            "",
            "!cell [0, 1]: the value is missing",
        ),
        (
            npy("|u1", true, "2, 2", &[1, 3, 0, 0]),
            "",
            "!cell [1, 0]: the value 3",
        ),
        (npy("|u1", false, "3,", &[1, 1, 1]), "", "!1 dimension"),
        (npy("<c8", false, "1, 1", &[0; 8]), "", "!is not read"),
        (npy("|O", false, "1, 1", &[0; 8]), "", "!numpy.save"),
        (npy("|u1", false, "2, 2", &[1, 1, 1]), "", "!cut short"),
        (npy("|u1", false, "1, 2", &[1, 1, 1]), "", "!more data"),
        (
            npy("|u1", false, "999999, 999999", &[]),
            "",
            "!past the limit",
        ),
        (
            npy("|u1", false, "9999999999, 9999999999, 0", &[]),
            "",
            "!past the limit",
        ),
        (
            npy("|u1", false, &"(".repeat(5000), &[]),
            "",
            "!plain array",
        ),
        (
            b"\x93NUMPY\x02\0\xff\xff\xff\xff".to_vec(),
            "",
            "!past the limit",
        ),
    ]);
}
