//! Every form of input gives the reference's square and rectangle, on every path.

use std::cmp::Reverse;

use maxsq_bitscan::{Bitscan, Path, RectangleStream, Stream, hard};
use maxsq_grid::placement::OFFSETS;
use maxsq_grid::structured::Pattern;
use maxsq_grid::{BitGrid, Grid, RandomCells, Square, locate, random, suite};
use maxsq_shapes::{Rectangle, rectangle_stack};

/// Debug builds for AArch64 also run under an emulator, so they take only every fifth matrix. That
/// still leaves two at each width.
const STRIDE: usize = if cfg!(all(target_arch = "aarch64", debug_assertions)) {
    5
} else {
    1
};

/// The answer by dynamic programming, which shares no code with this crate.
fn reference(grid: &Grid) -> Option<Square> {
    locate(grid, maxsq_dp_rolling::largest_side(grid))
}

/// A PBM row whose padding bits would count as ones if they were read.
fn pbm(row: &[u8], invert: bool) -> Vec<u8> {
    let byte = |cells: &[u8]| (0..8).fold(0, |byte, bit| byte << 1 | cells.get(bit).unwrap_or(&1));
    row.chunks(8)
        .map(|cells| if invert { !byte(cells) } else { byte(cells) })
        .collect()
}

/// Streams a matrix to both solvers, changing the form from row to row.
fn streamed(path: Path, grid: &Grid, bits: &BitGrid) -> (Option<Square>, Option<Rectangle>) {
    let mut squares = Stream::new(grid.cols(), Some(path)).unwrap();
    let mut rectangles = RectangleStream::new(grid.cols(), Some(path)).unwrap();
    for row in 0..grid.rows() {
        let cells = grid.row(row);
        match row % 4 {
            0 => {
                squares.push_bits(bits.row(row));
                rectangles.push_bits(bits.row(row));
            }
            1 => {
                let any_byte = cells.iter().zip((1..=255).cycle());
                let bytes: Vec<_> = any_byte.map(|(cell, byte)| cell * byte).collect();
                squares.push_bytes(&bytes);
                rectangles.push_bytes(&bytes);
            }
            form => {
                let bytes = pbm(cells, form == 3);
                squares.push_pbm(&bytes, form == 3);
                rectangles.push_pbm(&bytes, form == 3);
            }
        }
    }
    (squares.finish(), rectangles.finish())
}

/// Tries every corner and height, each at its greatest width.
fn brute_force_rectangle(grid: &Grid) -> Option<Rectangle> {
    let rank = |r: Rectangle| (r.area(), Reverse((r.top, r.left)), r.width);
    let mut best = None;
    for left in 0..grid.cols() {
        let ones_from_left = |row| {
            grid.row(row)[left..]
                .iter()
                .take_while(|&&cell| cell == 1)
                .count()
        };
        let widths: Vec<_> = (0..grid.rows()).map(ones_from_left).collect();
        for top in 0..grid.rows() {
            let mut width = usize::MAX;
            for (height, &ones) in (1..).zip(&widths[top..]).take_while(|&(_, &ones)| ones > 0) {
                width = width.min(ones);
                let rival = Rectangle {
                    height,
                    width,
                    top,
                    left,
                };
                if best.map(rank) < Some(rank(rival)) {
                    best = Some(rival);
                }
            }
        }
    }
    best
}

fn assert_exact(
    solver: &Bitscan,
    banded: &Bitscan,
    grid: &Grid,
    expected: Option<Square>,
    rectangle: Option<Rectangle>,
) {
    let case = (solver.path(), grid.rows(), grid.cols());
    let bits = solver.pack(grid);
    assert!(bits == BitGrid::from(grid), "pack {case:?}");
    assert_eq!(solver.solve(grid), expected, "bytes {case:?}");
    assert_eq!(solver.solve_packed(&bits), expected, "bits {case:?}");
    assert_eq!(
        streamed(solver.path(), grid, &bits),
        (expected, rectangle),
        "stream {case:?}"
    );
    assert_eq!(
        solver.solve_rectangle(grid),
        rectangle,
        "rectangle {case:?}"
    );
    // A small matrix has a stage of its own, unless it is shared.
    assert_eq!(banded.solve(grid), expected, "bytes in bands {case:?}");
    assert_eq!(
        banded.solve_packed(&bits),
        expected,
        "bits in bands {case:?}"
    );
    let ones = grid.cells().iter().map(|&cell| u64::from(cell)).sum();
    assert_eq!(solver.read_pass(grid), ones, "read pass {case:?}");
}

