//! The forms in which a stream takes a row.

use crate::packing::{pack_first, padded};
use crate::simd::{Simd, Task};

#[derive(Clone, Copy)]
pub(crate) enum Row<'a> {
    Bytes(&'a [u8]),
    Bits(&'a [u64]),
    /// With whether a stored 0 is a one.
    Pbm(&'a [u8], bool),
}

impl Row<'_> {
    pub(crate) fn assert_width(self, cols: usize) {
        let (length, cols_each, rule) = match self {
            Self::Bytes(cells) => (cells.len(), 1, "one byte for each column"),
            Self::Bits(words) => (words.len(), 64, "one word for 64 columns"),
            Self::Pbm(bytes, _) => (bytes.len(), 8, "one byte for 8 columns"),
        };
        assert_eq!(length, cols.div_ceil(cols_each), "a row has {rule}");
    }
}

/// Writes a row of this many columns as words.
pub(crate) struct Convert<'a>(
    pub(crate) Row<'a>,
    pub(crate) usize,
    pub(crate) &'a mut [u64],
);

impl Task for Convert<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        let Self(row, cols, words) = self;
        match row {
            Row::Bytes(cells) => {
                for (word, cells) in words.iter_mut().zip(cells.chunks(64)) {
                    *word = pack_first(simd, cells);
                }
            }
            Row::Bits(row) => words.copy_from_slice(row),
            Row::Pbm(bytes, invert) => unpack_pbm(bytes, invert, words),
        }
        if !cols.is_multiple_of(64) {
            words[cols / 64] &= (1 << (cols % 64)) - 1;
        }
    }
}

/// Turns a raw PBM row, whose first cell is a byte's highest bit, into words.
#[inline(always)]
fn unpack_pbm(bytes: &[u8], invert: bool, words: &mut [u64]) {
    let flip = if invert { u64::MAX } else { 0 };
    let (whole, rest) = bytes.as_chunks();
    for (word, &bytes) in words.iter_mut().zip(whole) {
        *word = u64::from_be_bytes(bytes).reverse_bits() ^ flip;
    }
    if !rest.is_empty() {
        words[whole.len()] = u64::from_be_bytes(padded(rest)).reverse_bits() ^ flip;
    }
}
