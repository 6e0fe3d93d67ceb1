//! Damaged files give an answer or an error, and never a panic.

use maxsq_formats::Matrix;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::support::{load, npy, png, spell, tiff};
use crate::{arrays, compression, pictures, rasters};

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

pub fn samples() -> Vec<Vec<u8>> {
    let texts = [
        "2 3\n110\n011\n",
        "# c\nTitle é\n,0,1,2\n0,1,1,0\n1,0,1,1\n",
        "\"V1\" \"V2\"\n\"1\" 1,0 0,0\n\"2\" TRUE 1e0\n",
        "0;1\n1;1\n",
        "{\"data\":[[[1,0],[true,\"1\"]]]}",
        "[\"01\",[1,0]]",
        "type octile\nheight 2\nwidth 2\nmap\n.@\nT.\n",
        "P1\n# c\n2 2\n1 0\n01\n",
        "2.ox\n.o\nx.\n",
        "Input: m = np.array([[1, 0], # c\n [np.int64(1), '1']])\nOutput: 4",
        "A = [1 0; ...\n0, 1]\n",
        "A =\nColumns 1 through 2\n1 0\nColumn 3\n1\n>>",
        "ncols 2\nnrows 1\nNODATA_value -1\n-1 3\n",
        "  [,1] [,2]\n[1,] 1 0\n  [,3]\n[1,] 1\n> ",
        "let m: [&[u8]; 1] = vec![&[1u8, b'0'], []int{1, 0}];",
        "P2 2 1 9 3 9\n",
        "P4\n9 2\nabcd",
        "P5\n2 1\n300\n\x01\x01\0\0",
    ];
    let palette: &[u16] = &[9, 0, 9, 0, 9, 0];
    let binary = [
        npy("<i2", true, "1, 2, 2", &[1, 0, 0, 0, 1, 0, 1, 0]),
        png([1, 2], png::ColorType::Grayscale, 8, &[0, 9], |_| {}),
        tiff(
            [2, 3],
            &[(258, &[1]), (262, &[3]), (266, &[2]), (320, palette)],
            &[1, 2],
        ),
        tiff(
            [1, 1],
            &[(258, &[8, 8, 8]), (259, &[1]), (262, &[2]), (277, &[3])],
            &[1, 2, 3],
        ),
    ];
    let others = [
        arrays::samples(),
        compression::samples(),
        pictures::samples(),
        rasters::samples(),
    ]
    .concat();
    texts
        .map(Vec::from)
        .into_iter()
        .chain(binary)
        .chain(others)
        .collect()
}

fn byte() -> impl Strategy<Value = u8> {
    prop_oneof![3 => select(&b"0129 ,;\t\n\r\"#[].-e\0\x01\x02\x03"[..]), 1 => any::<u8>()]
}

const OPTIONS: [&str; 9] = [
    "",
    "",
    r#""threshold":1"#,
    r#""channel":1"#,
    r#""as_volume":true"#,
    r#""skip_rows":1"#,
    r#""skip_cols":1,"invert":true"#,
    r#""delimiter":"none""#,
    r#""slice":0,"value":0"#,
];

proptest! {
    #![proptest_config(seeded(8000))]

    #[test]
    fn any_damage_is_survived(
        mut bytes in select(samples()),
        edits in prop::collection::vec((0..8, any::<Index>(), byte()), 1..5),
        options in select(&OPTIONS[..]),
    ) {
        for (kind, at, byte) in edits {
            let at = at.index(bytes.len() + 1);
            match kind {
                0 => bytes.truncate(at),
                1 | 2 => bytes.insert(at, byte),
                3 if at < bytes.len() => drop(bytes.remove(at)),
                _ => bytes.get_mut(at).into_iter().for_each(|old| *old = byte),
            }
        }
        if let Err(error) = load(&bytes, options) {
            let message = error.to_string();
            prop_assert!(message.starts_with("sample: ") && !message.contains(" { "), "{}", message);
        }
    }

    #[test]
    fn a_plain_grid_keeps_its_size_or_is_refused_after_one_slip(
        rows in prop::collection::vec(prop::array::uniform4(select(&["0", "1"][..])), 4..6),
        gap in select(&["", " ", ",", ";", "\t"][..]),
        at: Index,
        slip in select(&["", "x", "2", "O", "?"][..]),
    ) {
        let text = |rows: &[[&str; 4]], gap, end| {
            rows.iter().map(|row| row.join(gap)).collect::<Vec<_>>().join(end)
        };
        let clean = load(text(&rows, gap, "\n"), "").unwrap();
        prop_assert_eq!(spell(&clean.matrix), text(&rows, "", " "));
        prop_assert!(clean.notes.is_empty());

        let mut slipped = rows.clone();
        let at = at.index(rows.len() * 4);
        slipped[at / 4][at % 4] = slip;
        if let Ok(loaded) = load(text(&slipped, gap, "\n"), "") {
            let Matrix::Flat(grid) = loaded.matrix else { panic!("a table is flat") };
            prop_assert_eq!((slip, grid.rows(), grid.cols()), ("2", rows.len(), 4));
        }
    }
}