/// Noise with rectangles of ones of about `side`, so that ties and near misses abound.
fn patches(rows: usize, cols: usize, side: usize, seed: u32) -> Grid {
    let mut bits = RandomCells::new(0.5, seed);
    let mut below = |bound: usize| (0..20).fold(0, |n, _| 2 * n + usize::from(bits.draw())) % bound;
    let mut cells = random(rows, cols, [0.0, 0.3, 0.6][below(3)], seed)
        .cells()
        .to_vec();
    for _ in 0..1 + below(12) {
        let top = below(rows);
        let left = below(cols);
        let height = side + below(3);
        let width = side + below(3);
        for row in cells.chunks_mut(cols).skip(top).take(height) {
            row[left..cols.min(left + width)].fill(1);
        }
    }
    Grid::new(rows, cols, cells)
}

/// Matrices too large for brute force.
fn larger_cases() -> impl Iterator<Item = Grid> {
    const DENSITIES: [f64; 6] = [0.3, 0.8, 0.95, 0.99, 0.998, 1.0];
    let boundaries = [192, 256, 320, 512, 576, 1024]
        .into_iter()
        .flat_map(|at| at - 2..at + 3);
    let widths = (1..135).chain(boundaries).flat_map(|cols| {
        let noise = DENSITIES.map(|density| random(70, cols, density, cols as u32));
        let at_the_edge = [2, 9, 17, 33, 65]
            .map(|side| Grid::from_fn(70, cols, |row, col| row > 1 && col + side >= cols));
        noise.into_iter().chain(at_the_edge)
    });
    let sides = (1..72).chain(126..131).chain(254..259).flat_map(|side| {
        (0..4).map(move |seed| patches(20 + 5 * side, 150 + 2 * side, side, 4 * side as u32 + seed))
    });
    // Tall enough for a stream to search, and drop rows, many times.
    let tall = [0.5, 0.9, 0.98, 0.995, 0.999, 0.9999].map(|density| random(2500, 330, density, 7));
    // A stream keeps only runs once the side is past 256; these squares come after that.
    let late = (0..6).map(|seed| {
        let below = patches(1600, 900, 262, seed);
        Grid::from_fn(1600, 900, |row, col| {
            row.max(col) < 260 || below.get(row, col)
        })
    });
    // Runs so many that the climb sifts, above squares that the sift must keep.
    let sifted = (0..6).map(|seed| {
        let noise = random(400, 3000, 0.97, seed + 50);
        let squares = patches(400, 3000, 44, seed);
        Grid::from_fn(400, 3000, |row, col| {
            row.max(col) < 43 || noise.get(row, col) || squares.get(row, col)
        })
    });
    let patterns = Pattern::ALL.into_iter().flat_map(|pattern| {
        [0.1, 0.5, 0.75, 0.9, 0.98].map(|density| pattern.generate(140, 700, density, 3))
    });
    // Rectangles of one area in several shapes, which may end in any order, and touch.
    let ties = (0..120).map(|seed: usize| {
        let scale = [1, 2, 5, 13][seed % 4];
        let placed = [1, 2, 3, 4, 6, 12].map(|height| {
            let top = seed * (height + 6) % 5;
            let left = seed * height % 31;
            (
                scale * top..scale * (top + height),
                scale * left..scale * (left + 12 / height),
            )
        });
        Grid::from_fn(16 * scale, 43 * scale, |row, col| {
            placed
                .iter()
                .any(|(rows, cols)| rows.contains(&row) && cols.contains(&col))
        })
    });
    // Around the most rows of a small matrix, with a square on the last ones.
    let tallest_small = (511..514).flat_map(|rows| {
        [3, 20, 32, 33, 34].map(|side| {
            let noise = random(rows, 512, 0.2, side as u32);
            Grid::from_fn(rows, 512, |row, col| {
                (row + side >= rows && col + side >= 512) || noise.get(row, col)
            })
        })
    });
    widths
        .chain(tallest_small)
        .chain(patterns)
        .chain(ties)
        .chain(late)
        .chain(sifted)
        .chain(sides)
        .chain(tall)
        .chain(
            hard::INPUTS
                .iter()
                .flat_map(|(_, make)| [300, 520].map(make)),
        )
}

