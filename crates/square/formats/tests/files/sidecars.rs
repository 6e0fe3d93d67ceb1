//! What GDAL keeps in files beside an image, and the same in a TIFF's own tags.

use png::ColorType::{Grayscale, Rgb};

use crate::support::{Page, load_among, png, remarks, spell, tiff, tiff_of, warns};

const METADATA: u16 = 42112;
const NODATA: u16 = 42113;

fn band(number: usize, content: &str) -> String {
    format!("<PAMRasterBand band=\"{number}\">\n  {content}\n</PAMRasterBand>")
}

fn nodata(number: usize, value: &str) -> String {
    band(number, &format!("<NoDataValue>{value}</NoDataValue>"))
}

/// The cells, and the notes and warnings.
fn described(image: &[u8], content: &str, flags: &str) -> (String, String) {
    let xml = format!("<?xml version=\"1.0\"?>\n<PAMDataset>{content}</PAMDataset>");
    let loaded = load_among(
        &[("a.img", image), ("a.img.aux.xml", xml.as_bytes())],
        flags,
    )
    .unwrap();
    (spell(&loaded.matrix), loaded.notes.join("\n"))
}

#[test]
fn nodata_comes_from_the_sidecar_before_the_tag() {
    let page = Page::new([1, 3], &[255, 7, 0]);
    let plain = tiff_of(std::slice::from_ref(&page));
    let tagged = tiff_of(&[page.with_text(NODATA, "7")]);
    let picture = png([1, 3], Grayscale, 8, &[255, 7, 0], |_| {});
    let other_band = nodata(2, "255");
    let commented = format!("<!-- {} -->", nodata(1, "255"));
    let in_subdataset = format!(
        "<Subdataset><PAMDataset>{}</PAMDataset></Subdataset>",
        nodata(1, "255")
    );
    for (image, content, expected) in [
        (&plain, nodata(1, "2.55000000000000E+02"), "011"),
        (&picture, nodata(1, "255"), "011"),
        (&tagged, nodata(1, "255"), "011"),
        (&tagged, band(1, "<Description>x</Description>"), "101"),
        (&plain, other_band, "111"),
        (&plain, commented, "111"),
        (&plain, in_subdataset, "111"),
    ] {
        let (cells, _) = described(image, &content, r#""threshold":0"#);
        assert_eq!(cells, expected, "{content}");
    }
}

#[test]
fn each_band_has_its_own_nodata() {
    let content = [nodata(1, "1"), nodata(2, "2"), nodata(3, "3")].concat();
    let colours = png([1, 3], Rgb, 8, &[1, 2, 3, 1, 9, 9, 9, 2, 9], |_| {});
    let planar: [(u16, &[u16]); 4] = [(273, &[8, 10]), (277, &[2]), (279, &[2, 2]), (284, &[2])];
    let planes = tiff([1, 2], &planar, &[1, 2, 1, 2]);
    let together = "<Metadata><MDI key=\"NODATA_VALUES\">1 9 9</MDI></Metadata>";
    for (image, content, channel, expected) in [
        (&colours, &content[..], "null", "011"),
        (&colours, &content, "1", "010"),
        (&colours, together, "0", "101"),
        (&planes, &content, "0", "01"),
        (&planes, &content, "1", "10"),
    ] {
        let flags = format!(r#""threshold":0,"channel":{channel}"#);
        assert_eq!(described(image, content, &flags).0, expected, "{flags}");
    }
}

#[test]
fn the_bytes_of_a_nodata_value_win_over_its_digits() {
    let data = [1.0 / 3.0, 1.0].map(f64::to_le_bytes).concat();
    let image = tiff([1, 2], &[(258, &[64]), (339, &[3])], &data);
    let third =
        r#"<NoDataValue le_hex_equiv="555555555555D53F">3.33333333333333E-01</NoDataValue>"#;
    assert_eq!(
        described(&image, &band(1, third), r#""threshold":0"#).0,
        "01"
    );
}

#[test]
fn a_scale_is_told_of_with_the_flag_that_means_the_scaled_value() {
    let metadata = r#"<GDALMetadata>
        <Item name="OFFSET" sample="0" role="offset">-1</Item>
        <Item name="SCALE" sample="0" role="scale">0.1</Item></GDALMetadata>"#;
    let image = tiff_of(&[Page::new([1, 2], &[0, 20]).with_text(METADATA, metadata)]);
    assert!(remarks(&image, "").contains("scales by 0.1 and shifts by -1"));
    for (flags, advice) in [
        (r#""threshold":0.3"#, "give --threshold 13"),
        (r#""threshold":0.33"#, "give --threshold 14"),
        (r#""value":1"#, "give --value 20"),
    ] {
        let said = remarks(&image, flags);
        assert!(
            said.starts_with("warning") && said.ends_with(advice),
            "{said}"
        );
    }
    // Someone who gives a stored number is sent no further.
    assert!(remarks(&image, r#""threshold":13"#).ends_with("shifts by -1"));
    let (_, said) = described(&image, &band(1, "<Scale>0.5</Scale>"), r#""value":1"#);
    assert!(said.ends_with("give --value 2"), "{said}");
}

#[test]
fn a_broken_sidecar_brings_a_warning() {
    let image = tiff([1, 2], &[], &[0, 255]);
    for content in [nodata(1, "none"), "<a>".repeat(100_000)] {
        let (cells, said) = described(&image, &content, "");
        assert_eq!(cells, "01");
        assert!(said.starts_with("warning: skipped the .aux.xml"), "{said}");
    }
}

#[test]
fn a_validity_mask_applies_to_any_image_of_its_size() {
    let image = png([1, 3], Grayscale, 8, &[255, 255, 0], |_| {});
    let masked = |mask: &[u8]| {
        let mask = tiff([1, mask.len() as u16], &[], mask);
        load_among(&[("a.png", &image), ("a.png.msk", &mask)], "")
    };
    let loaded = masked(&[0, 255, 255]).unwrap();
    assert_eq!(spell(&loaded.matrix), "010");
    assert!(!warns(&loaded));
    assert!(
        masked(&[255])
            .unwrap_err()
            .to_string()
            .contains("does not fit")
    );
}

#[test]
fn side_files_are_found_whatever_their_case() {
    let image = tiff([1, 3], &[], &[255, 7, 0]);
    let xml = format!("<PAMDataset>{}</PAMDataset>", nodata(1, "255"));
    let mask = tiff([1, 3], &[], &[0, 255, 255]);
    for (name, side_name, side_file) in [
        ("A.TIF", "A.TIF.AUX.XML", xml.as_bytes()),
        ("A.TIF", "a.tif.aux.xml", xml.as_bytes()),
        ("Ä.tif", "ä.TIF.Aux.Xml", xml.as_bytes()),
        ("A.TIF", "A.TIF.MSK", &mask),
    ] {
        let loaded = load_among(
            &[(name, &image), (side_name, side_file)],
            r#""threshold":1"#,
        );
        assert_eq!(spell(&loaded.unwrap().matrix), "010", "{side_name}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn images_whose_names_differ_in_case_share_no_side_file() {
    let image = tiff([1, 3], &[], &[255, 7, 0]);
    let xml = format!("<PAMDataset>{}</PAMDataset>", nodata(1, "255"));
    let files = [
        ("a.tif", &image[..]),
        ("A.TIF", &image),
        ("A.TIF.aux.xml", xml.as_bytes()),
    ];
    let loaded = load_among(&files, r#""threshold":1"#);
    assert_eq!(spell(&loaded.unwrap().matrix), "110");
}
