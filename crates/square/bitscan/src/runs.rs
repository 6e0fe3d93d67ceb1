//! Finds runs of ones in a row of bits that has zeros after it.

use std::hint::select_unpredictable;

use crate::simd::{MAX_LANES, Simd};
use crate::spans::Span;
use crate::work;

/// The length of a row of `words` with the zeros after it, for vectors to run into.
pub(crate) fn padded(words: usize) -> usize {
    words.next_multiple_of(MAX_LANES) + MAX_LANES
}

/// Marks the first column of each run of at least `width` ones in the first `words` words of
/// `row`, and no column outside those runs. Returns a length that no run passes, which is less than
/// `width` if there is no such run.
#[inline(always)]
pub(crate) fn mark_long_runs<V: Simd>(
    simd: V,
    row: &[u64],
    words: usize,
    width: usize,
    marks: &mut [u64],
) -> usize {
    if width >= 64 {
        return mark_across_words(&row[..words], width, &mut marks[..words]);
    }
    let end = words.next_multiple_of(V::LANES);
    marks[..end].copy_from_slice(&row[..end]);
    let marks = &mut marks[..=end];
    // Each round keeps the columns at which up to twice as many ones start.
    let mut length = 1;
    while length < width {
        work::count(words);
        let step = length.min(width - length) as u32;
        let mut any = simd.splat(0);
        let mut rest = &mut *marks;
        while rest.len() > V::LANES {
            let ones = simd.load(rest);
            let next = simd.load(&rest[1..]);
            let later = simd.or(simd.shift(ones, step), simd.shift_left(next, 64 - step));
            let starts = simd.and(ones, later);
            simd.store(starts, rest);
            any = simd.or(any, starts);
            rest = &mut rest[V::LANES..];
        }
        length += step as usize;
        if simd.is_zero(any) {
            return length - 1;
        }
    }
    usize::MAX
}

/// A run of 64 or more reaches the end of a word, so only the ends of words need a look.
#[inline(always)]
fn mark_across_words(row: &[u64], width: usize, marks: &mut [u64]) -> usize {
    work::count(row.len());
    marks.fill(0);
    let mut carried = 0;
    let mut longest = 63;
    for (index, &word) in row.iter().enumerate() {
        let length = carried + word.trailing_ones() as usize;
        if length >= width && carried < width {
            let start = 64 * index - carried;
            marks[start / 64] |= 1 << (start % 64);
        }
        longest = longest.max(length);
        carried = select_unpredictable(word == u64::MAX, length, word.leading_ones() as usize);
    }
    longest
}

/// The first one from `col` on, in a row of `words` words that `word` gives by index.
#[inline(always)]
pub(crate) fn next_one(col: usize, words: usize, word: impl Fn(usize) -> u64) -> Option<usize> {
    let mut wanted = u64::MAX << (col % 64);
    for index in col / 64..words {
        work::count(1);
        let ones = word(index) & wanted;
        if ones != 0 {
            return Some(64 * index + ones.trailing_zeros() as usize);
        }
        wanted = u64::MAX;
    }
    None
}

/// The whole run that holds the one at `col`.
#[inline(always)]
pub(crate) fn run_around(row: &[u64], col: usize) -> Span {
    let end = next_one(col, row.len(), |index| !row[index]).expect("zeros follow the row");
    let mut index = col / 64;
    let mut zeros = !row[index] & ((1 << (col % 64)) - 1);
    while zeros == 0 && index > 0 {
        work::count(1);
        index -= 1;
        zeros = !row[index];
    }
    let start = 64 * (index + 1) - zeros.leading_zeros() as usize;
    Span { start, end }
}