fn assert_path_is_exact(path: Path) {
    let solvers = OFFSETS.map(|offset| Bitscan::new(Some(path), 1).unwrap().placed(offset));
    let banded = Bitscan::new(Some(path), 2).unwrap().sharing_small_input();
    let small = suite::cases().step_by(STRIDE).map(|grid| {
        (
            suite::brute_force(&grid),
            brute_force_rectangle(&grid),
            grid,
        )
    });
    let larger = larger_cases()
        .step_by(STRIDE)
        .map(|grid| (reference(&grid), rectangle_stack(&grid), grid));
    for ((square, rectangle, grid), solver) in small.chain(larger).zip(solvers.iter().cycle()) {
        assert_exact(solver, &banded, &grid, square, rectangle);
    }
}

#[test]
fn portable_is_exact() {
    assert_path_is_exact(Path::Portable);
}

/// The path that users of this CPU get. Each other one has a test that fails where it is missing.
#[test]
#[cfg(target_arch = "x86_64")]
fn the_best_path_is_exact() {
    assert_path_is_exact(Path::best());
}

#[test]
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
fn neon_is_exact() {
    assert_path_is_exact(Path::Neon);
}

#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs a CPU with AVX2"]
fn avx2_is_exact() {
    assert_path_is_exact(Path::Avx2);
}

#[test]
#[cfg(target_arch = "x86_64")]
#[ignore = "needs a CPU with AVX-512"]
fn avx512_is_exact() {
    assert_path_is_exact(Path::Avx512);
}

#[test]
fn a_side_may_pass_sixteen_bits() {
    let side = 65_540;
    let top = 3;
    let left = 70;
    let cols = left + side + 1;
    let ones = BitGrid::from(&Grid::from_fn(1, cols, |_, col| col >= left));
    let mut stream = Stream::new(cols, None).unwrap();
    (0..top).for_each(|_| stream.push_bytes(&vec![0; cols]));
    (0..side).for_each(|_| stream.push_bits(ones.row(0)));
    assert_eq!(stream.finish(), Some(Square { side, top, left }));
}

#[test]
fn a_rectangle_may_pass_sixteen_bits_either_way() {
    let solver = Bitscan::new(None, 1).unwrap();
    for (height, width) in [(65_540, 2), (2, 65_540)] {
        let grid = Grid::from_fn(height + 3, width + 50, |row, col| row >= 3 && col >= 50);
        let expected = Rectangle {
            height,
            width,
            top: 3,
            left: 50,
        };
        assert_eq!(solver.solve_rectangle(&grid), Some(expected));
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
#[ignore = "needs 600 MB of memory"]
fn a_side_may_pass_sixteen_bits_on_every_path() {
    let side = 65_540_usize;
    let top = 1;
    let left = 64;
    let pitch = (left + side).div_ceil(64);
    let mut words = vec![u64::MAX; (top + side) * pitch];
    words[..pitch].fill(0);
    words.iter_mut().step_by(pitch).for_each(|word| *word = 0);
    let bits = BitGrid::new(top + side, left + side, words);
    for path in Path::available() {
        let found = Bitscan::new(Some(path), 2).unwrap().solve_packed(&bits);
        assert_eq!(found, Some(Square { side, top, left }), "{path}");
    }
}

#[test]
fn threads_find_the_same_square() {
    let solvers =
        [2, 3, 7].map(|threads| Bitscan::new(None, threads).unwrap().sharing_small_input());
    let across_bands = (0..60).map(|seed| patches(400, 150, 1 + 2 * seed as usize, seed));
    let hard = hard::INPUTS.iter().map(|(_, make)| make(300));
    for grid in suite::every_matrix(2)
        .chain(suite::assorted(60))
        .chain(across_bands)
        .chain(hard)
    {
        let expected = reference(&grid);
        let bits = BitGrid::from(&grid);
        for solver in &solvers {
            assert_eq!(solver.solve(&grid), expected);
            assert_eq!(solver.solve_packed(&bits), expected);
        }
    }
}

#[test]
fn threads_take_over_from_a_search_that_starts_alone() {
    let solver = Bitscan::new(None, 2).unwrap();
    for (seed, side) in (0..).zip([3, 12, 30, 70, 200, 600]).step_by(STRIDE) {
        let grid = patches(3000, 1200, side, seed);
        assert_eq!(solver.solve(&grid), reference(&grid), "side {side}");
    }
}
