//! Straight passes over the input: packing it, and merely reading it.

use maxsq_grid::{BitGrid, Grid};

use crate::packing::{PackBlock, RowChoice};
use crate::simd::{MAX_LANES, Simd, Task, prefetch};

/// One core reads memory much faster from several places at once than from one.
pub(crate) const STREAMS: usize = 4;

/// How many bytes ahead each stream prefetches.
const AHEAD: usize = 512;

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
        let mut words = Vec::new();
        if !cells.is_empty() {
            simd.call_placed(PackBlock {
                bytes: cells,
                cols,
                layout: RowChoice::every_row(rows),
                pitch,
                words: &mut words,
            });
            words.truncate(rows * pitch);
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
        let lines = aligned.as_chunks::<64>().0;
        let length = lines.len() / STREAMS;
        let streams: [_; STREAMS] =
            std::array::from_fn(|stream| &lines[stream * length..][..length]);
        let mut ones = byte_sum(head) + byte_sum(&aligned[64 * STREAMS * length..]);
        // Words are added whole; no byte carries into the next within 255 additions.
        let block = 255 / STREAMS;
        for start in (0..length).step_by(block) {
            let mut words = [0; MAX_LANES];
            let mut sums = [simd.load(&words); MAX_LANES];
            for index in start..length.min(start + block) {
                for stream in streams {
                    let line = &stream[index];
                    prefetch(line, AHEAD);
                    for (sum, bytes) in sums.iter_mut().zip(line.chunks_exact(8 * V::LANES)) {
                        *sum = simd.add(*sum, simd.load_bytes(bytes));
                    }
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

/// The sum of a few lines of bytes.
#[inline(always)]
fn byte_sum(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .map(|&byte| u32::from(byte))
        .sum::<u32>()
        .into()
}
