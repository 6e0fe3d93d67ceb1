//! One input, with the forms that solvers take it in and the answers that they must give.

use std::cell::OnceCell;

use maxsq_bitscan::{Bitscan, Path};
use maxsq_grid::{BitGrid, ColMajorGrid, Grid, RandomCells, Volume, locate};
use maxsq_record::Size;

use crate::generator::Generator;

enum Cells {
    Flat(Grid),
    Volume(Volume),
}

/// Conversions and answers are made on first use, which is never inside a measured region.
pub struct Matrix {
    cells: Cells,
    /// How a person gets this very input.
    pub origin: String,
    columns: OnceCell<ColMajorGrid>,
    bits: OnceCell<BitGrid>,
    answers: [OnceCell<u64>; 5],
}

impl Matrix {
    fn new(cells: Cells, origin: String) -> Self {
        Self {
            cells,
            origin,
            columns: OnceCell::new(),
            bits: OnceCell::new(),
            answers: Default::default(),
        }
    }

    pub fn flat(grid: Grid, origin: String) -> Self {
        Self::new(Cells::Flat(grid), origin)
    }

    pub fn solid(volume: Volume, origin: String) -> Self {
        Self::new(Cells::Volume(volume), origin)
    }

    pub fn generated(pattern: Generator, size: Size, density: f64, seed: u32) -> Self {
        let rows = size.rows as usize;
        let cols = size.cols as usize;
        if let Some(depth) = size.depth {
            let mut random = RandomCells::new(density, seed);
            let cells = (0..size.cells()).map(|_| u8::from(random.draw())).collect();
            let origin = format!("the random {size} volume of density {density} and seed {seed}");
            return Self::solid(Volume::new(depth as usize, rows, cols, cells), origin);
        }
        let flag = if pattern == Generator::RANDOM {
            String::new()
        } else {
            format!(" --pattern {}", pattern.name())
        };
        let origin = format!(
            "the matrix from `maxsq generate --rows {rows} --cols {cols} --density {density} --seed {seed}{flag} --out input.txt`"
        );
        Self::flat(pattern.generate(rows, cols, density, seed), origin)
    }

    pub fn size(&self) -> Size {
        match &self.cells {
            Cells::Flat(grid) => Size::flat(grid.rows() as u64, grid.cols() as u64),
            Cells::Volume(volume) => Size::volume(
                volume.depth() as u64,
                volume.rows() as u64,
                volume.cols() as u64,
            ),
        }
    }

    pub fn density(&self) -> f64 {
        self.ones() as f64 / self.size().cells() as f64
    }

    fn ones(&self) -> u64 {
        let cells = match &self.cells {
            Cells::Flat(grid) => grid.cells(),
            Cells::Volume(volume) => volume.cells(),
        };
        cells.iter().map(|&cell| u64::from(cell)).sum()
    }

    pub fn grid(&self) -> &Grid {
        match &self.cells {
            Cells::Flat(grid) => grid,
            Cells::Volume(_) => unreachable!("an experiment gives volumes to cube solvers alone"),
        }
    }

    pub fn volume(&self) -> &Volume {
        match &self.cells {
            Cells::Volume(volume) => volume,
            Cells::Flat(_) => unreachable!("an experiment gives cube solvers volumes alone"),
        }
    }

    pub fn columns(&self) -> &ColMajorGrid {
        self.columns.get_or_init(|| self.grid().into())
    }

    pub fn bits(&self) -> &BitGrid {
        self.bits.get_or_init(|| self.grid().into())
    }

    /// A digest of the cells as they are now, to notice foreign code that changes them.
    pub fn checksum(&self) -> u64 {
        // The compiler takes the cells to be constant, and must not reuse an earlier digest.
        let (lines, rest) = std::hint::black_box(self.grid().cells()).as_chunks::<64>();
        let mix = |digest: u64, word: u64| {
            (digest ^ word)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(23)
        };
        // Each lane waits only for its own multiplication.
        let mut lanes = [1; 8];
        for line in lines {
            for (lane, &word) in lanes.iter_mut().zip(line.as_chunks::<8>().0) {
                *lane = mix(*lane, u64::from_le_bytes(word));
            }
        }
        let rest = rest.iter().map(|&cell| cell.into());
        lanes.into_iter().chain(rest).fold(1, mix)
    }

    /// The right answer. No solver is checked against itself alone.
    pub fn answer(&self, objective: Objective) -> u64 {
        *self.answers[objective as usize].get_or_init(|| match objective {
            Objective::Square => certified_side(self.grid()),
            Objective::Rectangle => {
                let methods = [
                    maxsq_shapes::rectangle_stack,
                    maxsq_shapes::rectangle_frequency,
                ];
                self.agreed(methods.map(|method| {
                    method(self.grid()).map_or(0, |found| found.height * found.width)
                }))
            }
            Objective::Cube => {
                let methods = [maxsq_shapes::cube_dp, maxsq_shapes::cube_frequency];
                self.agreed(
                    methods.map(|method| method(self.volume()).map_or(0, |found| found.side)),
                )
            }
            Objective::LongestRun => longest_vertical_run(self.grid()),
            Objective::Ones => self.ones(),
        })
    }

    fn agreed(&self, [one, other]: [usize; 2]) -> u64 {
        assert_eq!(one, other, "two exact methods disagree on {}", self.origin);
        one as u64
    }
}

/// What a solver's answer means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Square,
    Rectangle,
    Cube,
    LongestRun,
    Ones,
}

/// The side for which a square can be shown, while none of the next side can.
fn certified_side(grid: &Grid) -> u64 {
    // Any solver may propose the side. Wide vectors could slow the clock for the calls that follow.
    let solver = Bitscan::new(Some(Path::Portable), 1).expect("every machine has this path");
    let side = solver.solve(grid).map_or(0, |square| square.side);
    assert!(
        side == 0 || locate(grid, side).is_some(),
        "no square of side {side} exists"
    );
    assert!(
        locate(grid, side + 1).is_none(),
        "a square larger than {side} exists"
    );
    side as u64
}

fn longest_vertical_run(grid: &Grid) -> u64 {
    let mut runs = vec![0_u32; grid.cols()];
    let mut longest = 0;
    for row in 0..grid.rows() {
        for (run, &cell) in runs.iter_mut().zip(grid.row(row)) {
            *run = (*run + 1) * u32::from(cell);
            longest = longest.max(*run);
        }
    }
    longest.into()
}
