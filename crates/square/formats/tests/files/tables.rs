//! Each way that a heading or an index could be taken for data, or the reverse.

use crate::support::{check, input, load, options};

const CLEAN: &str = "110 011 111";

#[test]
fn spellings_of_one_matrix_agree() {
    let files = [
        "110\n011\n111",
        "1 1 0\n0 1 1\n1 1 1\n",
        "  1   1\t0 \n\n0 1 1\n1 1 1\n\n",
        "\t1\t1\t0\n\t0\t1\t1\n\t1\t1\t1\n",
        "1, 1, 0\r0, 1, 1\r1, 1, 1\r",
        "\u{feff}1;1;0;\r\n0;1;1;\r\n;;;\r\n1;1;1;\r\n\x1a",
        "|1|1|0|\n|0|1|1|\n|1|1|1|\n",
        "1 1 0;\n0 1 1;\n1 1 1\n",
        "1,0;1,0;0,0\n0,0;1,0;1,0\n1,0;1,0;1,0\n",
        "1,0 1,0 0,0\n0,0 1,0 1,0\n1,0 1,0 1,0\n",
        "1,0\t1,0\t0,0\n0,0\t1,0\t1,0\n1,0\t1,0\t1,0\n",
        "\"1,0\",\"1,0\",\"0,0\"\n\"0\",\"1\",\"1\"\n1,1,1\n",
        "1.000e+00 1.0 -0.0\n0 +1 1.\n1E0 1 1\n",
        "TRUE,True,FALSE\nfalse,true,true\nTRUE,TRUE,TRUE\n",
        "255,255,0\n0,255,255\n255,255,255\n",
        "220\n022\n222\n",
        "# mask\n1 1 0 # first\n% x\n0 1 1\n// y\n1 1 1\n",
        "My mask, version 2; final\n1 1 0\n0 1 1\n1 1 1\n",
        "Floor plan\n----------\n110\n011\n111\n",
        "The floor plan\n1 1 0\n0 1 1\n1 1 1\n",
        "Floor plan\n1 1 0\n0 1 1\n1 1 1\n",
        "sep=;\na;b;c\n1;1;0\n0;1;1\n1;1;1\n",
        "Title,,\n,,\na,b,c\n1,1,0\n0,1,1\n1,1,1\n",
        "3 3\n110\n011\n111\n",
        "3\n1 1 0\n0 1 1\n1 1 1\n",
        "3 3\n1,1,0\n0,1,1\n1,1,1\n",
        "Case 7\n3,3\n1,1,0\n0,1,1\n1,1,1\n",
        "0,1,2\n1,1,0\n0,1,1\n1,1,1\n",
        "1,2,3\n1,1,0\n0,1,1\n1,1,1\n",
        "Floor,plan,two\n0,1,2\n1,1,0\n0,1,1\n1,1,1\n",
        ",0,1,2\n0,1,1,0\n1,0,1,1\n2,1,1,1\n",
        "Title\n,0,1,2\n0,1,1,0\n1,0,1,1\n2,1,1,1\n",
        ",10,20,30\n7,1,1,0\n3,0,1,1\n9,1,1,1\n",
        "y,0,1,2\n0,1,1,0\n1,0,1,1\n2,1,1,1\n",
        "id,a,b,c\n5,1,1,0\n9,0,1,1\n12,1,1,1\n",
        "0,1,1,0\n1,0,1,1\n2,1,1,1\n",
        "Row #1,1,1,0\nRow #2,0,1,1\nRow #3,1,1,1\n",
        ",a,b,c\n2024-01-01 10:00,1,1,0\n2024-01-01 11:00,0,1,1\n2024-01-01 12:00,1,1,1\n",
        "   0  1  2\n0  1  1  0\n1  0  1  1\n2  1  1  1\n",
        "\t0\t1\t2\n0\t1\t1\t0\n1\t0\t1\t1\n2\t1\t1\t1\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1,1,0\n\"2\",0,1,1\n\"3\",1,1,1\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 1 1 0\n\"2\" 0 1 1\n\"3\" 1 1 1\n",
    ];
    check(&files.map(|file| (file, "", CLEAN)));
}

