//! What `solve` says of an answer that is empty, or whose cells are not square.

use super::solve;
use crate::support::{assert_contains, stderr, stdout};

/// A NIfTI volume of 4×3×3 voxels of 0.5×0.5×4 mm: ones, but for a blank first slice.
fn thick_slices() -> Vec<u8> {
    let mut bytes = vec![0; 352];
    let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
    put(0, &348_i32.to_le_bytes());
    put(40, &[3, 4, 3, 3].map(i16::to_le_bytes).concat());
    put(70, &[2]);
    put(80, &[0.5, 0.5, 4.0].map(f32::to_le_bytes).concat());
    put(123, &[2]);
    put(344, b"n+1");
    bytes.extend([0, 1, 1, 1].repeat(9));
    bytes
}

#[test]
fn unequal_spacing_gives_what_the_answer_measures() {
    let cube = solve(thick_slices(), "--shape cube").success();
    assert_contains(&stdout(&cube), "side 3");
    assert_contains(
        &stderr(&cube),
        "warning: the file declares cells of 0.5×0.5×4 mm",
    );
    assert_contains(&stderr(&cube), "this cube of cells measures 1.5×1.5×12 mm");
    let grid = "ncols 3\nnrows 2\ndx 30\ndy 10\n1 1 1\n1 1 1";
    assert_contains(
        &stderr(&solve(grid, "--shape rectangle").success()),
        "note: the file declares cells of 10×30 map units (height×width), so this rectangle \
         measures 20×90 map units",
    );
}

#[test]
fn a_blank_slice_is_called_so_and_gets_no_advice() {
    let said = stderr(&solve(thick_slices(), "--slice 0").success());
    assert_contains(&said, "slice 0 is blank");
    assert!(!said.contains("--value"), "{said}");
    let said = stderr(&solve(thick_slices(), "--slice 1 --value 2").success());
    assert_contains(&said, "slice 1 is not blank");
    assert_contains(&said, "are 1 (100.0%)");
}

#[test]
fn an_aspect_that_does_not_fit_gets_advice_only_where_a_flag_can_help() {
    let cases: [(&[u8], &str); 6] = [
        (b"1 1 1\n1 1 1", "--aspect 7:1"),
        (b"1 0 1\n1 1 0", "--aspect 3:1"),
        (b"P5 3 1 255 \xff\0\xff", "--aspect 2:1"),
        (b"P5 3 1 255 \xff\0\xff", "--aspect 7:1 --value 9"),
        (b"P4 9 1 \x00\x80", "--aspect 2:1"),
        (b"P4 9 1 \x7f\x80", "--aspect 2:1 --invert"),
    ];
    for (input, flags) in cases {
        let said = stderr(&solve(input, flags).success());
        assert_contains(&said, "no such rectangle fits");
        assert!(!said.contains("--threshold"), "{said}");
    }
    let said = stderr(&solve("P2 2 1 255 7 7", "--aspect 2:1 --value 9").success());
    assert_contains(&said, "such as --value 7");
}
