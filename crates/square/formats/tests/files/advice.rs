//! Following a message's flag gives an answer.

use maxsq_formats::{Error, Loaded, Options, Want};
use png::ColorType::{GrayscaleAlpha, Indexed, Rgb};

use crate::support::{Page, cells, input, npy, options, pgm, png, remarks, spell, tiff, tiff_of};
use crate::{arrays, mutation, pictures, rasters};

/// The options that each flag in a message leads to. `N` is followed with 0, and `T` and `V` by
/// way of the example after them.
fn suggestions(message: &str, given: &Options) -> Vec<Options> {
    let words: Vec<&str> = message.split_whitespace().collect();
    let mut suggested = Vec::new();
    for (at, pair) in words.windows(2).enumerate() {
        let value = pair[1].trim_end_matches([',', ';', ')']).replace('N', "0");
        let mut next = given.clone();
        let flag = pair[0].trim_start_matches('(');
        match (flag, value.parse::<f64>()) {
            ("--threshold" | "--value", Ok(number)) => {
                next.threshold = (flag == "--threshold").then_some(number);
                next.value = (flag == "--value").then_some(number);
                next.invert = words.get(at + 2) == Some(&"--invert");
            }
            ("--channel", Ok(number)) => next.channel = Some(number as usize),
            ("--slice", Ok(number)) => next.slice = Some(number as usize),
            ("--skip-rows", Ok(number)) => next.skip_rows = Some(number as usize),
            ("--skip-cols", Ok(number)) => next.skip_cols = Some(number as usize),
            ("--delimiter", _) => next.delimiter = value.parse().ok(),
            ("--shape", _) => next.as_volume = true,
            ("--array", _) => next.array = Some("mask".to_owned()),
            _ => continue,
        }
        suggested.push(next);
    }
    suggested
}

fn said(outcome: &Result<Loaded, Error>) -> String {
    match outcome {
        Ok(loaded) => loaded.notes.join("\n"),
        Err(error) => error.to_string(),
    }
}

/// Follows every flag that is suggested, and returns their number. An error may lead to one more.
fn follow(bytes: &[u8], given: &Options, errors_left: usize) -> usize {
    let load = |options: &Options| input("sample", bytes).load(options);
    let message = said(&load(given));
    let suggested = suggestions(&message, given);
    for next in &suggested {
        let outcome = load(next);
        let works = match &outcome {
            Ok(loaded) => spell(&loaded.matrix).contains('1') || !chooses_ones(next, given),
            Err(_) => errors_left > 0 && follow(bytes, next, errors_left - 1) > 0,
        };
        assert!(works, "{message}\nled by {next:?}\nto {outcome:?}");
    }
    let has_example = suggested.iter().any(|next| chooses_ones(next, given));
    assert!(has_example || !message.contains("--value V"), "{message}");
    suggested.len()
}

fn chooses_ones(next: &Options, given: &Options) -> bool {
    next.threshold != given.threshold || next.value != given.value
}

fn floats(values: &[f32]) -> Vec<u8> {
    let data: Vec<u8> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    tiff(
        [1, values.len() as u16],
        &[(258, &[32]), (339, &[3])],
        &data,
    )
}

/// A picture of 8×8 greys from 100 up, the middle one of which is `middle`, in a plain border.
fn framed(border: u8, middle: u8) -> Vec<u8> {
    let grey = |at: u8| match (at / 10, at % 10) {
        (5, 5) => middle,
        (1..=8, 1..=8) => 100 + at,
        _ => border,
    };
    [b"P5 10 10 255\n".to_vec(), (0..100).map(grey).collect()].concat()
}

