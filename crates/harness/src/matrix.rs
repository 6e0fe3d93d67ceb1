//! One input, with the forms that solvers take it in and the answers that they must give.

use std::cell::OnceCell;

use maxsq_grid::structured::Pattern;
use maxsq_grid::{BitGrid, ColMajorGrid, Grid, RandomCells, Volume, locate};
use maxsq_record::{Role, Shape, Size, Solver};

enum Cells {
    Flat(Grid),
    Volume(Volume),
}

/// Conversions and answers are made on first use, which is never inside a measured region.
pub(crate) struct Matrix {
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

    pub fn loaded(matrix: maxsq_formats::Matrix, origin: String) -> Self {
        match matrix {
            maxsq_formats::Matrix::Flat(grid) => Self::flat(grid, origin),
            maxsq_formats::Matrix::Volume(volume) => Self::new(Cells::Volume(volume), origin),
        }
    }

    pub fn generated(pattern: Pattern, size: Size, density: f64, seed: u32) -> Self {
        let (rows, cols) = (size.rows as usize, size.cols as usize);
        if let Some(depth) = size.depth {
            let mut random = RandomCells::new(density, seed);
            let cells = (0..size.cells()).map(|_| u8::from(random.draw())).collect();
            let origin = format!("the random {size} volume of density {density} and seed {seed}");
            return Self::new(
                Cells::Volume(Volume::new(depth as usize, rows, cols, cells)),
                origin,
            );
        }
        let flag = if pattern == Pattern::Random {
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
            Cells::Volume(volume) => Size {
                depth: Some(volume.depth() as u64),
                rows: volume.rows() as u64,
                cols: volume.cols() as u64,
            },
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
            Cells::Volume(_) => unreachable!("a design gives volumes to cube solvers alone"),
        }
    }

    pub fn volume(&self) -> &Volume {
        match &self.cells {
            Cells::Volume(volume) => volume,
            Cells::Flat(_) => unreachable!("a design gives cube solvers volumes alone"),
        }
    }

    pub fn columns(&self) -> &ColMajorGrid {
        self.columns.get_or_init(|| self.grid().into())
    }

    pub fn bits(&self) -> &BitGrid {
        self.bits.get_or_init(|| self.grid().into())
    }

    /// What `solver` must answer. No solver is checked against itself alone.
    pub fn answer(&self, solver: &Solver) -> u64 {
        let question = Question::of(solver);
        *self.answers[question as usize].get_or_init(|| match question {
            Question::Square => certified_side(self.grid()),
            Question::Rectangle => {
                let methods = [
                    maxsq_shapes::rectangle_stack,
                    maxsq_shapes::rectangle_frequency,
                ];
                self.agreed(methods.map(|method| {
                    method(self.grid()).map_or(0, |found| found.height * found.width)
                }))
            }
            Question::Cube => {
                let methods = [maxsq_shapes::cube_dp, maxsq_shapes::cube_frequency];
                self.agreed(
                    methods.map(|method| method(self.volume()).map_or(0, |found| found.side)),
                )
            }
            Question::LongestRun => longest_vertical_run(self.grid()),
            Question::Ones => self.ones(),
        })
    }

    fn agreed(&self, [one, other]: [usize; 2]) -> u64 {
        assert_eq!(one, other, "two exact methods disagree on {}", self.origin);
        one as u64
    }
}

/// What a solver's answer means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Square,
    Rectangle,
    Cube,
    LongestRun,
    Ones,
}

impl Question {
    pub fn of(solver: &Solver) -> Self {
        // A twin has the role of a control, so the registry tells what it is a twin of.
        let role =
            crate::registry::find(&solver.base).map_or(Role::Solver, |entry| entry.solver().role);
        match (role, solver.shape) {
            (Role::Probe, _) => Self::LongestRun,
            (Role::Floor, _) => Self::Ones,
            (_, Shape::Square) => Self::Square,
            (_, Shape::Rectangle) => Self::Rectangle,
            (_, Shape::Cube) => Self::Cube,
        }
    }
}

/// The side for which a square can be shown, while none of the next side can.
fn certified_side(grid: &Grid) -> u64 {
    let side = maxsq_dp_rolling::largest_side(grid);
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
