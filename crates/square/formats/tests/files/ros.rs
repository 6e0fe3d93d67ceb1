//! Occupancy maps, and the YAML files that describe them.

use maxsq_formats::{Error, Loaded};
use png::ColorType::GrayscaleAlpha;

use crate::support::{cells, load_among, pgm, png, spell, warns};

const GREYS: [u8; 6] = [0, 150, 205, 230, 254, 255];
/// What those greys give with no description.
const BY_HALF_RANGE: &str = "011111";

/// Reads the image with the YAML beside it, and checks that naming the YAML gives the same.
#[track_caller]
fn described(image: &[u8], yaml: &str) -> Result<Loaded, Error> {
    let image = ("map.pgm", image);
    let yaml = ("site.yaml", yaml.as_bytes());
    let beside = load_among(&[image, yaml], "");
    assert_eq!(beside.clone().ok(), load_among(&[yaml, image], "").ok());
    beside
}

/// A description of `map.pgm` with these keys, and the usual values for the others.
fn completed(keys: &str) -> String {
    let mut yaml = format!("image: map.pgm\n{keys}\n");
    for (key, usual) in [("negate:", 0.0), ("free_thresh:", 0.196)] {
        if !keys.contains(key) {
            yaml += &format!("{key} {usual}\n");
        }
    }
    yaml
}

#[test]
fn a_signature_makes_a_map() {
    let signed = b"P5\n# CREATOR: map_saver.cpp 0.050 m/pix\n2 1\n255\n\0\xcd";
    assert_eq!(cells(signed, ""), "00");
}

#[test]
fn free_space_is_what_nav2_loads() {
    for (keys, expected, is_in_doubt) in [
        ("negate: 0\nfree_thresh: 0.196", "000111", false),
        ("free_thresh: 0.05 # strict", "000011", false),
        ("negate: true\r\nfree_thresh: 0.196", "100000", false),
        ("negate: yes", "100000", false),
        ("mode: trinary\nfree_thresh: 0.25", "000111", true),
        ("free_thresh: 0.5", "011111", true),
        ("mode: raw\nfree_thresh: 0.25", "100000", false),
        ("free_thresh: 0.0", "000001", false),
        ("free_thresh: 0\nnegate: 1", "100000", false),
        // An occupancy of 0.4% is rounded to 0.
        (
            "free_thresh: 0\noccupied_thresh: 1\nmode: Scale",
            "000011",
            false,
        ),
    ] {
        let loaded = described(&pgm(&GREYS), &completed(keys)).unwrap();
        assert_eq!(spell(&loaded.matrix), expected, "{keys}");
        assert_eq!(warns(&loaded), is_in_doubt, "{keys}");
    }
}

#[test]
fn any_transparency_is_unknown_space_except_in_raw_mode() {
    let pixels = [255, 255, 255, 254, 255, 0, 0, 255, 0, 0];
    let image = png([1, 5], GrayscaleAlpha, 8, &pixels, |_| {});
    for (mode, expected) in [("trinary", "10000"), ("scale", "10000"), ("raw", "00011")] {
        let yaml = format!("image: map.pgm\nnegate: 0\nmode: {mode}");
        assert_eq!(spell(&described(&image, &yaml).unwrap().matrix), expected);
    }
}

#[test]
fn white_is_free_in_a_pbm_too_and_a_lossy_map_is_in_doubt() {
    for (negate, expected) in [(0, "01"), (1, "10")] {
        let loaded = described(b"P1 2 1 1 0", &format!("image: map.pgm\nnegate: {negate}"));
        assert_eq!(spell(&loaded.unwrap().matrix), expected);
    }
    let lossy = described(&crate::pictures::jpeg(1), "image: map.pgm\nnegate: 0");
    assert!(warns(&lossy.unwrap()));
}

#[test]
fn yaml_may_take_any_of_its_forms() {
    for yaml in [
        "{image: map.pgm, origin: [0, 0, 0], negate: 1}",
        "---\n\"image\": './map.pgm'\nnegate: !!int 1\n...\n---\nnegate: 0",
        "image: >-\n  map.pgm\nnegate:\n  1",
        "name: &file map.pgm\nimage: *file\nnegate: 1",
        "old:\n  image: old.pgm\n  negate: 0\nimage: map.pgm\nnegate: 1",
        "note: 'was, negate: 0'\nimage: /home/robot/a, b/map.pgm\nnegate: 1",
        "%YAML:1.0\nimage:\tC:\\maps\\map.pgm\nnegate: 1",
    ] {
        let separator = if yaml.starts_with('{') { ", " } else { "\n" };
        let (before, after) = yaml.split_once(&format!("{separator}negate")).unwrap();
        let yaml = format!("{before}{separator}free_thresh: 0.196{separator}negate{after}");
        let loaded = described(&pgm(&GREYS), &yaml).unwrap();
        assert_eq!(spell(&loaded.matrix), "100000", "{yaml}");
        assert!(!warns(&loaded), "{yaml}");
    }
}

#[test]
fn aliases_are_not_expanded_and_nesting_takes_no_stack() {
    let mut doubling = "a0: &a0 [0, 0]\n".to_owned();
    for level in 1..100 {
        doubling += &format!("a{level}: &a{level} [*a{0}, *a{0}]\n", level - 1);
    }
    let nested = format!("deep:\n{}0\n", "- ".repeat(30_000));
    for other in [doubling, nested] {
        let loaded = described(&pgm(&GREYS), &format!("{other}image: map.pgm\nnegate: 1"));
        assert_eq!(spell(&loaded.unwrap().matrix), "100000");
    }
}

