//! Text from programs, consoles, problem statements and exercises.

use crate::support::{check, remarks};

#[test]
fn spellings_of_one_matrix_agree() {
    let files = [
        "matrix = [[\"1\",\"1\",\"0\"],[\"0\",\"1\",\"1\"]]",
        "Given an m x n matrix[i][j] (see below).\nExample 1:\nInput: m = 2, matrix = [[1,1,0],[0,1,1]]\nOutput: 4\n",
        "Input:\n\n1 1 0\n0 1 1\n\nOutput: 4\nExplanation: see above",
        "Sample Input 1\n2 3\n1 1 0\n0 1 1\nSample Output 1\n1",
        "Input: m = [[1,1,0],[0,1,1]]\nOutput:\n1 1\n1 1",
        "Input: 110\n011\nOutput:\n1",
        "grid = [\n  ['1', '1', '0'],  # first\n  ['0', '1', '1'],\n]\nprint(solve(grid))",
        ">>> m = [[1, 1, 0],\n... [0, 1, 1]]\n>>> ",
        "[[1, 1, 0,], [0,1,\n1, ]]",
        "m = [“110”, “011”]",
        "((True, True, False), (False, True, True))",
        "[1, 1, 0]\n[0, 1, 1]\n",
        "[ True  True False]\n[False  True  True]",
        "[[1 1 0]\n [0 1 1]]",
        "[[1. 1.\n  0.]\n [0. 1.\n  1.]]",
        "In [3]: a\nOut[3]:\narray([[1, 1, 0],\n       [0, 1, 1]], shape=(2, 3), dtype=uint8)",
        "[array([1, 1, 0], dtype=int8), array([0, 1, 1], dtype=int8)]",
        "[[np.int64(1), np.True_, 0], [np.False_, 1, 1]]",
        "{'name': 'a]', 'grid': [[1, 1, 0], [0, 1, 1]]}",
        "int m[2][3] = { {1, 1, 0}, /* c */ {0, 1, 1} };",
        "vec![vec![1, 1, 0], vec![0, 1, 1]]",
        "fn main() {\n  let m: Vec<Vec<char>> = vec![\n    vec!['1', '1', '0'],\n\
         vec!['0', '1', '1'],\n  ];\n}",
        "const M: [[u8; 3]; 2] = [[1u8, 1_u8, 0], [0, 1, 1]];",
        "let m: &[&[u8]] = &[&[b'1', b'1', b'0'], &[0, 1, 1]];",
        "let m = vec![[1, 1, 0].to_vec(), [0, 1, 1].to_vec()];",
        "[][]int{{1, 1, 0}, {0, 1, 1}}",
        "[2][3]bool{[3]bool{true, true, false}, [3]bool{false, true, true}}",
        "func main() {\n\tm := [][]byte{\n\t\t{'1', '1', '0'},\n\t\t[]byte{'0', '1', '1'},\n\t}\n}",
        "int[][] m = new int[][]{new int[]{1, 1, 0}, new int[] {0, 1, 1}};",
        "     [,1] [,2] [,3]\n[1,]    1    1    0\n[2,]    0    1    1\n",
        "> m\n      [,1] [,2]\n[1,]  TRUE TRUE\n[2,] FALSE TRUE\n      [,3]\n[1,] FALSE\n[2,]  TRUE\n> ",
        "     a b\n[1,] 1 1\n[2,] 0 1\n     c\n[1,] 0\n[2,] 1",
        "  [,1] [,2] [,3]\nx \"1\" \"1\" \"0\"\ny \"0\" \"1\" \"1\"",
        "A = [1 1 0; 0 1 1];",
        "A = logical([1, 1, ...\n 0;  % first\n 0, 1, 1\n]);",
        "[1 1 0\n 0 1 1]",
        ">> A\n\nA =\n\n  2×3 logical array\n\n   1   1   0\n   0   1   1\n\n>> ",
        "A =\n  Columns 1 through 2\n 1 1\n 0 1\n  Column 3\n 0\n 1\n",
        "   0  1  2\n0  1  1  0\n1  0  1  1\n\n[2 rows x 3 columns]",
        "Crop [[4,5],[6,7]]\n1 1 0\n0 1 1",
        "2\n..o\no..\n",
        "2.ox\r\n..o\r\no..\r\n",
        "2 . o x\n..o\no..",
        "2012\n001\n100",
        "For example, given the following matrix:\n1 1 0\n0 1 1\nReturn 1.",
        "201x\n001\n100",
        "2 #x\n  #\n#  \n",
        "2 3\n..*\n*..",
        "My map\n..#\n#..",
        ". . X\nX . .",
        "x.o\no..",
        "#####\n1 1 0\n0 1 1\n#####",
    ];
    check(&files.map(|file| (file, "", "110 011")));
}

#[test]
fn what_is_damaged_or_left_out_is_refused() {
    check(&[
        ("[[1 1 ... 1]\n [1 1 ... 1]]", "", "!set_printoptions"),
        ("[[1 1]\n ...\n [1 1]]", "", "!set_printoptions"),
        ("vec![vec![1; 3], vec![0; 3]]", "", "!missing"),
        ("  [,1]\n[1,] 1\n  [,1]\n[1,] 0", "", "!does not continue"),
        (
            ", , 1\n\n  [,1]\n[1,] 1\n\n, , 2\n\n  [,1]\n[1,] 0",
            "",
            "!a[, , 1]",
        ),
        ("m = [[1,1],[1,1]", "", "!cut short"),
        ("m = [[1,1]],[1,1]]", "", "!trailing characters"),
        ("[1,1]\n[1,1]\n1,1]", "", "!trailing characters"),
        ("1,1]\n[1,1]\n[1,1]", "", "!do not match"),
        ("A = [1 0; 1 1]'", "", "!trailing characters"),
        ("np.array([[1,0],[1,1]]).T", "", "!trailing characters"),
        ("[[1,0 0,0]]", "", "!a comma"),
        ("[[1,,0]]", "", "!line 1, column 5"),
        ("A = [1 0; 1]", "", "!row [1] has 1 element"),
        (
            "Columns 1 through 2\n1 1\nColumn 4\n1",
            "",
            "!does not continue",
        ),
        (".TT...\n......\n......", "", "!line"),
        ("3\n..o\no..", "", "!states the size"),
        ("2.ox\n..o\no.", "", "!line 3: the row has 2 cells"),
        ("2.ox\n..o\no.?", "", "!line 3, column 3"),
        ("..o\n.?.\n...", "", "!line 2, column 2"),
    ]);
}

#[test]
fn a_size_is_no_legend_and_a_second_example_is_named() {
    let packed = "1000000000\n".repeat(12);
    check(&[(
        format!("12x10\n{packed}"),
        "",
        packed.replace('\n', " ").trim_end(),
    )]);
    check(&[
        ("A = [1 0 1]", "", "101"),
        ("1012\n2012", r#""delimiter":"none","value":2"#, "0001 1001"),
    ]);
    let examples = "Input: m = [[1,0]]\nOutput: 1\nInput: m = [[0]]\nOutput: 0";
    assert!(
        remarks(examples, "")
            .contains("warning: read the first matrix, and skipped another from line 3")
    );
}
