//! `maxsq solve` and `maxsq generate`.

#[cfg(target_os = "linux")]
mod memory;
mod remarks;

use std::fs;
use std::path::Path;

use assert_cmd::assert::Assert;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::support::{assert_contains, maxsq, stderr, stdout};

const GRID: &str = "0 0 0 0 0\n1 1 0 1 1\n1 1 1 1 1\n";
const VOLUME: &str = "[[[0,0,0],[0,0,0]],[[0,1,1],[0,1,1]],[[1,1,1],[1,1,1]]]";

fn run(dir: &Path, args: &str) -> Assert {
    maxsq(dir).args(args.split_whitespace()).assert()
}

fn solve(input: impl Into<Vec<u8>>, flags: &str) -> Assert {
    let mut command = maxsq(&std::env::temp_dir());
    command.args(["solve", "-"]).args(flags.split_whitespace());
    command.write_stdin(input).assert()
}

#[test]
fn json_has_the_keys_of_each_shape() {
    for (input, shape, expected) in [
        (
            GRID,
            "square",
            r#"{"rows":3,"cols":5,"side":2,"area":4,"top":1,"left":0}"#,
        ),
        (
            GRID,
            "rectangle",
            r#"{"rows":3,"cols":5,"height":1,"width":5,"area":5,"top":2,"left":0}"#,
        ),
        (VOLUME, "cube", r#"{"side":2,"volume":8,"origin":[1,0,1]}"#),
        (
            "0 0",
            "square",
            r#"{"rows":1,"cols":2,"side":0,"area":0,"top":null,"left":null}"#,
        ),
        (
            "[]",
            "rectangle",
            r#"{"rows":0,"cols":0,"height":0,"width":0,"area":0,"top":null,"left":null}"#,
        ),
        ("[[[0]]]", "cube", r#"{"side":0,"volume":0,"origin":null}"#),
    ] {
        let outcome = solve(input, &format!("--json --shape {shape}")).success();
        let notes = json!(stderr(&outcome).lines().collect::<Vec<_>>());
        let keys = expected.trim_end_matches('}');
        assert_eq!(stdout(&outcome), format!("{keys},\"notes\":{notes}}}\n"));
    }
}

#[test]
fn all_lists_the_ties_up_to_the_limit_and_counts_them_all() {
    let ties = "11100\n11100\n11000\n00011\n00011\n00011\n";
    let listed = |input, flags: &str| {
        let outcome = solve(input, &format!("--all --json {flags}")).success();
        let answer: Value = serde_json::from_str(&stdout(&outcome)).unwrap();
        (answer["count"].clone(), answer["all"].clone())
    };
    let rectangle = |height, width, corner| json!({"height": height, "width": width, "area": 6, "top": corner, "left": corner});
    let rectangles = json!([rectangle(2, 3, 0), rectangle(3, 2, 0), rectangle(3, 2, 3)]);
    assert_eq!(listed(ties, "--shape rectangle"), (json!(3), rectangles));
    let square = json!({"side": 2, "area": 4, "top": 0, "left": 0});
    assert_eq!(listed(ties, "--limit 1"), (json!(5), json!([square])));
    let cube = json!({"side": 2, "volume": 8, "origin": [1, 0, 1]});
    assert_eq!(listed(VOLUME, "--shape cube"), (json!(1), json!([cube])));
    assert_eq!(listed("0 0", ""), (json!(0), json!([])));

    let capped = solve("1".repeat(1200), "--all").success();
    assert_contains(
        &stdout(&capped),
        "count 1200\n  side 1, area 1, top 0, left 0\n",
    );
    assert_eq!(stdout(&capped).lines().count(), 1002);
    assert_contains(&stderr(&capped), "the first 1000 of 1200");
    let one = solve(ties, "--shape rectangle").success();
    assert_contains(&stderr(&one), "3 rectangles have this area");
    let streamed = solve(
        &b"P4 5 6 \xe0\xe0\xc0\x18\x18\x18"[..],
        "--shape rectangle --value 1",
    )
    .success();
    assert_eq!(stdout(&streamed), stdout(&one));
    assert_contains(&stderr(&streamed), "3 rectangles have this area");
}

#[test]
fn an_aspect_is_width_to_height_and_works_with_all_and_overlay() {
    let ones = "0111111\n".repeat(4);
    let pbm = b"P4 7 4 \x7e\x7e\x7e\x7e";
    for (aspect, expected) in [
        ("2:1", "height 3, width 6, area 18, top 0, left 1"),
        ("1:2", "height 4, width 2, area 8, top 0, left 1"),
        ("16:9", "height 3, width 5, area 15, top 0, left 1"),
        ("1.5:1", "height 4, width 6, area 24, top 0, left 1"),
        (
            "7:1",
            "area 0 (the smallest of this aspect, height 1 and width 7, fits nowhere)",
        ),
    ] {
        for input in [ones.as_bytes(), pbm] {
            let outcome = solve(input, &format!("--aspect {aspect}")).success();
            assert_contains(&stdout(&outcome), expected);
        }
    }
    let dir = tempdir().unwrap();
    fs::write(dir.path().join("m.txt"), ones).unwrap();
    let flags = "--shape rectangle --aspect 16:9 --all --limit 2 --json --overlay m.png";
    let outcome = run(dir.path(), &format!("solve m.txt {flags}")).success();
    let answer: Value = serde_json::from_str(&stdout(&outcome)).unwrap();
    assert_eq!(answer["count"], 4);
    let second = json!({"height": 3, "width": 5, "area": 15, "top": 0, "left": 2});
    assert_eq!(answer["all"][1], second);
    assert!(dir.path().join("m.png").exists());
}

#[test]
fn no_one_cell_comes_with_advice_unless_the_file_is_blank() {
    for (input, flags, levels) in [
        (
            "P2 4 1 255 0 0 3 9",
            "--value 5",
            "0 (50.0%), 3 (25.0%), 9 (25.0%)",
        ),
        (
            "P2 4 1 255 20 20 30 40",
            "",
            "20 (50.0%), 30 (25.0%), 40 (25.0%)",
        ),
        ("0.25 0.5", "--threshold 1", "0.25 (50.0%), 0.5 (50.0%)"),
    ] {
        let said = stderr(&solve(input, flags).success());
        assert_contains(
            &said,
            &format!("not blank: the levels are {levels}; choose"),
        );
    }
    assert!(!stderr(&solve("P2 2 1 255 0 0", "").success()).contains("warning"));
}

#[test]
fn negative_numbers_are_flag_values_in_any_spelling() {
    for number in ["-0.5", "-.5", "-5e-1", "-5E-01", "-0.05e+1", "−0.5"] {
        let outcome = solve("3 -0.5 7", &format!("--value {number}")).success();
        assert_contains(&stdout(&outcome), "top 0, left 1");
    }
    let outcome = solve("-7 -2\n-1 -9", "--threshold -inf").success();
    assert_contains(&stdout(&outcome), "side 2");
}

#[test]
fn the_rule_and_what_was_skipped_go_to_standard_error() {
    let outcome = solve("0,1,2\n9,9,0\n9,9,0\n", "").success();
    assert_eq!(
        stdout(&outcome),
        "largest square in 2×3: side 2, area 4, top 0, left 0\n"
    );
    assert_contains(&stderr(&outcome), "skipped line 1, column numbers");
    assert_contains(&stderr(&outcome), "one-cells: 9, the only value besides 0");
}

#[test]
fn every_format_and_solver_gives_one_answer() {
    let dir = tempdir().unwrap();
    let grid = maxsq_grid::random(40, 70, 0.9, 7);
    let square = maxsq_grid::suite::brute_force(&grid).unwrap();
    let side = square.side;
    let top = square.top;
    let left = square.left;
    let expected = format!(
        "side {side}, area {}, top {top}, left {left}\n",
        side * side
    );
    for (extension, flags) in [
        ("txt", "--threads 2"),
        ("pbm", "--path portable"),
        ("png", "--solver bitscan-packed"),
        ("npy", "--solver Frequency"),
    ] {
        let generate = "generate --rows 40 --cols 70 --density 0.9 --seed 7";
        run(dir.path(), &format!("{generate} --out m.{extension}")).success();
        for flags in ["", flags, "--solver dp-full-strided"] {
            let outcome = run(dir.path(), &format!("solve m.{extension} {flags}")).success();
            assert_contains(&stdout(&outcome), &expected);
        }
    }
}

#[test]
fn a_stream_follows_a_rule_that_its_last_row_changes() {
    let pgm = |last: u8| [&b"P5 2 3 255\n"[..], &[200, 200, 200, 200, last, 250]].concat();
    assert_contains(
        &stdout(&solve(pgm(200), "")),
        "side 1, area 1, top 2, left 1",
    );
    assert_contains(&stdout(&solve(pgm(0), "")), "side 2, area 4, top 0, left 0");
}

#[test]
fn bad_input_exits_with_1_and_wrong_usage_with_2() {
    for (input, flags, code, message) in [
        ("1 1\n1 1\n1", "", 1, "standard input: line 3"),
        ("P4 60000 60000\n", "", 1, "cut short"),
        (VOLUME, "", 1, "--shape cube"),
        (GRID, "--shape cube", 1, "three dimensions"),
        (GRID, "--solver frequencey", 2, "frequency"),
        (GRID, "--solver rectangle-stak", 2, "rectangle-stack"),
        (GRID, "--solver read-pass", 2, "no solver"),
        (GRID, "--solver cube-dp --shape square", 2, "finds a cube"),
        (
            GRID,
            "--solver frequency --path portable",
            2,
            "--path is for bitscan",
        ),
        (GRID, "--threshold 1 --value 1", 2, "cannot be used with"),
        (GRID, "--threshold nan", 2, "give a number"),
        (GRID, "--aspect 16", 2, "such as 16:9"),
        (GRID, "--aspect 0:1", 2, "above 0"),
        (GRID, "--aspect -4:3", 2, "above 0"),
        (GRID, "--aspect 4:3 --shape square", 2, "finds a rectangle"),
        (
            GRID,
            "--aspect 4:3 --solver dp-full",
            2,
            "cannot be used with",
        ),
        (VOLUME, "--aspect 4:3", 1, "--slice N"),
        (GRID, "--limit 3", 2, "--all"),
        (GRID, "--channel 1", 1, "has 1 channel"),
        (GRID, "--array mask", 1, "--array is for .npz"),
        (GRID, "--threads 0", 2, "--threads"),
        (GRID, "--overlay out.jpg", 2, ".png"),
    ] {
        let outcome = solve(input, flags).code(code).stdout("");
        assert_contains(&stderr(&outcome), message);
    }
}

#[test]
fn generate_refuses_what_it_cannot_write_and_leaves_nothing() {
    let dir = tempdir().unwrap();
    for (flags, code, message) in [
        (
            "--rows 1000000 --cols 1000000 --out m.pbm",
            2,
            "past the limit",
        ),
        (
            "--rows 90000 --cols 90000 --pattern blobs --out m.pbm",
            2,
            "past the limit",
        ),
        ("--rows 0 --cols 1 --out m.txt", 2, "--rows"),
        (
            "--rows 1 --cols 1 --density 1.5 --out m.txt",
            2,
            "from 0 to 1",
        ),
        (
            "--rows 1 --cols 1 --out m.jpg",
            2,
            ".txt, .pbm, .png or .npy",
        ),
        (
            "--rows 1 --cols 1 --out missing/m.txt",
            1,
            "folder does not exist",
        ),
    ] {
        let outcome = run(dir.path(), &format!("generate {flags}")).code(code);
        assert_contains(&stderr(&outcome), message);
    }
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
}

#[test]
fn nothing_is_overwritten() {
    let dir = tempdir().unwrap();
    let generate = "generate --rows 30 --cols 30 --pattern rooms --out m.png";
    run(dir.path(), generate).success();
    let before = fs::read(dir.path().join("m.png")).unwrap();
    for args in [
        &format!("{generate} --seed 2"),
        "solve m.png --overlay m.png",
    ] {
        assert_contains(&stderr(&run(dir.path(), args).code(1)), "exists already");
    }
    assert_eq!(fs::read(dir.path().join("m.png")).unwrap(), before);
    run(dir.path(), "solve m.png --overlay new.png").success();
    assert_contains(
        &stdout(&run(dir.path(), "solve new.png").success()),
        "30×30",
    );
}

#[test]
#[ignore = "needs Python with NumPy, Pillow, pandas, tifffile, rasterio and nibabel"]
fn files_from_python_give_the_answers_of_their_arrays() {
    let dir = tempdir().unwrap();
    let mut python = assert_cmd::Command::new("python3");
    python
        .arg("-")
        .arg(dir.path())
        .write_stdin(include_str!("solve/write_files.py"));
    let listing = stdout(&python.assert().success());
    assert!(listing.lines().count() > 100);
    for line in listing.lines() {
        let (args, expected): (Vec<String>, Value) = serde_json::from_str(line).unwrap();
        let outcome = run(dir.path(), &format!("solve --json {}", args.join(" "))).success();
        let mut answer: Value = serde_json::from_str(&stdout(&outcome)).unwrap();
        answer.as_object_mut().unwrap().remove("notes");
        assert_eq!(answer, expected, "{args:?}");
    }
}
