//! Axes, archives, gzip and NIfTI.

use std::io::Write;

use crate::support::{check, gzip, load, npy, remarks};

pub fn npz(arrays: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut archive = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, data) in arrays {
        let (mut entry, config) = archive.new_file(*name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(data).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap();
    bytes
}

/// A NIfTI-1 file of unsigned bytes.
pub fn nifti(sides: &[i16], [slope, intercept]: [f32; 2], data: &[u8]) -> Vec<u8> {
    let mut header = [0; 352];
    let mut put = |at: usize, bytes: &[u8]| header[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, &348_i32.to_le_bytes());
    for (index, side) in [sides.len() as i16].iter().chain(sides).enumerate() {
        put(40 + 2 * index, &side.to_le_bytes());
    }
    put(70, &[2]);
    put(
        108,
        &[352.0, slope, intercept].map(f32::to_le_bytes).concat(),
    );
    put(344, b"n+1");
    [&header, data].concat()
}

pub fn samples() -> Vec<Vec<u8>> {
    let array = npy("|u1", false, "1, 2, 1", &[1, 0]);
    let volume = nifti(&[2, 1, 2], [2.0, 0.0], &[0, 1, 2, 0]);
    vec![npz(&[("a.npy", &array)]), gzip(&array), array, volume]
}

#[test]
fn short_axes_are_not_depth() {
    let bytes = |fortran, shape, data: &[u8]| npy("|u1", fortran, shape, data);
    let two_channels = bytes(false, "5, 5, 2", &[1, 0].repeat(25));
    assert!(remarks(&two_channels, "").contains("--channel N"));
    assert!(remarks(&two_channels, r#""as_volume":true"#).contains("may be an image"));
    let mut four_axes = [0; 24];
    // In Fortran order, this is the cell [1, 2, 0, 1] of 2×3×2×2.
    four_axes[1 + 2 * 2 + 12] = 1;
    check(&[
        (bytes(false, "2, 3, 1", &[1, 1, 0, 0, 0, 1]), "", "110 001"),
        (
            bytes(false, "1, 1, 2, 3", &[1, 1, 0, 0, 0, 1]),
            "",
            "110 001",
        ),
        (
            bytes(true, "2, 1, 3, 1", &[1, 0, 1, 0, 0, 1]),
            "",
            "110 001",
        ),
        (
            bytes(false, "1, 2, 2", &[1, 0, 0, 1]),
            r#""slice":0"#,
            "10 01",
        ),
        (two_channels.clone(), "", "11111 11111 11111 11111 11111"),
        (
            two_channels,
            r#""channel":1"#,
            "00000 00000 00000 00000 00000",
        ),
        (
            bytes(true, "2, 3, 2, 2", &four_axes),
            r#""channel":1"#,
            "00 00 00 / 00 00 10",
        ),
        (bytes(true, "2, 3, 2, 2", &four_axes), "", "!4 dimensions"),
    ]);
}

#[test]
fn archives_and_gzip() {
    let left = npy("|u1", false, "1, 2", &[1, 0]);
    let right = npy("|u1", false, "1, 2", &[0, 1]);
    let vector = npy("|u1", false, "2,", &[1, 1]);
    let both = npz(&[("a.npy", &left), ("b.npy", &right)]);
    let mut changed = npz(&[("a.npy", &left)]);
    let last_cell = changed
        .windows(3)
        .position(|bytes| bytes == b"\n\x01\0")
        .unwrap()
        + 2;
    changed[last_cell] = 1;
    let packed = gzip(&left);
    check(&[
        (npz(&[("spacing.npy", &vector), ("a.npy", &left)]), "", "10"),
        (npz(&[("image.npy", &left), ("mask.npy", &right)]), "", "01"),
        (both.clone(), "", "!`a`, `b`; choose one with --array"),
        (both.clone(), r#""array":"b""#, "01"),
        (both, r#""array":"c""#, "!no array `c`"),
        (changed, "", "!damaged"),
        (npz(&[("sheet.xml", b"1")]), "", "!such as .xlsx"),
        (
            npz(&[("a.npy", &npy("|u1", false, "999999, 999999", &[]))]),
            "",
            "!past the limit",
        ),
        ([gzip(b"1 0\n"), gzip(b"0 1\n")].concat(), "", "10 01"),
        (
            packed[..packed.len() - 3].to_vec(),
            "",
            "!gzip file is cut short",
        ),
        (gzip(&packed), "", "!compressed twice"),
        (gzip(b"P4 999999 999999\n"), "", "!past the limit"),
        (packed, "", "10"),
    ]);
}

#[test]
fn a_gzip_bomb_is_refused() {
    let mebibyte = gzip(&b"0 1\n".repeat(1 << 18));
    let refusal = load(mebibyte.repeat(1025), "").unwrap_err().to_string();
    assert!(refusal.contains("past the limit of 1 GiB"), "{refusal}");
}

#[test]
fn labels_that_nibabel_has_scaled_are_whole_again() {
    let spread = nifti(&[2, 2, 1], [7.0 / 255.0, 0.0], &[0, 36, 73, 255]);
    let said = remarks(&spread, "");
    assert!(
        said.contains("36 (scaled 1, 25.0%)") && !said.contains("warning"),
        "{said}"
    );
    assert!(remarks(&spread, r#""value":2"#).ends_with("give --value 73"));
    assert!(remarks(&spread, r#""threshold":1"#).ends_with("give --threshold 36"));
    let shades = nifti(&[2, 2, 1], [7.0 / 255.0, 0.0], &[0, 20, 73, 255]);
    check(&[(spread, "", "01 11"), (shades, "", "!stored levels")]);
}

#[test]
fn a_slice_and_a_channel_are_picked_in_either_order_of_storage() {
    const SIDES: [usize; 4] = [5, 6, 7, 3];
    let cells = maxsq_grid::random(1, SIDES.iter().product(), 0.5, 1);
    for is_fortran in [false, true] {
        let strides = if is_fortran {
            [1, 5, 30, 210]
        } else {
            [126, 21, 3, 1]
        };
        let file = npy("|u1", is_fortran, "5, 6, 7, 3", cells.cells());
        for (slice, channel) in [(0, 0), (2, 1), (4, 2)] {
            let start = slice * strides[0] + channel * strides[3];
            let cell = |row, col| cells.cells()[start + row * strides[1] + col * strides[2]] == 1;
            let flags = format!(r#""slice":{slice},"channel":{channel}"#);
            let expected = maxsq_formats::Matrix::Flat(maxsq_grid::Grid::from_fn(6, 7, cell));
            assert_eq!(
                crate::support::load(&file, &flags).unwrap().matrix,
                expected
            );
        }
        assert!(remarks(&file, r#""slice":1"#).contains("3 channels that differ"));
    }
    let alike = nifti(&[2, 2, 1, 2], [1.0, 0.0], &[0, 1, 1, 0, 0, 1, 1, 0]);
    assert!(!remarks(alike, "").contains("differ"));
}

#[test]
fn nifti_volumes() {
    let labels = nifti(&[2, 2, 2], [0.0, 0.0], &[0, 0, 0, 0, 0, 1, 2, 0]);
    let scaled = nifti(&[2, 2, 1], [-1.0, 9.0], &[9, 8, 9, 9]);
    assert!(remarks(&scaled, r#""value":1"#).contains("a scaled value of 1 is stored as 8"));
    check(&[
        (gzip(&labels), "", "00 01 / 01 00"),
        (labels[..355].to_vec(), "", "!cut short"),
        (labels, r#""value":2"#, "00 01 / 00 00"),
        (scaled.clone(), "", "00 10"),
        (scaled, r#""value":8"#, "00 10"),
        (
            nifti(&[2, 1, 1, 2], [1.0, 0.0], &[1, 0, 0, 1]),
            r#""channel":1"#,
            "0 1",
        ),
        (nifti(&[30000; 3], [1.0, 0.0], &[]), "", "!past the limit"),
    ]);
}