#[test]
fn a_plain_border_comes_with_the_flags_that_take_it_off() {
    let edge = "0000000000";
    let picture = format!("{edge} {}{edge}", "0111111110 ".repeat(8));
    for border in [255, 230, 40] {
        let image = framed(border, 200);
        let said = remarks(&image, "");
        let advice = format!("; --value {border} --invert takes all but the border");
        assert!(said.ends_with(&advice), "{said}");
        // Any threshold would find a bright border again.
        assert_eq!(said.contains("such as --threshold"), border < 100, "{said}");
        assert_eq!(
            cells(&image, &format!(r#""value":{border},"invert":true"#)),
            picture
        );
    }
    assert!(remarks(framed(255, 255), "").contains("leaves holes"));
    // Blocks of white, grey and black, one below the other.
    let lossy = pictures::jpeg_of([24, 8], 3, &[0b0100_0001, 0b1000_1101]);
    assert!(remarks(lossy, "").contains("--threshold 240 --invert takes all but the border"));
    let black = remarks(framed(0, 200), "");
    assert!(
        black.ends_with("; --threshold 1 takes all but black") && !black.contains("border"),
        "{black}"
    );
    let without = [b"P5 10 10 255\n".to_vec(), (100..200).collect()].concat();
    assert!(!remarks(without, "").contains("border"));
}

#[test]
fn advice_is_for_the_slice_or_channel_that_was_read() {
    let advice = |bytes: &[u8], flags: &str| {
        let reading = input("sample", bytes).read(&options(flags), Want::Cells);
        reading.unwrap().advice
    };
    let by_rows = [0, 0, 0, 0, 0, 3, 0, 0, 7, 7, 7, 7];
    let by_columns = [0, 0, 7, 0, 0, 7, 0, 3, 7, 0, 0, 7];
    for volume in [
        npy("|u1", false, "3, 2, 2", &by_rows),
        npy("|u1", true, "3, 2, 2", &by_columns),
        arrays::nifti(&[3, 2, 2], [1.0, 0.0], &by_columns),
        Vec::from("[[[0,0],[0,0]],[[0,3],[0,0]],[[7,7],[7,7]]]"),
    ] {
        assert_eq!(advice(&volume, r#""slice":0,"value":7"#), None);
        assert_eq!(cells(&volume, r#""slice":0"#), "00 00");
        for slice in 1..3 {
            assert!(follow(&volume, &options(&format!(r#""slice":{slice}"#)), 0) > 0);
        }
        let said = advice(&volume, r#""slice":1,"value":7"#).unwrap();
        assert!(
            said.contains("are 0 (75.0%), 3 (25.0%);") && said.ends_with("--value 3"),
            "{said}"
        );
    }
    let shades = arrays::nifti(&[2, 2, 1], [0.5, 0.0], &[0, 3, 0, 7]);
    assert_eq!(cells(shades, r#""slice":0"#), "0 0");
    let channels = npy("|u1", false, "5, 5, 2", &[9, 0].repeat(25));
    assert_eq!(advice(&channels, r#""channel":1"#), None);
}

#[test]
fn advice_allows_for_the_users_invert_and_for_nodata() {
    let inverted = remarks(pgm(&[90, 90]), r#""invert":true"#);
    assert!(
        inverted.ends_with("--value 90 without --invert"),
        "{inverted}"
    );
    let nothing = input("sample", b"ncols 2\nnrows 1\n-9999 -9999");
    let reading = nothing.read(&Options::default(), Want::Cells).unwrap();
    assert_eq!(
        reading.advice.unwrap(),
        "100.0% of the cells are nodata, which is never a one"
    );
}

#[test]
fn every_suggested_flag_gives_an_answer() {
    let ramp: Vec<u8> = (0..=255).collect();
    let tenths: Vec<f32> = (0..50_u8).map(|step| f32::from(step) / 100.0).collect();
    let greys: Vec<u8> = (0..64).flat_map(|grey| [grey; 3]).collect();
    let bands = Page::new([1, 2], &[0, 1, 1, 0]).with(&[(258, &[8, 8]), (277, &[2])]);
    let halves = npy("|u1", false, "2, 2", &[0, 1, 1, 1]);
    let scaled = |slope| arrays::nifti(&[2, 2, 1], [slope, 2.0], &[0, 10, 20, 30]);
    let binary = [
        (pgm(&[1, 255]), ""),
        (pgm(&[0, 1, 255]), ""),
        (pgm(&[0, 205]), ""),
        (pgm(&[90, 90]), ""),
        (pgm(&[0, 205, 254]), ""),
        (pgm(&ramp), ""),
        (pgm(&ramp[..99]), ""),
        (
            png([1, 3], Rgb, 8, &[0, 0, 0, 1, 0, 0, 0, 0, 20], |_| {}),
            "",
        ),
        (
            png(
                [1, 3],
                GrayscaleAlpha,
                8,
                &[200, 0, 20, 255, 200, 255],
                |_| {},
            ),
            "",
        ),
        (
            png([1, 64], Indexed, 8, &ramp[..64], |encoder| {
                encoder.set_palette(greys.clone())
            }),
            "",
        ),
        (pictures::jpeg(1), ""),
        (floats(&[0.1, 0.7, 0.9]), ""),
        (floats(&tenths), ""),
        (
            floats(&[&tenths[..], &[f32::INFINITY, f32::MIN]].concat()),
            "",
        ),
        (tiff_of(&[bands]), ""),
        (rasters::planes(2), ""),
        (rasters::four_pages("ImageJ=1\nchannels=2\nslices=2"), ""),
        (rasters::four_pages("ImageJ=1\nchannels=4"), ""),
        (
            tiff_of(&[Page::new([1, 1], &[1]), Page::new([1, 2], &[0, 1])]),
            "",
        ),
        (
            npy(
                "<f4",
                false,
                "1, 2",
                &[f32::NAN, 0.3].map(f32::to_le_bytes).concat(),
            ),
            "",
        ),
        (npy("|u1", false, "5, 5, 2", &[0, 1].repeat(25)), ""),
        (npy("|u1", false, "2, 2, 2, 2", &[1; 16]), ""),
        (
            arrays::npz(&[("mask.npy", &halves), ("data.npy", &halves)]),
            "",
        ),
        (pgm(&[90, 90]), r#""invert":true"#),
        (framed(255, 200), ""),
        (
            arrays::nifti(&[2, 3, 1], [2.0, 0.0], &[7, 0, 7, 3, 7, 0]),
            r#""slice":1"#,
        ),
        (scaled(0.013), ""),
        (scaled(0.1), ""),
        (scaled(0.1), r#""value":3"#),
        (scaled(0.1), r#""threshold":4.55"#),
        (scaled(-0.1), r#""threshold":2"#),
    ];
    let texts = [
        "1 1 0\n0 1 1\n1 1 7",
        "255 255 0 1",
        "9 9 9\n9 9 9\n9 9 9",
        "0,1\n1,1\n1,0",
        "2 2\n0 2\n2 2",
        "128\n255",
        "0000 1111\n0011 1111",
        "1,0;0,1",
        "1 1 1\n1 1 1\n1 NA 1",
        "x,1,1\n1,1,1\n1,1,0",
        "{\"data\": [[1]], \"mask\": [[1]]}",
        "ncols 3\nnrows 1\n1.5 2.5 -1",
    ];
    let texts = texts.map(|text| (Vec::from(text), ""));
    for (bytes, flags) in binary.into_iter().chain(texts) {
        let followed = follow(&bytes, &options(flags), 1);
        assert!(followed > 0, "no flag for {}", bytes.escape_ascii());
    }
    for bytes in mutation::samples() {
        follow(&bytes, &Options::default(), 1);
    }
}

#[test]
fn no_flag_is_suggested_that_would_leave_no_table() {
    for text in [
        "a,b,c",
        "val m = arrayOf(intArrayOf(0,0,0), intArrayOf(0,1,1))",
        "val m = arrayOf(\n  intArrayOf(0,0,0),\n  intArrayOf(0,1,1))",
    ] {
        let error = input("sample", text.as_bytes()).load(&Options::default());
        let message = error.unwrap_err().to_string();
        assert!(!message.contains("--skip"), "{message}");
    }
}
