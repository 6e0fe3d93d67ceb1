//! The rule that an image's levels suggest, and the doubts that come with it.

use png::ColorType::{GrayscaleAlpha, Indexed, Rgb, Rgba};

use crate::support::{cells, check, pgm, png, remarks};

#[test]
fn each_kind_of_grey_image_has_its_rule_and_warns_only_in_doubt() {
    for (greys, expected, warns) in [
        (&[0, 1, 2][..], "011", false),
        (&[0, 50, 100], "011", true),
        (&[1, 2, 3], "111", true),
        (&[0, 1, 255], "001", true),
        (&[0, 255], "01", false),
        (&[1, 2], "01", true),
        (&[1, 255], "01", true),
        (&[0, 0], "00", false),
        (&[1, 1], "11", false),
        (&[90, 90], "11", true),
        (&[0, 205, 254], "001", false),
        (&[0, 205, 254, 255], "0011", true),
    ] {
        assert_eq!(cells(pgm(greys), ""), expected, "{greys:?}");
        assert_eq!(
            remarks(pgm(greys), "").contains("warning"),
            warns,
            "{greys:?}"
        );
    }
    assert!(remarks(pgm(&[1, 255]), "").contains("--value 1 or --value 255"));
    let outlined = remarks(pgm(&[0, 1, 1, 255]), "");
    assert!(
        outlined.contains("0 (25.0%), 1 (50.0%), 255 (25.0%)") && outlined.contains("--value 1")
    );
}

#[test]
fn many_levels_are_labels_in_regions_and_shades_in_a_photograph() {
    let regions = (0..=200).flat_map(|label| vec![label; if label == 0 { 20 } else { 8 }]);
    let expected = "0".repeat(20) + &"1".repeat(1600);
    assert_eq!(cells(pgm(&regions.collect::<Vec<u8>>()), ""), expected);
    let photograph = pgm(&Vec::from_iter(0..=255));
    assert_eq!(cells(&photograph, ""), "0".repeat(128) + &"1".repeat(128));
    assert!(remarks(&photograph, "").contains("--threshold 1 takes all but black"));
    let dark = pgm(&Vec::from_iter(0..100));
    assert_eq!(cells(&dark, ""), "0".repeat(100));
    assert!(remarks(&dark, "").contains("100 from 0 to 99"));
}

#[test]
fn half_the_range_is_a_guess_unless_the_image_is_black_and_white() {
    let soft_mask = [vec![0; 3000], (1..255).collect(), vec![255; 3000]].concat();
    assert_eq!(remarks(pgm(&soft_mask), ""), "");
    for region in [vec![205; 100], (1..20).cycle().take(500).collect()] {
        let said = remarks(pgm(&[&soft_mask[..], &region].concat()), "");
        assert!(
            said.starts_with("warning: the rule for ones is a guess"),
            "{said}"
        );
    }
}

#[test]
fn masks_in_alpha_and_in_colours() {
    let image = |cols, colour, data: &[u8]| png([1, cols], colour, 8, data, |_| {});
    let indexed = |palette: &'static [u8]| {
        png([1, 3], Indexed, 8, &[0, 1, 2], |encoder| {
            encoder.set_palette(palette)
        })
    };
    let cut_out = image(3, GrayscaleAlpha, &[200, 0, 20, 255, 200, 255]);
    assert!(remarks(&cut_out, "").contains("--channel 1 reads alpha"));
    check(&[
        (image(2, Rgba, &[0, 0, 0, 0, 0, 0, 0, 255]), "", "01"),
        (image(2, Rgba, &[0, 0, 0, 255, 0, 0, 0, 255]), "", "00"),
        (
            image(4, GrayscaleAlpha, &[9, 0, 9, 60, 9, 190, 9, 255]),
            "",
            "0011",
        ),
        (cut_out.clone(), "", "001"),
        (cut_out.clone(), r#""channel":1"#, "011"),
        (cut_out, r#""channel":2"#, "!has 2 channels"),
        (image(3, Rgb, &[0, 0, 0, 1, 0, 0, 2, 0, 0]), "", "011"),
        (image(2, Rgb, &[0, 0, 0, 0, 0, 3]), r#""threshold":1"#, "01"),
        (image(3, Rgb, &[0, 0, 0, 255, 0, 0, 0, 255, 0]), "", "011"),
        (indexed(&[0, 0, 0, 128, 0, 0, 0, 255, 0]), "", "011"),
        (indexed(&[0; 9]), "", "011"),
    ]);
}
