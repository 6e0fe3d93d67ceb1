//! Runs a solver from a shared library, through the C interface in maxsq.h.
//!
//! The library is code that the experiment asked for. It runs in a worker process, so that its
//! faults cost no samples.
#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use maxsq_foreign::library::{Exported, call, exports};
use maxsq_measure::runner::{Fault, Runner};
use maxsq_record::{FailureKind, Heap};
use maxsq_solvers::matrix::Matrix;
use maxsq_solvers::runner::Setup;

struct Functions {
    prepare: Option<Exported>,
    reset: Option<Exported>,
    solve: Exported,
    release: Option<Exported>,
}

impl Functions {
    fn load(path: &Path) -> Result<Self, Fault> {
        let [prepare, reset, solve, release, ..] = exports(path)?;
        let Some(solve) = solve else {
            let detail = "it exports no `maxsq_solve`; include maxsq.h, which declares it \
                `extern \"C\"`, or in Rust mark it `#[unsafe(no_mangle)] pub extern \"C\"`";
            return Err(Fault::new(FailureKind::Load, detail.into()));
        };
        Ok(Self {
            prepare,
            reset,
            solve,
            release: release.filter(|_| prepare.is_some()),
        })
    }

    fn offset_in_line(&self) -> usize {
        self.solve as usize % 64
    }
}

struct Loaded<'a> {
    functions: Functions,
    matrices: &'a [Matrix],
    /// For each matrix that is prepared, what `maxsq_prepare` returned.
    prepared: Vec<Option<*mut c_void>>,
    /// The matrix that was last reset or solved.
    current: usize,
    /// Whether `maxsq_reset` has run on it since the last call.
    is_fresh: bool,
    heap: Heap,
    is_moved: bool,
}

/// Loads the one of `paths` that has `setup`'s placement. No matrix is prepared yet.
pub(crate) fn load<'a>(
    paths: &[PathBuf],
    setup: &Setup<'a>,
) -> Result<Box<dyn Runner + 'a>, Fault> {
    Ok(Box::new(Loaded {
        functions: Functions::load(&paths[setup.placement % paths.len()])?,
        matrices: setup.matrices,
        prepared: vec![None; setup.matrices.len()],
        current: 0,
        is_fresh: false,
        heap: setup.solver.heap,
        is_moved: paths.len() > 1,
    }))
}

/// At how many places in the cache line these libraries have their solver.
pub(crate) fn placements(paths: &[PathBuf]) -> usize {
    let loaded = paths.iter().flat_map(|path| Functions::load(path));
    let offsets: BTreeSet<usize> = loaded.map(|found| found.offset_in_line()).collect();
    offsets.len()
}

impl Loaded<'_> {
    /// Calls a function that takes a matrix and what was prepared for it.
    #[inline]
    fn call_on(&self, matrix: usize, function: Exported) -> *mut c_void {
        let grid = self.matrices[matrix].grid();
        let cells = grid.cells().as_ptr();
        let prepared = self.prepared[matrix].unwrap_or(null_mut());
        // SAFETY: the cells are rows × cols bytes and outlive the runner. `prepared` was made from
        // them, and is not yet released.
        unsafe { call(cells, grid.rows(), grid.cols(), prepared, function) }
    }

    fn renew(&mut self, matrix: usize) {
        self.prepare(matrix);
        if let Some(reset) = self.functions.reset {
            self.call_on(matrix, reset);
        }
        self.current = matrix;
        self.is_fresh = true;
    }
}

impl Runner for Loaded<'_> {
    fn call(&mut self, matrix: usize) -> u64 {
        let is_used_up = self.needs_renewal() && !(self.is_fresh && self.current == matrix);
        if is_used_up || self.prepared[matrix].is_none() {
            self.renew(matrix);
        }
        self.current = matrix;
        self.is_fresh = false;
        self.call_on(matrix, self.functions.solve).addr() as u64
    }

    fn reset(&mut self) {
        self.reset_for(self.current);
    }

    fn reset_for(&mut self, matrix: usize) {
        self.renew(matrix);
        if self.heap == Heap::Returned {
            maxsq_host::system::release_free_memory();
        }
    }

    fn needs_renewal(&self) -> bool {
        self.functions.reset.is_some()
    }

    fn prepare(&mut self, matrix: usize) {
        if self.prepared[matrix].is_none() {
            let prepare = self.functions.prepare;
            let prepared = prepare.map_or(null_mut(), |prepare| self.call_on(matrix, prepare));
            self.prepared[matrix] = Some(prepared);
        }
    }

    fn release(&mut self, matrix: usize) {
        if let Some(prepared) = self.prepared[matrix].take()
            && let Some(release) = self.functions.release
        {
            // SAFETY: the value came from this library's `maxsq_prepare`, and is released once.
            unsafe { call(prepared.cast(), 0, 0, null_mut(), release) };
        }
    }

    /// The address itself is read, because flags that align functions can undo the padding.
    fn code_offset(&self) -> Option<usize> {
        self.is_moved.then(|| self.functions.offset_in_line())
    }
}

impl Drop for Loaded<'_> {
    fn drop(&mut self) {
        for matrix in 0..self.prepared.len() {
            self.release(matrix);
        }
    }
}
