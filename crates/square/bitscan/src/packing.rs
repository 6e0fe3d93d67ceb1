//! Packs chosen rows of a matrix of bytes, as fast as memory gives them.

use maxsq_grid::{BitGrid, Grid};

use crate::simd::{Simd, Task, prefetch};
use crate::work;

/// One core reads memory much faster from several places at once than from one.
pub(crate) const STREAMS: usize = 4;

/// How many cache lines ahead each stream prefetches.
const AHEAD: usize = 8;

/// Packs the first 64 cells, or as many as there are.
#[inline(always)]
pub(crate) fn pack_first<V: Simd>(simd: V, cells: &[u8]) -> u64 {
    match cells.first_chunk() {
        Some(cells) => simd.pack(cells),
        None => simd.pack(&padded(cells)),
    }
}

/// The end of an input, with zeros after it.
#[cold]
pub(crate) fn padded<T: Copy + Default, const N: usize>(values: &[T]) -> [T; N] {
    let mut padded = [T::default(); N];
    padded[..values.len()].copy_from_slice(values);
    padded
}

/// Packs a whole matrix.
pub(crate) struct Pack<'a>(pub(crate) &'a Grid);

impl Task for Pack<'_> {
    type Output = BitGrid;

    #[inline(always)]
    fn run<V: Simd>(self, simd: V) -> BitGrid {
        let cells = self.0.cells();
        let rows = self.0.rows();
        let cols = self.0.cols();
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

/// Output row `i` is the AND of the `merged` rows from row `i * step`.
#[derive(Clone, Copy)]
pub(crate) struct RowChoice {
    pub(crate) outputs: usize,
    pub(crate) step: usize,
    pub(crate) merged: usize,
}

impl RowChoice {
    #[inline(always)]
    pub(crate) fn every_row(outputs: usize) -> Self {
        Self {
            outputs,
            step: 1,
            merged: 1,
        }
    }
}

/// Writes rows `pitch` words apart. Words between the rows stay as they were, or become zeros.
pub(crate) struct PackBlock<'a> {
    /// The matrix from the first row to read.
    pub(crate) bytes: &'a [u8],
    pub(crate) cols: usize,
    pub(crate) layout: RowChoice,
    pub(crate) pitch: usize,
    pub(crate) words: &'a mut Vec<u64>,
}

impl Task for PackBlock<'_> {
    type Output = ();

    // Each stream takes a band of the outputs, since memory is fastest where it is read straight
    // on.
    #[inline(always)]
    fn run<V: Simd>(self, simd: V) {
        let Self {
            bytes,
            cols,
            layout,
            pitch,
            words,
        } = self;
        let RowChoice {
            outputs,
            step,
            merged,
        } = layout;
        work::count(outputs * merged * cols.div_ceil(64));
        let band = outputs.div_ceil(STREAMS);
        let length = STREAMS * band * pitch;
        if words.len() < length {
            *words = vec![0; length];
        }
        let mut rest = words.as_mut_slice();
        let mut bands: [&mut [u64]; STREAMS] = Default::default();
        for words in &mut bands {
            (*words, rest) = rest.split_at_mut(band * pitch);
        }
        for output in 0..band {
            let combs_to_next = if output + 1 < band {
                1
            } else {
                (STREAMS - 1) * band + 1
            };
            for tooth in 0..merged {
                let rows_to_next = if tooth + 1 < merged {
                    1
                } else {
                    combs_to_next * step - tooth
                };
                let mut rows: [&[u8]; STREAMS] = Default::default();
                let mut words: [&mut [u64]; STREAMS] = Default::default();
                for (stream, band_words) in bands.iter_mut().enumerate() {
                    let row = (stream * band + output).min(outputs - 1) * step + tooth;
                    rows[stream] = &bytes[row * cols..];
                    words[stream] = &mut band_words[output * pitch..][..cols.div_ceil(64)];
                }
                let skip = (rows_to_next - 1) * cols;
                if tooth == 0 {
                    pack_rows::<V, false>(simd, rows, cols, skip, words);
                } else {
                    pack_rows::<V, true>(simd, rows, cols, skip, words);
                }
            }
        }
    }
}

/// Packs each row into its words, or ANDs it to them. Its stream goes on `skip` bytes after it.
#[inline(always)]
fn pack_rows<V: Simd, const AND: bool>(
    simd: V,
    rows: [&[u8]; STREAMS],
    cols: usize,
    skip: usize,
    mut words: [&mut [u64]; STREAMS],
) {
    let whole = cols / 64;
    let mut lines: [&[[u8; 64]]; STREAMS] = Default::default();
    for stream in 0..STREAMS {
        lines[stream] = &rows[stream].as_chunks().0[..whole];
        assert!(words[stream].len() >= whole);
    }
    let merge = |word: &mut u64, ones: u64| *word = if AND { *word & ones } else { ones };
    // The first loop has a constant lead, which leaves it enough registers.
    let turn = if skip == 0 {
        whole
    } else {
        whole.saturating_sub(AHEAD)
    };
    for index in 0..turn {
        for (lines, words) in lines.iter().zip(&mut words) {
            prefetch(&lines[index], 64 * AHEAD);
            merge(&mut words[index], simd.pack(&lines[index]));
        }
    }
    let lead = 64 * AHEAD + skip;
    for index in turn..whole {
        for (lines, words) in lines.iter().zip(&mut words) {
            prefetch(&lines[index], lead);
            merge(&mut words[index], simd.pack(&lines[index]));
        }
    }
    if !cols.is_multiple_of(64) {
        for (cells, words) in rows.iter().zip(&mut words) {
            prefetch(cells, 64 * whole + lead);
            let ones = pack_first(simd, &cells[64 * whole..]);
            merge(&mut words[whole], ones & ((1 << (cols % 64)) - 1));
        }
    }
}
