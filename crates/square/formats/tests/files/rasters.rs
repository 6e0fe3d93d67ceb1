//! What GeoTIFF, ImageJ, tifffile and ESRI files say of themselves.

use crate::support::{Page, check, remarks, tiff_of};

const DESCRIPTION: u16 = 270;
const NODATA: u16 = 42113;

fn with_validity_mask() -> Vec<u8> {
    let mask = Page::new([1, 3], &[0b0110_0000]).with(&[(254, &[4]), (258, &[1]), (262, &[4])]);
    tiff_of(&[Page::new([1, 3], &[200, 200, 0]), mask])
}

fn sparse() -> Page {
    Page::new([2, 2], &[0, 7]).with(&[(273, &[0, 8]), (278, &[1]), (279, &[0, 2])])
}

pub fn planes(photometric: u16) -> Vec<u8> {
    let page = Page::new([2, 2], &[9, 9, 9, 9, 9, 0, 0, 0, 9, 9, 0, 0]).with(&[
        (262, &[photometric]),
        (273, &[8, 12, 16]),
        (277, &[3]),
        (279, &[4; 3]),
        (284, &[2]),
    ]);
    tiff_of(&[page.with_text(DESCRIPTION, r#"{"shape": [3, 2, 2]}"#)])
}

fn one_directory(images: usize) -> Vec<u8> {
    let page = Page::new([2, 2], &[0, 0, 0, 0, 9, 9, 9, 0]).with(&[(279, &[4])]);
    tiff_of(&[page.with_text(DESCRIPTION, &format!("ImageJ=1.54\nimages={images}"))])
}

/// Four pages, of which page `n` has its one in cell `n`.
pub fn four_pages(description: &str) -> Vec<u8> {
    let page = |one| Page::new([2, 2], &[0, 1, 2, 3].map(|cell| u8::from(cell == one)));
    tiff_of(&[
        page(0).with_text(DESCRIPTION, description),
        page(1),
        page(2),
        page(3),
    ])
}

pub fn samples() -> Vec<Vec<u8>> {
    let sparse = tiff_of(&[sparse().with_text(NODATA, "7")]);
    let channels = four_pages("ImageJ=1\nchannels=2\nslices=2");
    vec![
        with_validity_mask(),
        sparse,
        planes(2),
        one_directory(2),
        channels,
    ]
}

#[test]
fn nodata_is_never_a_one() {
    let bytes = |nodata, data: &[u8]| tiff_of(&[Page::new([1, 3], data).with_text(NODATA, nodata)]);
    let floats = |nodata, values: [f32; 3]| {
        let page = Page::new([1, 3], &values.map(f32::to_le_bytes).concat());
        tiff_of(&[page
            .with(&[(258, &[32]), (339, &[3])])
            .with_text(NODATA, nodata)])
    };
    check(&[
        (bytes("255", &[255, 1, 1]), "", "011"),
        (bytes("255", &[255, 1, 0]), r#""invert":true"#, "001"),
        (bytes("255", &[255, 1, 0]), r#""threshold":0"#, "011"),
        (bytes("0", &[0, 1, 2]), "", "011"),
        (
            floats("nan", [f32::NAN, 1.0, 0.0]),
            r#""invert":true"#,
            "001",
        ),
        (
            floats("-3.40282e+38", [f32::MIN, 2.5, 7.0]),
            r#""value":7,"invert":true"#,
            "010",
        ),
        (floats("-9999", [-9999.0, 0.0, 0.5]), "", "001"),
        (with_validity_mask(), "", "010"),
        (with_validity_mask(), r#""invert":true"#, "001"),
        (tiff_of(&[sparse()]), r#""invert":true"#, "11 10"),
        (
            tiff_of(&[sparse().with_text(NODATA, "9")]),
            r#""invert":true"#,
            "00 10",
        ),
    ]);
}

#[test]
fn only_a_scan_without_a_flag_is_read_as_it_is_shown() {
    let page = Page::new([1, 3], &[0b1000_0000]).with(&[(258, &[1]), (262, &[0])]);
    let described = |text| tiff_of(&[page.clone().with_text(DESCRIPTION, text)]);
    check(&[
        (described("a scan"), "", "011"),
        (described("a scan"), r#""value":1"#, "100"),
        (described(r#"{"shape": [1, 3]}"#), "", "100"),
        (described("ImageJ=1.54"), "", "100"),
    ]);
}

#[test]
fn descriptions_tell_slices_from_channels() {
    let imagej = four_pages("ImageJ=1.54\nimages=4\nchannels=2\nslices=2");
    assert!(remarks(&imagej, "").contains("warning: read the first of 2 channels"));
    assert!(remarks(four_pages("ImageJ=1.54\nslices=9"), "").contains("describes 9 images"));
    let ome = r#"<Pixels DimensionOrder="XYZCT" SizeC="2" SizeT="1" SizeZ="2">"#;
    check(&[
        (imagej.clone(), "", "10 00 / 00 10"),
        (imagej.clone(), r#""channel":1"#, "01 00 / 00 01"),
        (imagej, r#""channel":1,"slice":1"#, "00 01"),
        (
            four_pages("ImageJ=1.54\nchannels=4"),
            r#""channel":2"#,
            "00 10",
        ),
        (four_pages(ome), r#""channel":1"#, "00 10 / 00 01"),
        (
            four_pages(r#"{"shape": [2, 2, 2, 2], "axes": "CZYX"}"#),
            "",
            "10 00 / 01 00",
        ),
        (one_directory(2), "", "00 00 / 11 10"),
        (one_directory(900), "", "!cut short"),
        (planes(1), "", "11 11 / 10 00 / 11 00"),
        (planes(2), r#""as_volume":true"#, "11 11 / 10 00 / 11 00"),
        (planes(2), r#""channel":2"#, "11 00"),
    ]);
}

#[test]
fn esri_grids() {
    let grid =
        |rest: &str| format!("NCOLS 3\nnrows  2\nxllcorner 0.5\nyllcorner 0\ncellsize 1\n{rest}");
    check(&[
        (grid("NODATA_value 255\n255 1 1\n0 1 255"), "", "011 010"),
        (grid("-9999 0 0 0\n-9999 0"), r#""invert":true"#, "011 101"),
        (
            grid("nodata_value -1\n1.5 2.5 -1\n0 7 3"),
            r#""threshold":-5"#,
            "110 111",
        ),
        (grid("1.5 2.5 -1\n0 7 3"), "", "!--threshold"),
        (grid("1 1 1\n1 1"), "", "!but 5 follow"),
        (grid("1 1 1\n1 x 1"), "", "!line 7, column 2"),
        (
            "ncols 999999\nnrows 999999\n1".to_owned(),
            "",
            "!past the limit",
        ),
    ]);
}
