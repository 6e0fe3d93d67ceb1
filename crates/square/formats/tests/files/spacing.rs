//! Cells that a file declares to be no squares or cubes.

use maxsq_formats::{Input, Want};
use png::ColorType::Grayscale;
use png::{PixelDimensions, Unit};

use crate::support::{Page, input, options, png, remarks, tiff_of};
use crate::{arrays, pictures};

const DESCRIPTION: u16 = 270;
const RESOLUTION_UNIT: u16 = 296;

fn cell_of(input: Input, flags: &str) -> Option<String> {
    let reading = input.read(&options(flags), Want::Cells).unwrap();
    reading.spacing.map(|spacing| spacing.measure(&[1, 1, 1]))
}

/// What a cell measures, unless its sides are equal.
fn cell(bytes: &[u8], flags: &str) -> Option<String> {
    cell_of(input("sample", bytes), flags)
}

fn page() -> Page {
    Page::new([2, 2], &[0, 9, 9, 9])
}

fn with_resolution(across: u32, down: u32) -> Page {
    page()
        .with_fraction(282, [across * 7, 7])
        .with_fraction(283, [down, 1])
}

#[test]
fn a_nifti_volume_has_the_spacing_of_the_axes_that_are_read() {
    let volume = |sides: &[i16], pixdim: [f32; 4], units: u8| {
        let mut bytes = arrays::nifti(sides, [1.0, 0.0], &[1; 8]);
        bytes[80..96].copy_from_slice(&pixdim.map(f32::to_le_bytes).concat());
        bytes[123] = units;
        bytes
    };
    let slice = r#""slice":0"#;
    for (bytes, flags, expected) in [
        (
            volume(&[2, 2, 2], [0.3, 0.3, 4.0, 1.0], 10),
            "",
            Some("0.3×0.3×4 mm"),
        ),
        (
            volume(&[2, 2, 2], [0.3, -0.3, 4.0, 1.0], 3),
            slice,
            Some("0.3×4 µm"),
        ),
        (
            volume(&[2, 1, 4], [1.0, 7.0, 2.0, 1.0], 1),
            "",
            Some("1×2 m"),
        ),
        (volume(&[2, 2, 2], [4.0, 0.3, 0.3, 1.0], 2), slice, None),
        (volume(&[2, 2, 1, 2], [1.0, 1.0, 5.0, 3.0], 2), "", None),
        (volume(&[2, 2, 2], [1.0, 1.0, 1.000001, 1.0], 2), "", None),
        (volume(&[2, 2, 2], [1.0, 1.0, 0.0, 1.0], 2), "", None),
    ] {
        assert_eq!(cell(&bytes, flags).as_deref(), expected);
    }
    let unitless = volume(&[2, 2, 2], [1.0, 1.0, 3.0, 1.0], 0);
    assert_eq!(cell(&unitless, "").as_deref(), Some("1×1×3 mm"));
    assert!(remarks(&unitless, "").contains("millimetres were assumed"));
}

