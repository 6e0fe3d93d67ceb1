//! Straight passes over the input: packing it, and merely reading it.

use maxsq_grid::{BitGrid, Grid};

use crate::simd::{MAX_LANES, Simd, Task, prefetch};
use crate::work;

/// How many bytes ahead a straight pass prefetches.
pub(crate) const AHEAD: usize = 2048;

/// Packs the first 64 cells, or as many as there are.
#[inline(always)]
pub(crate) fn pack_first<V: Simd>(simd: V, cells: &[u8]) -> u64 {
    match cells.first_chunk() {
        Some(cells) => simd.pack(cells),
        None => simd.pack(&padded(cells)),
    }
}

#[cold]
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut padded = [0; N];
    padded[..bytes.len()].copy_from_slice(bytes);
    padded
}

/// Packs the first `cols` of `cells`, prefetching `ahead` bytes on.
#[inline(always)]
pub(crate) fn pack_row<V: Simd>(
    simd: V,
    cells: &[u8],
    cols: usize,
    ahead: usize,
    words: &mut [u64],
) {
    work::count(words.len());
    let (whole, rest) = cells[..cols].as_chunks();
    for (word, cells) in words.iter_mut().zip(whole) {
        prefetch(cells, ahead);
        *word = simd.pack(cells);
    }
    prefetch(rest, ahead);
    if !rest.is_empty() {
        prefetch(rest, ahead + rest.len() - 1);
        words[whole.len()] =
            pack_first(simd, &cells[cols - rest.len()..]) & ((1 << rest.len()) - 1);
    }
}

/// Turns a raw PBM row, whose first cell is a byte's highest bit, into words.
#[inline(always)]
pub(crate) fn unpack_pbm(bytes: &[u8], invert: bool, words: &mut [u64]) {
    let flip = if invert { u64::MAX } else { 0 };
    let (whole, rest) = bytes.as_chunks();
    for (word, &bytes) in words.iter_mut().zip(whole) {
        *word = u64::from_be_bytes(bytes).reverse_bits() ^ flip;
    }
    if !rest.is_empty() {
        words[whole.len()] = u64::from_be_bytes(padded(rest)).reverse_bits() ^ flip;
    }
}

pub(crate) struct Pack<'a>(pub(crate) &'a Grid);

impl Task for Pack<'_> {
    type Output = BitGrid;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> BitGrid {
        let (cells, rows, cols) = (self.0.cells(), self.0.rows(), self.0.cols());
        let pitch = cols.div_ceil(64);
        let mut words = vec![0; rows * pitch];
        for (row, words) in words.chunks_exact_mut(pitch.max(1)).enumerate() {
            pack_row(simd, &cells[row * cols..], cols, AHEAD, words);
        }
        BitGrid::new(rows, cols, words)
    }
}

/// Sums bytes that are 0 or 1.
pub(crate) struct ReadPass<'a>(pub(crate) &'a [u8]);

impl Task for ReadPass<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> u64 {
        let (head, aligned) = self
            .0
            .split_at(self.0.as_ptr().align_offset(64).min(self.0.len()));
        let (lines, tail) = aligned.as_chunks::<64>();
        let mut ones = byte_sum(head) + byte_sum(tail);
        let vectors = MAX_LANES / V::LANES;
        // Words are added whole; no byte carries into the next within 255 additions.
        for lines in lines.chunks(255) {
            let mut words = [0; MAX_LANES];
            let mut sums = [simd.load(&words); MAX_LANES];
            for line in lines {
                prefetch(line, AHEAD);
                for (index, sum) in sums[..vectors].iter_mut().enumerate() {
                    *sum = simd.add(*sum, simd.load_bytes(&line[8 * V::LANES * index..]));
                }
            }
            for (&sum, words) in sums.iter().zip(words.chunks_exact_mut(V::LANES)) {
                simd.store(sum, words);
            }
            ones += byte_sum(bytemuck::cast_slice(&words));
        }
        ones
    }
}

/// The sum of at most 64 bytes.
#[inline(always)]
fn byte_sum(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .map(|&byte| u32::from(byte))
        .sum::<u32>()
        .into()
}
