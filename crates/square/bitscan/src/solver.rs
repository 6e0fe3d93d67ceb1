//! The solver for matrices in memory.

use std::sync::Mutex;
use std::time::Instant;

use maxsq_grid::{BitGrid, Grid, Square};
use maxsq_shapes::{Rectangle, rectangle_frequency};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::bands::{share, start_alone};
use crate::bisect::Bisect;
use crate::cells::{Bits, Bytes, Cells};
use crate::helpers::lock;
use crate::packing::Pack;
use crate::read_pass::ReadPass;
use crate::rectangle::Largest;
use crate::search::Search;
use crate::simd::{Cpu, Placed, Placement};
use crate::stages::{Advance, Scratch};
use crate::{Error, MAX_THREADS, Path};

/// Input of fewer bytes is solved before a sleeping thread could help.
const MIN_SHARED_BYTES: usize = 1 << 20;

/// In narrower rows, the fixed cost of a row is more than that of visiting each cell.
const MIN_RECTANGLE_COLS: usize = 12;

/// Finds the largest all-ones square or rectangle. Keep one for many matrices: it holds threads
/// and buffers.
#[derive(Debug)]
pub struct Bitscan {
    cpu: Cpu,
    helpers: Option<ThreadPool>,
    always_shares: bool,
    idle_scratch: Mutex<Vec<Scratch>>,
}

impl Bitscan {
    /// A solver on `path`, or else the best one, with `threads` threads counting the caller's.
    ///
    /// # Errors
    /// If the CPU lacks `path`, `threads` is 0 or past [`MAX_THREADS`], or a thread cannot start.
    pub fn new(path: Option<Path>, threads: usize) -> Result<Self, Error> {
        let cpu = Cpu::new(path)?;
        let helpers = match threads {
            1 => None,
            2..=MAX_THREADS => {
                let pool = ThreadPoolBuilder::new().num_threads(threads - 1).build();
                Some(pool.map_err(|error| Error::Spawn(error.to_string()))?)
            }
            _ => return Err(Error::ThreadCount(threads)),
        };
        Ok(Self {
            cpu,
            helpers,
            always_shares: false,
            idle_scratch: Mutex::default(),
        })
    }

    /// Shares input of any size among the threads, for tests.
    #[doc(hidden)]
    pub fn sharing_small_input(self) -> Self {
        Self {
            always_shares: true,
            ..self
        }
    }

    /// Runs the copy of the hot loops that starts `offset` bytes into a cache line. The portable
    /// path has only one copy.
    ///
    /// # Panics
    /// If `offset` is not one of [`maxsq_grid::placement::OFFSETS`].
    #[doc(hidden)]
    pub fn placed(self, offset: usize) -> Self {
        Self {
            cpu: self.cpu.placed(Placement::new(offset)),
            ..self
        }
    }

    /// The path in use.
    pub fn path(&self) -> Path {
        self.cpu.path()
    }

    /// Runs `f(index)` on each helper thread, from index 0.
    #[doc(hidden)]
    pub fn on_each_helper<T: Send>(&self, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let each = |pool: &ThreadPool| pool.broadcast(|helper| f(helper.index()));
        self.helpers.as_ref().map_or_else(Vec::new, each)
    }

    /// The largest square; of equals the topmost, then the leftmost. `None` if no cell is a one.
    pub fn solve(&self, grid: &Grid) -> Option<Square> {
        self.search(Bytes::from(grid), grid.cells().len())
    }

    /// [`Bitscan::solve`] for one bit a cell.
    pub fn solve_packed(&self, grid: &BitGrid) -> Option<Square> {
        self.search(Bits::from(grid), size_of_val(grid.words()))
    }

    /// The largest rectangle, found on the calling thread; of equal areas the topmost, then the
    /// leftmost, then the widest. `None` if no cell is a one.
    ///
    /// ```
    /// let grid = maxsq_grid::Grid::from_fn(100, 200, |row, col| row >= 30 && col != 50);
    /// let found = maxsq_bitscan::Bitscan::new(None, 1)?.solve_rectangle(&grid).unwrap();
    /// assert_eq!((found.height, found.width, found.top, found.left), (70, 149, 30, 51));
    /// # Ok::<(), maxsq_bitscan::Error>(())
    /// ```
    pub fn solve_rectangle(&self, grid: &Grid) -> Option<Rectangle> {
        if grid.cols() < MIN_RECTANGLE_COLS {
            return rectangle_frequency(grid);
        }
        self.cpu.run(Largest(grid))
    }

    /// Packs a matrix into one bit a cell, on the calling thread.
    pub fn pack(&self, grid: &Grid) -> BitGrid {
        self.cpu.run(Pack(grid))
    }

    /// Reads every byte once, on the calling thread, and returns the number of ones. No solver
    /// that reads the whole matrix can be faster.
    pub fn read_pass(&self, grid: &Grid) -> u64 {
        self.cpu.run(Placed(ReadPass(grid.cells())))
    }

    fn search(&self, cells: impl Cells, bytes: usize) -> Option<Square> {
        let rows = cells.rows();
        let cols = cells.cols();
        let advance = |band| self.advance(cells, band);
        let whole = Search::new(0..rows, None);
        match &self.helpers {
            Some(helpers) if self.always_shares => share(helpers, whole, advance),
            Some(helpers) if bytes >= MIN_SHARED_BYTES => {
                let began = Instant::now();
                let threads = helpers.current_num_threads() + 1;
                let rest = start_alone(rows, threads, || began.elapsed(), advance);
                if rest.is_open(rows, cols) {
                    share(helpers, rest, advance)
                } else {
                    rest.best
                }
            }
            _ => {
                let rest = match Bisect::if_small(cells) {
                    Some(bisect) => self.cpu.run(Placed(bisect)),
                    None => whole,
                };
                if rest.is_open(rows, cols) {
                    advance(rest).best
                } else {
                    rest.best
                }
            }
        }
    }

    fn advance(&self, cells: impl Cells, search: Search) -> Search {
        let mut scratch = lock(&self.idle_scratch).pop().unwrap_or_default();
        let search = self.cpu.run(Advance(cells, search, &mut scratch));
        lock(&self.idle_scratch).push(scratch);
        search
    }
}
