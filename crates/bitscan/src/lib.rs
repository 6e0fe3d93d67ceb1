//! Largest all-ones square with bit masks, vector instructions and threads.

mod error;
mod path;
mod simd;

use maxsq_grid::{BitGrid, Grid, Square};

pub use error::Error;
pub use path::Path;

/// The most threads that a solver takes.
pub const MAX_THREADS: usize = 1024;

fn checked(path: Option<Path>) -> Result<Path, Error> {
    let path = path.unwrap_or_else(Path::best);
    simd::cpu_has(path)
        .then_some(path)
        .ok_or(Error::MissingPath(path))
}

/// The solver.
#[derive(Debug)]
pub struct Bitscan {
    path: Path,
    helpers: Option<rayon::ThreadPool>,
}

impl Bitscan {
    /// A solver on `path`, or on the best one, with `threads` threads counting the caller's.
    pub fn new(path: Option<Path>, threads: usize) -> Result<Self, Error> {
        let path = checked(path)?;
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::ThreadCount(threads));
        }
        let pool = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads - 1)
                .build()
        };
        let helpers = (threads > 1)
            .then(pool)
            .transpose()
            .map_err(|error| Error::Spawn(error.to_string()))?;
        Ok(Self { path, helpers })
    }

    /// The path in use.
    pub fn path(&self) -> Path {
        self.path
    }

    /// Runs `f(index)` on each helper thread, from index 0.
    #[doc(hidden)]
    pub fn on_each_helper<T: Send>(&self, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
        self.helpers
            .as_ref()
            .map_or_else(Vec::new, |pool| pool.broadcast(|helper| f(helper.index())))
    }

    /// The largest square: topmost, then leftmost.
    pub fn solve(&self, grid: &Grid) -> Option<Square> {
        let mut stream = Stream::start(grid.cols());
        (0..grid.rows()).for_each(|row| stream.push_bytes(grid.row(row)));
        stream.finish()
    }

    /// The same for a packed matrix.
    pub fn solve_packed(&self, grid: &BitGrid) -> Option<Square> {
        let mut stream = Stream::start(grid.cols());
        (0..grid.rows()).for_each(|row| stream.push_bits(grid.row(row)));
        stream.finish()
    }

    /// Packs a matrix into one bit a cell.
    pub fn pack(&self, grid: &Grid) -> BitGrid {
        grid.into()
    }

    /// Reads every byte once, and returns the number of ones.
    pub fn read_pass(&self, grid: &Grid) -> u64 {
        grid.cells().iter().map(|&cell| u64::from(cell)).sum()
    }
}

/// Takes rows one at a time, in memory proportional to the width.
#[derive(Debug)]
pub struct Stream {
    heights: Vec<usize>,
    rows: usize,
    best: Option<Square>,
}

impl Stream {
    /// Starts a matrix of `cols` columns.
    pub fn new(cols: usize, path: Option<Path>) -> Result<Self, Error> {
        checked(path)?;
        if cols > maxsq_grid::MAX_SIDE {
            return Err(Error::TooWide(cols));
        }
        Ok(Self::start(cols))
    }

    fn start(cols: usize) -> Self {
        Self {
            heights: vec![0; cols],
            rows: 0,
            best: None,
        }
    }

    fn push(&mut self, is_one: impl Fn(usize) -> bool) {
        self.rows += 1;
        let side = self.best.map_or(0, |square| square.side) + 1;
        let (mut run, mut found) = (0, false);
        for (col, height) in self.heights.iter_mut().enumerate() {
            *height = if is_one(col) { *height + 1 } else { 0 };
            run = if *height >= side { run + 1 } else { 0 };
            if run == side && !found {
                found = true;
                self.best = Some(Square {
                    side,
                    top: self.rows - side,
                    left: col + 1 - side,
                });
            }
        }
    }

    /// Adds a row of one byte a cell; any non-zero byte is a one. Panics on a wrong length.
    pub fn push_bytes(&mut self, row: &[u8]) {
        assert_eq!(row.len(), self.heights.len());
        self.push(|col| row[col] != 0);
    }

    /// Adds a row in the form of [`BitGrid::row`]. Panics on a wrong length.
    pub fn push_bits(&mut self, row: &[u64]) {
        assert_eq!(row.len(), self.heights.len().div_ceil(64));
        self.push(|col| row[col / 64] >> (col % 64) & 1 == 1);
    }

    /// Adds a row of a raw PBM; `invert` makes stored 0 the one-cell. Panics on a wrong length.
    pub fn push_pbm(&mut self, row: &[u8], invert: bool) {
        assert_eq!(row.len(), self.heights.len().div_ceil(8));
        self.push(|col| (row[col / 8] >> (7 - col % 8) & 1 == 1) != invert);
    }

    /// The largest square: topmost, then leftmost.
    pub fn finish(self) -> Option<Square> {
        self.best
    }
}
