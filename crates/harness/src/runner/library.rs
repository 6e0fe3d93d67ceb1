//! Runs a solver from a shared library, through the C interface in maxsq.h.
//!
//! The library is code that the experiment asked for. It runs in a worker process, so that its
//! faults cost no samples.
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::c_void;
use std::path::Path;

use anyhow::{Result, anyhow};
use libloading::Library;
use maxsq_grid::Grid;

use super::{Runner, Setup};

type Prepare = unsafe extern "C" fn(*const u8, usize, usize) -> *mut c_void;
type Solve = unsafe extern "C" fn(*const u8, usize, usize, *mut c_void) -> usize;
type Release = unsafe extern "C" fn(*mut c_void);

struct Loaded<'a> {
    solve: Solve,
    release: Option<Release>,
    inputs: Vec<(&'a Grid, *mut c_void)>,
    _library: Library,
}

pub(crate) fn load<'a>(path: &Path, setup: &Setup<'a>) -> Result<Box<dyn Runner + 'a>> {
    let library = open(path).map_err(|error| {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let cause = cause.replace(&format!("{}: ", path.display()), "");
        anyhow!("{cause}; it must be a shared library for this machine, and TMPDIR must allow programs to run")
    })?;
    // SAFETY: maxsq.h gives these three symbols these types, and `Loaded` keeps the library open
    // for as long as it holds them.
    let (prepare, solve, release) = unsafe {
        (
            library
                .get::<Prepare>(b"maxsq_prepare")
                .ok()
                .map(|symbol| *symbol),
            library
                .get::<Solve>(b"maxsq_solve")
                .ok()
                .map(|symbol| *symbol),
            library
                .get::<Release>(b"maxsq_release")
                .ok()
                .map(|symbol| *symbol),
        )
    };
    let solve = solve.ok_or_else(|| {
        anyhow!("it exports no `maxsq_solve`; include maxsq.h, which declares it `extern \"C\"`")
    })?;
    let prepared = |grid: &'a Grid| {
        // SAFETY: the cells are rows × cols bytes, and outlive the runner.
        let own = prepare
            .map(|prepare| unsafe { prepare(grid.cells().as_ptr(), grid.rows(), grid.cols()) });
        (grid, own.unwrap_or(std::ptr::null_mut()))
    };
    let inputs = setup
        .matrices
        .iter()
        .map(|matrix| prepared(matrix.grid()))
        .collect();
    Ok(Box::new(Loaded {
        solve,
        release: release.filter(|_| prepare.is_some()),
        inputs,
        _library: library,
    }))
}

/// Binds every symbol at once, so that none is looked up inside a measured call.
#[cfg(unix)]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
    // SAFETY: loading runs the library's initialisers, which the experiment asked for.
    unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
}

#[cfg(not(unix))]
fn open(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: loading runs the library's initialisers, which the experiment asked for.
    unsafe { Library::new(path) }
}

impl Runner for Loaded<'_> {
    fn call(&mut self, matrix: usize) -> u64 {
        let (grid, prepared) = self.inputs[matrix];
        // SAFETY: these are the cells that `prepared` was made from, and it is not yet released.
        unsafe { (self.solve)(grid.cells().as_ptr(), grid.rows(), grid.cols(), prepared) as u64 }
    }

    fn reset(&mut self) {
        crate::system::release_free_heap();
    }
}

impl Drop for Loaded<'_> {
    fn drop(&mut self) {
        let Some(release) = self.release else { return };
        for &(_, prepared) in &self.inputs {
            // SAFETY: each value came from this library's `maxsq_prepare`, and is released once.
            unsafe { release(prepared) };
        }
    }
}
