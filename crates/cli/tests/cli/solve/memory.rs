//! `maxsq solve` when memory is short.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use tempfile::tempdir;

const LIMIT_KIB: usize = 100_000;

fn solve_within_limit(dir: &Path, args: &str) -> Output {
    let script = format!("ulimit -v {LIMIT_KIB} && exec \"$0\" solve {args}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_maxsq")]);
    shell.current_dir(dir).output().unwrap()
}

/// A lossless WebP of one colour, which takes no bits a pixel.
fn webp(side: u32) -> Vec<u8> {
    let sides = ((side - 1) << 14 | (side - 1)).to_le_bytes();
    let five_codes_of_one_symbol = [0x88, 0x88, 0x08];
    [
        b"RIFF\x14\0\0\0WEBPVP8L\x08\0\0\0\x2f",
        &sides[..],
        &five_codes_of_one_symbol,
    ]
    .concat()
}

/// A grey progressive JPEG with one scan, which takes a bit a block.
fn progressive_jpeg(side: u16) -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker, 0, body.len() as u8 + 2], body].concat();
    let [high, low] = side.to_be_bytes();
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[1; 64]].concat()),
        segment(0xc2, &[8, high, low, high, low, 1, 1, 0x11, 0]),
        segment(0xc4, &[&[0, 1][..], &[0; 16]].concat()),
        segment(0xda, &[1, 1, 0, 0, 0, 0]),
        vec![0; usize::from(side).pow(2).div_ceil(512)],
        vec![0xff, 0xd9],
    ]
    .concat()
}

#[test]
fn a_decoder_that_lacks_memory_gives_an_error() {
    let dir = tempdir().unwrap();
    // The pixels of the large ones fit, and what their decoders need besides does not.
    for (small, large) in [
        (webp(64), webp(4000)),
        (progressive_jpeg(64), progressive_jpeg(6400)),
    ] {
        fs::write(dir.path().join("small"), small).unwrap();
        fs::write(dir.path().join("large"), large).unwrap();
        let output = solve_within_limit(dir.path(), "small");
        assert!(output.status.success(), "{output:?}");
        let output = solve_within_limit(dir.path(), "large");
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("not enough memory"));
    }
}

#[test]
fn a_slice_of_a_volume_takes_memory_for_itself_alone() {
    const SIDE: u16 = 512;
    let mut header = [0; 352];
    header[..2].copy_from_slice(&348_u16.to_le_bytes());
    header[40..48].copy_from_slice(&[3, SIDE, SIDE, SIDE].map(u16::to_le_bytes).concat());
    header[70] = 2;
    header[344..347].copy_from_slice(b"n+1");
    let dir = tempdir().unwrap();
    let path = dir.path().join("large.nii");
    fs::write(&path, [&header[..], &[0, 0, 0, 1]].concat()).unwrap();
    let file = fs::File::options().write(true).open(&path).unwrap();
    file.set_len(352 + u64::from(SIDE).pow(3)).unwrap();

    let output = solve_within_limit(dir.path(), "large.nii --slice 3");
    let answer = String::from_utf8_lossy(&output.stdout);
    assert!(answer.contains("512×512: side 1,"), "{output:?}");
    let output = solve_within_limit(dir.path(), "large.nii --shape cube");
    assert_eq!(output.status.code(), Some(1), "{output:?}");
}