#[test]
fn a_tiff_stack_has_the_spacing_that_imagej_or_ome_gives() {
    let imagej = |keys: &str| format!("ImageJ=1.54\nimages=2\n{keys}\n");
    let ome = |sizes: &str| {
        format!(
            r#"<OME><Pixels DimensionOrder="XYZCT" SizeC="1" SizeT="1" SizeZ="2"
             PhysicalSizeX="0.2" PhysicalSizeY="0.2" {sizes}/></OME>"#
        )
    };
    for (description, flags, expected) in [
        (
            imagej("slices=2\nunit=\\u00B5m\nspacing=4.0"),
            "",
            Some("4×0.5×0.5 µm"),
        ),
        (imagej("slices=2\nunit=micron"), "", Some("1×0.5×0.5 µm")),
        (
            imagej("unit=um\nzunit=nm\nspacing=50"),
            "",
            Some("0.05×0.5×0.5 µm"),
        ),
        (imagej("unit=um\nzunit=nm\nspacing=500"), "", None),
        (
            imagej("slices=2\nunit=mm\nspacing=4.0"),
            r#""slice":1"#,
            None,
        ),
        (imagej("frames=2\nunit=mm"), "", None),
        (imagej("slices=2"), "", None),
        (ome(r#"PhysicalSizeZ="1.5""#), "", Some("1.5×0.2×0.2 µm")),
        (
            ome(r#"PhysicalSizeZUnit="nm" PhysicalSizeZ="200" PhysicalSizeXUnit="&#181;m""#),
            "",
            None,
        ),
    ] {
        let first = with_resolution(2, 2).with_text(DESCRIPTION, &description);
        let stack = tiff_of(&[first, page()]);
        assert_eq!(cell(&stack, flags).as_deref(), expected, "{description}");
    }
}

#[test]
fn a_picture_has_the_spacing_of_its_resolution() {
    let png_of = |xppu, yppu, unit| {
        let dimensions = PixelDimensions { xppu, yppu, unit };
        png([1, 2], Grayscale, 8, &[0, 9], |encoder| {
            encoder.set_pixel_dims(Some(dimensions))
        })
    };
    let jpeg = pictures::jpeg(1);
    let jfif = b"\xff\xe0\0\x10JFIF\0\x01\x01\x02\0\x64\0\x32\0\0";
    let mut bmp = pictures::bmp(1, 24, 0, &[9; 12]);
    bmp[38..46].copy_from_slice(&[4000, 1000].map(u32::to_le_bytes).concat());
    let mut gif = pictures::gif(None);
    gif[12] = 113;
    let unitless = with_resolution(1, 3).with(&[(RESOLUTION_UNIT, &[1])]);
    for (bytes, expected) in [
        (
            tiff_of(&[with_resolution(200, 100)]),
            Some("0.254×0.127 mm"),
        ),
        (tiff_of(&[unitless]), Some("1×3 units")),
        (tiff_of(&[with_resolution(72, 72)]), None),
        (png_of(2000, 1000, Unit::Meter), Some("1×0.5 mm")),
        (png_of(2, 1, Unit::Unspecified), Some("2×1 units")),
        (png_of(2834, 2835, Unit::Meter), None),
        ([&jpeg[..2], jfif, &jpeg[2..]].concat(), Some("0.2×0.1 mm")),
        (jpeg.clone(), None),
        (bmp, Some("1×0.25 mm")),
        (gif, Some("1×2 units")),
        (pictures::gif(None), None),
    ] {
        assert_eq!(cell(&bytes, "").as_deref(), expected);
    }
}

#[test]
fn a_raster_has_the_spacing_of_its_place_on_the_ground() {
    let scaled = tiff_of(&[page().with_doubles(33550, &[30.0, 10.0, 0.0])]);
    let mut turned = [0.0; 16];
    turned[..6].copy_from_slice(&[3.0, 8.0, 0.0, 7.0, 4.0, -6.0]);
    for (bytes, expected) in [
        (scaled.clone(), Some("10×30 map units")),
        (
            tiff_of(&[page().with_doubles(34264, &turned)]),
            Some("10×5 map units"),
        ),
        (
            tiff_of(&[with_resolution(1, 2).with_doubles(33550, &[5.0, 5.0, 0.0])]),
            None,
        ),
        (
            Vec::from("ncols 2\nnrows 1\ndx 30\ndy 10\n0 1"),
            Some("10×30 map units"),
        ),
        (Vec::from("ncols 2\nnrows 1\ncellsize 30\n0 1"), None),
    ] {
        assert_eq!(cell(&bytes, "").as_deref(), expected);
    }
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.tif");
    std::fs::write(&path, scaled).unwrap();
    for (height, expected) in [("-4.0e+00", Some("4×2 map units")), ("-2", None)] {
        let xml = format!(
            "<PAMDataset><GeoTransform> 7, 2, 0, 9, 0, {height}</GeoTransform></PAMDataset>"
        );
        std::fs::write(dir.path().join("a.tif.aux.xml"), xml).unwrap();
        assert_eq!(
            cell_of(Input::open(&path).unwrap(), "").as_deref(),
            expected
        );
    }
}