#[test]
fn a_broken_description_is_refused_with_its_cause() {
    for (keys, cause) in [
        ("negate: [1]", "negate is `[…]`"),
        ("free_thresh: 19.6", "must be from 0 to 1"),
        ("negate: 0\nmode: binary", "trinary, scale or raw"),
        ("negate: 1\n  mode: raw", "line 3 is not valid YAML"),
        (&format!("negate: {}", "[".repeat(30_000)), "not valid YAML"),
    ] {
        let error = described(&pgm(&GREYS), &format!("image: map.pgm\n{keys}")).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn only_a_description_of_this_very_file_applies() {
    let image = pgm(&GREYS);
    let read = |others: &[(&str, &str)]| {
        let mut files = vec![("map.pgm", &image[..]), ("edited/map.pgm", &image[..])];
        files.extend(others.iter().map(|(name, text)| (*name, text.as_bytes())));
        let loaded = load_among(&files, "").unwrap();
        (spell(&loaded.matrix), loaded.notes.join("\n"))
    };
    for yaml in [
        "image: edited/map.pgm\nnegate: 1",
        "image: other.pgm\nnegate: [",
        "image: map.pgm\nports: [80]",
    ] {
        assert_eq!(read(&[("map.yaml", yaml)]).0, BY_HALF_RANGE, "{yaml}");
    }
    let (cells, said) = read(&[("a.yaml", "image: lost/map.pgm\nnegate: 1")]);
    assert_eq!(cells, "100000");
    assert!(said.starts_with("warning") && said.contains("`lost/map.pgm`, which is missing"));

    let negated = ("a.yaml", "image: map.pgm\nnegate: 1");
    let plain = "image: map.pgm\nnegate: 0";
    assert_eq!(read(&[negated, ("map.yaml", plain)]).0, "000111");
    let (_, said) = read(&[negated, ("b.yaml", plain)]);
    assert!(said.starts_with("warning") && said.contains("b.yaml describes it differently"));
}

#[test]
fn a_key_that_is_misspelt_missing_or_repeated_is_told_of() {
    for (keys, expected, doubt) in [
        (
            "negate: 0\nfree_threshold: 0.05",
            "000011",
            "`free_thresh` is missing, and `free_threshold` is there",
        ),
        (
            "negate: 0\nFree-Thresh: 0.05",
            "000011",
            "`Free-Thresh` is there",
        ),
        (
            "negated: 1\nfree_thresh: 0.196",
            "100000",
            "`negate` is missing, and `negated` is there",
        ),
        (
            "negate: 0\nfree_thresh: 0.196\nMode: raw",
            "100000",
            "`Mode` is there",
        ),
        (
            "resolution: 1\norigin: [0, 0, 0]\nNEGATE: 1",
            "100000",
            "`NEGATE` is there",
        ),
        (
            "negate: 0\noccupied_thresh: 0.65",
            "000111",
            "`free_thresh` is missing, and 0.196 was assumed",
        ),
        (
            "free_thresh: 0.196",
            "000111",
            "`negate` is missing, and 0 was assumed",
        ),
        (
            "negate: 0\nfree_thresh: 0.05\nfree_thresh: 0.1",
            "000011",
            "`free_thresh` is given twice",
        ),
    ] {
        let loaded = described(&pgm(&GREYS), &format!("image: map.pgm\n{keys}")).unwrap();
        assert_eq!(spell(&loaded.matrix), expected, "{keys}");
        assert!(
            warns(&loaded) && loaded.notes[0].contains(doubt),
            "{loaded:?}"
        );
    }
    let bits = described(b"P1 2 1 1 0", "image: map.pgm\nfree_thresh: 0.196");
    assert!(warns(&bits.unwrap()));
    let other_key = described(&pgm(&GREYS), &completed("model: burger"));
    assert!(!warns(&other_key.unwrap()));
}

#[test]
fn a_description_is_found_however_it_writes_the_name() {
    let image = pgm(&GREYS);
    let keys = "negate: 1\nfree_thresh: 0.196";
    for (image_name, yaml_name, named) in [
        ("küche.pgm", "küche.yaml", r#""k\xFCche.pgm""#),
        ("地图.pgm", "site.yaml", r#""\u5730\u56FE.pgm""#),
        ("bob's.pgm", "site.yaml", "'bob''s.pgm'"),
        ("first floor.pgm", "site.yaml", "first\n  floor.pgm"),
        ("KÜCHE.PGM", "KÜCHE.YAML", "küche.pgm"),
    ] {
        let yaml = format!("image: {named}\n{keys}");
        let image = (image_name, &image[..]);
        let yaml = (yaml_name, yaml.as_bytes());
        for files in [[image, yaml], [yaml, image]] {
            let loaded = load_among(&files, "").unwrap();
            assert_eq!(spell(&loaded.matrix), "100000", "{named}");
            assert!(!warns(&loaded), "{named}");
        }
    }
}

#[test]
fn a_renamed_pair_is_still_a_map_unless_the_named_image_exists() {
    let image = pgm(&GREYS);
    let yaml = completed("negate: 1");
    let files = [
        ("hall.pgm", &image[..]),
        ("hall.yaml", yaml.as_bytes()),
        ("map.pgm", &image[..]),
    ];
    let renamed = load_among(&files[..2], "").unwrap();
    assert_eq!(spell(&renamed.matrix), "100000");
    assert!(warns(&renamed) && renamed.notes[0].contains("`map.pgm`, which is missing"));
    assert_eq!(
        spell(&load_among(&files, "").unwrap().matrix),
        BY_HALF_RANGE
    );
}

#[test]
fn a_map_that_an_editor_saved_again_keeps_its_description() {
    let loaded = described(b"\xef\xbb\xbfP2 2 1 255 0 254", &completed("negate: 1"));
    assert_eq!(spell(&loaded.unwrap().matrix), "10");
}