#[test]
fn small_tables_keep_their_data_and_lose_their_labels() {
    check(&[
        ("1", "", "1"),
        ("0,1", "", "01"),
        ("0101", "", "0101"),
        ("1 1\n1", "", "1"),
        ("1 1\n1 1", "", "11 11"),
        ("1,0\n0,1", "", "10 01"),
        ("0 1\n1 1", "", "01 11"),
        ("01\n11", "", "01 11"),
        ("0\n1\n1", "", "0 1 1"),
        ("0\n255\n0", "", "0 1 0"),
        ("1.0\n0.0", "", "1 0"),
        ("0 2\n2 0", "", "01 10"),
        ("1 2\n0 1", "", "01"),
        ("2 2\n0 1\n1 1", "", "01 11"),
        ("2 1\n0\n1", "", "0 1"),
        ("3 2\n011\n111", "", "011 111"),
        ("1 3\n011", "", "011"),
        ("2 3\n0 1 1\n1 1 1", "", "011 111"),
        ("a,b\n0,1\n1,1", "", "01 11"),
        ("Title\n0 1\n1 1", "", "01 11"),
        (",0,1\n0,1,1\n1,0,1", "", "11 01"),
        (",0,1\n0,1,1", "", "11"),
        (",0\n0,1\n1,0", "", "1 0"),
        ("   0  1\n0  1  1\n1  0  1", "", "11 01"),
        ("\"V1\" \"V2\"\n\"1\" 0 1", "", "01"),
        ("0,1\nTrue,False\nTrue,True", "", "10 11"),
        ("0,1\n1.0,0.0\n1.0,1.0", "", "10 11"),
        ("0,1\n255,0\n255,255", "", "10 11"),
        ("a,1,0\nb,1,1", "", "10 11"),
        ("row1,0,1\nrow2,1,1", "", "01 11"),
        ("id,0,1\na,1,1\nb,0,1", "", "11 01"),
        (",0,1,2\n0,7,8,2\n1,9,3,7", r#""threshold":5"#, "110 101"),
        ("0,1,2\n1,1,0\n0,1,1", r#""threshold":1"#, "110 011"),
    ]);
}

#[test]
fn true_ambiguity_names_the_flag_that_settles_it() {
    check(&[
        (
            "0,1\n1,1\n1,0",
            "",
            "!give --skip-rows 1 to skip it, or --skip-rows 0",
        ),
        ("0,1\n1,1\n1,0", r#""skip_rows":1"#, "11 10"),
        ("0,1\n1,1\n1,0", r#""skip_rows":0"#, "01 11 10"),
        ("0,1,2\n3,4,5", r#""threshold":2"#, "!--skip-rows"),
        ("0,1,2\n3,4,5", r#""threshold":2,"skip_rows":0"#, "001 111"),
        ("2 2\n0 2\n2 0", "", "!--skip-rows"),
        ("0,9\n1,4\n2,9", r#""threshold":2"#, "!--skip-cols"),
        ("0,9\n1,4\n2,9", r#""threshold":5,"skip_cols":1"#, "1 0 1"),
        (
            "0,9\n1,4\n2,9",
            r#""threshold":2,"skip_cols":0"#,
            "01 01 11",
        ),
        ("a b\n0 1 1\n1 0 1", "", "!--skip-cols"),
        ("y,0,1\na,1,1", "", "!--skip-rows"),
        ("y,0,1\na,1,1", r#""skip_rows":1"#, "11"),
        ("2019,2020\n1,0", "", "!--skip-rows"),
        ("1,0;0,1", "", "!--delimiter semicolon"),
        ("1,0;0,0", r#""delimiter":"semicolon""#, "10"),
        ("0000 1111\n1111 0000", "", "!--delimiter none"),
        ("00 11\n11 00", r#""delimiter":"none""#, "0011 1100"),
        ("128\n255", r#""threshold":200"#, "!--delimiter space"),
        ("128\n255", r#""threshold":200,"delimiter":"space""#, "0 1"),
        ("1,0", r#""skip_rows":1"#, "!leaves nothing"),
        ("1,0", r#""skip_cols":2"#, "!leaves nothing"),
    ]);
    let one_column = input("series.csv", b"0\n1\n1\n").load(&options(""));
    assert!(one_column.unwrap_err().to_string().contains("--skip-rows"));
}

#[test]
fn a_damaged_row_is_never_taken_for_a_heading() {
    check(&[
        ("", "", "!empty"),
        ("1,x,1\n1,1,1\n1,1,1", "", "!line 1, column 2: `x`"),
        ("x,1,1\n1,1,1\n1,1,1", "", "!line 1, column 1: `x`"),
        ("x,0,1\n1,1,1\n1,1,1", "", "!line 1, column 1: `x`"),
        ("01x1\n0101\n0101", "", "!line 1, column 3: `x`"),
        ("1 1 x\n1 1 1 1\n1 1 1 1", "", "!line 1"),
        (
            ",0,1\n1,0,1\n0,1,1",
            "",
            "!line 1, column 1: the cell is empty",
        ),
        (
            ",1,1\n0,0,1\n1,1,1",
            "",
            "!line 1, column 1: the cell is empty",
        ),
        (
            "1,1,1\n1,,1\n1,1,1",
            "",
            "!line 2, column 2: the cell is empty",
        ),
        (
            "1,1,1\n1,1,\n1,1,1",
            "",
            "!line 2, column 3: the cell is empty",
        ),
        (
            "a,b,c\n1,1,\n1,0,",
            "",
            "!line 2, column 3: the cell is empty",
        ),
        ("1,1\n#N/A,1\n1,1", "", "!line 2, column 1"),
        ("1 1\n1 1 1\n1 1 1", "", "!line 1: the row has 2 cells"),
        ("0,1\n1,1,1\n1,1,1", "", "!line 1: the row has 2 cells"),
        ("1,0\n1", "", "!line 2"),
        ("1,0,1\n1,1,1\n1", "", "!line 3: the row has 1 cell"),
        ("101\n11\n111", "", "!line 2: the row has 2 cells"),
        ("1,1\n1,1\nTotal", "", "!line 3"),
        ("3 3\n1 1 1\n1 1 1", "", "!cut short"),
        ("yes,no\nno,yes", "", "!is no number"),
    ]);
}

#[test]
fn values_other_than_two_need_a_rule() {
    check(&[
        (
            "1 0\n0 2",
            "",
            "!line 2, column 2: the value 2 is neither 0 nor 1",
        ),
        ("7 0\n0 1", "", "!line 1, column 1: the value 7"),
        ("0.5 0\n0 1", "", "!the value 0.5"),
        ("-1 1\n1 -1", "", "!--threshold T (at least T) or --value V"),
        ("-1 1\n1 -1", r#""value":1"#, "01 10"),
        ("-1 0\n0 -1", "", "10 01"),
        ("255 255\n255 255", "", "!every cell has it"),
        ("0 0\n0 0", "", "00 00"),
        ("1 nan\n0 1", "", "!line 1, column 2: the value is missing"),
        ("1 NA\n0 1", r#""threshold":0"#, "10 11"),
        ("1 NA\n0 1", r#""value":1,"invert":true"#, "01 10"),
        ("1 0", r#""value":1,"threshold":1"#, "!not both"),
    ]);
}

#[test]
fn says_what_it_skipped_and_which_rule_it_used() {
    let loaded = load("# c\nTitle\n\n;0;1;2\n0;0,5;0;0\n", "").unwrap();
    assert_eq!(loaded.rule, "0.5, the only value besides 0");
    let expected = [
        "skipped line 2, a title or header: `Title`",
        "skipped line 4, column numbers: `;0;1;2`",
        "skipped the first column, the row labels",
        "took the comma in `0,5` as a decimal point",
        "skipped 1 comment, at line 1",
        "skipped 1 blank line, at line 3",
    ];
    assert_eq!(loaded.notes, expected);
    let padded = load("1,0,\n0,1,\n", "").unwrap();
    assert_eq!(
        padded.notes,
        ["skipped the empty fields at the ends of rows"]
    );
    assert!(load("1 0\n0 1\n", "").unwrap().notes.is_empty());
}
