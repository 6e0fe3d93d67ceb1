//! Rules that depend on the whole file, applied to rows that are not kept.

use std::io::Cursor;

use maxsq_formats::{Input, Matrix, Options, RowSink, Want};
use proptest::prelude::*;

use crate::mutation::seeded;
use crate::support::{gzip, input, npy};

#[derive(Default)]
struct Collected {
    cols: usize,
    cells: Vec<u8>,
}

impl RowSink for Collected {
    fn start(&mut self, cols: usize) {
        *self = Self {
            cols,
            cells: Vec::new(),
        };
    }

    fn push_bytes(&mut self, row: &[u8]) {
        assert_eq!(row.len(), self.cols);
        self.cells.extend(row);
    }

    fn push_pbm(&mut self, row: &[u8], invert: bool) {
        let cell = |col: usize| row[col / 8] >> (7 - col % 8) & 1 ^ u8::from(invert);
        self.cells.extend((0..self.cols).map(cell));
    }
}

/// The cells of a file, which must be the same from a pipe to a sink as from a file to memory.
fn both_ways(bytes: &[u8], options: &Options) -> Option<Vec<u8>> {
    let mut sink = Collected::default();
    let pipe = Input::new("pipe", Cursor::new(bytes.to_vec()), None).unwrap();
    let streamed = pipe.read(options, Want::Rows(&mut sink));
    let Ok(loaded) = input("file", bytes).load(options) else {
        assert!(streamed.is_err());
        return None;
    };
    let streamed = streamed.unwrap();
    assert_eq!((streamed.matrix, streamed.rule), (None, loaded.rule));
    assert!(matches!(loaded.matrix, Matrix::Flat(grid) if grid.cells() == sink.cells));
    Some(sink.cells)
}

/// Rows of two values that draw on more levels as they go, so that the rule changes late.
fn values() -> impl Strategy<Value = Vec<u8>> {
    let levels = prop::array::uniform3(prop::sample::select(vec![0_u8, 1, 90, 127, 128, 255]));
    let picks = prop::collection::vec(prop::array::uniform2(0..6_usize), 1..8);
    (levels, picks).prop_map(|(levels, picks)| {
        let row = |(row, picks): (usize, [usize; 2])| {
            picks.map(|pick| levels[pick % (row / 2 + 1).min(3)])
        };
        picks.into_iter().enumerate().flat_map(row).collect()
    })
}

fn expected(values: &[u8], invert: bool, is_one: impl Fn(u8) -> bool) -> Vec<u8> {
    values
        .iter()
        .map(|&value| u8::from(is_one(value) != invert))
        .collect()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_guess_from_the_first_row_never_shows(values in values(), invert: bool) {
        let options = Options { invert, ..Options::default() };
        let rows = values.len() / 2;
        let levels = Vec::from_iter(std::collections::BTreeSet::from_iter(values.clone()));

        let least_bright = match levels[..] {
            [_, brighter] => brighter,
            [_] | [0 | 1, _, ..128] => 1,
            _ => 128,
        };
        let pgm = [format!("P5 2 {rows} 255\n").as_bytes(), &values].concat();
        let bright = expected(&values, invert, |value| value >= least_bright);
        prop_assert_eq!(both_ways(&pgm, &options), Some(bright));

        let is_binary = matches!(levels[..], [0] | [1] | [0, _]);
        let array = npy("|u1", false, &format!("{rows}, 2"), &values);
        let non_zero = expected(&values, invert, |value| value != 0);
        prop_assert_eq!(both_ways(&array, &options), is_binary.then_some(non_zero));
    }
}

#[test]
fn a_pbm_of_many_blocks_streams_under_every_rule() {
    let rows = 1100;
    let row_bytes = 125;
    let data: Vec<u8> = (0..rows * row_bytes).map(|at| (at % 251) as u8).collect();
    let pbm = [format!("P4 1000 {rows}\n").as_bytes(), &data].concat();
    let bit = |byte: u8| (0..8).rev().map(move |shift| byte >> shift & 1);
    let bits: Vec<u8> = data.into_iter().flat_map(bit).collect();
    for (value, invert) in [(1, false), (1, true), (0, false), (0, true), (2, true)] {
        let options = Options {
            value: Some(value.into()),
            invert,
            ..Options::default()
        };
        assert!(both_ways(&pbm, &options) == Some(expected(&bits, invert, |bit| bit == value)));
    }
    assert_eq!(both_ways(&pbm[..pbm.len() - 1], &Options::default()), None);
}

#[test]
fn a_pipe_too_long_for_memory_is_read_again_when_its_last_pixel_changes_the_rule() {
    let mut greys = [0, 205].repeat(2_200_000);
    let pgm = |greys: &[u8]| [b"P5 2200 2000 255\n", greys].concat();
    let ones = |bytes: &[u8]| {
        let cells = both_ways(bytes, &Options::default()).unwrap();
        cells.iter().filter(|&&cell| cell == 1).count()
    };
    greys[4_399_999] = 254;
    assert_eq!(ones(&pgm(&greys)), 1);
    assert_eq!(ones(&gzip(b"P5 2 2 255\n\0\xcd\xcd\xfe")), 1);
}
