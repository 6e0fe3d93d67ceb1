//! The generic code with vectors of eight words, as on AVX-512, on any CPU.

use std::array::from_fn;

use maxsq_grid::{BitGrid, Grid, locate, random};
use maxsq_shapes::rectangle_stack;

use crate::bisect::Bisect;
use crate::cells::{Bits, Bytes, Cells};
use crate::read_pass::ReadPass;
use crate::rectangle::Largest;
use crate::search::Search;
use crate::simd::{Simd, Task};
use crate::stages::{Advance, Scratch};

#[derive(Clone, Copy)]
struct Wide;

impl Simd for Wide {
    type Vector = [u64; 8];
    const LANES: usize = 8;

    fn call<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }

    fn load_bytes(self, bytes: &[u8]) -> [u64; 8] {
        bytemuck::pod_read_unaligned(&bytes[..64])
    }

    fn store(self, vector: [u64; 8], words: &mut [u64]) {
        words[..8].copy_from_slice(&vector);
    }

    fn and(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        from_fn(|lane| a[lane] & b[lane])
    }

    fn or(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        from_fn(|lane| a[lane] | b[lane])
    }

    fn xor(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        from_fn(|lane| a[lane] ^ b[lane])
    }

    fn add(self, a: [u64; 8], b: [u64; 8]) -> [u64; 8] {
        from_fn(|lane| a[lane].wrapping_add(b[lane]))
    }

    fn shift(self, vector: [u64; 8], bits: u32) -> [u64; 8] {
        vector.map(|word| word >> bits)
    }

    fn shift_left(self, vector: [u64; 8], bits: u32) -> [u64; 8] {
        vector.map(|word| word << bits)
    }

    fn straddle(self, first: [u64; 8], second: [u64; 8]) -> [u64; 8] {
        from_fn(|lane| first[lane] >> 32 | first.get(lane + 1).unwrap_or(&second[0]) << 32)
    }

    fn is_zero(self, vector: [u64; 8]) -> bool {
        vector == [0; 8]
    }

    fn pack(self, cells: &[u8; 64]) -> u64 {
        cells
            .iter()
            .rfold(0, |word, &cell| word << 1 | u64::from(cell != 0))
    }
}

fn assert_exact(cells: impl Cells, grid: &Grid) {
    let search = Search::new(0..grid.rows(), None);
    let found = Advance(cells, search, &mut Scratch::default())
        .run(Wide)
        .best;
    let expected = locate(grid, maxsq_dp_rolling::largest_side(grid));
    assert_eq!(found, expected);
    if let Some(bisect) = Bisect::if_small(cells) {
        let rest = Advance(cells, bisect.run(Wide), &mut Scratch::default()).run(Wide);
        assert_eq!(rest.best, expected);
    }
}

#[test]
fn eight_lanes_are_exact() {
    for cols in [63, 448, 511, 512, 513, 577, 1023, 1024, 1025] {
        for density in [0.1, 0.5, 0.9, 0.96, 0.99] {
            let grid = random(120, cols, density, cols as u32);
            assert_exact(Bytes::from(&grid), &grid);
            assert_exact(Bits::from(&BitGrid::from(&grid)), &grid);
            assert_eq!(Largest(&grid).run(Wide), rectangle_stack(&grid));
            let ones = grid.cells().iter().map(|&cell| u64::from(cell)).sum();
            assert_eq!(ReadPass(grid.cells()).run(Wide), ones);
        }
    }
}
