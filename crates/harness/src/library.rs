//! Runs a solver from a shared library, through the C interface in maxsq.h.
//!
//! The library is code that the experiment asked for. It runs in a worker process, so that its
//! faults cost no samples.
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::c_void;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use libloading::Library;
use maxsq_grid::Grid;
use maxsq_record::Heap;
use maxsq_solvers::runner::{Runner, Setup};

/// One of the three functions of maxsq.h. Each takes at most four words, and gives at most one.
type Exported = unsafe extern "C" fn();

struct Loaded<'a> {
    solve: Exported,
    release: Option<Exported>,
    inputs: Vec<(&'a Grid, *mut c_void)>,
    heap: Heap,
    is_moved: bool,
    _library: Library,
}

/// Loads the one of `paths` that has `setup`'s placement.
pub(crate) fn load<'a>(paths: &[PathBuf], setup: &Setup<'a>) -> Result<Box<dyn Runner + 'a>> {
    let path = &paths[setup.placement % paths.len()];
    let library = open(path).map_err(|error| {
        let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let cause = cause.replace(&format!("{}: ", path.display()), "");
        anyhow!("{cause}; it must be a shared library for this machine, and TMPDIR must allow programs to run")
    })?;
    let find = |name: &str| {
        // SAFETY: each is called only with the arguments that maxsq.h gives it, and `Loaded` keeps
        // the library open for as long as it holds them.
        unsafe { library.get::<Exported>(name.as_bytes()) }
            .ok()
            .map(|symbol| *symbol)
    };
    let [prepare, solve, release] = ["maxsq_prepare", "maxsq_solve", "maxsq_release"].map(find);
    let solve = solve.ok_or_else(|| {
        anyhow!("it exports no `maxsq_solve`; include maxsq.h, which declares it `extern \"C\"`, or in Rust mark it `#[unsafe(no_mangle)] pub extern \"C\"`")
    })?;
    let prepared = |grid: &'a Grid| {
        let (cells, nothing) = (grid.cells().as_ptr(), std::ptr::null_mut());
        // SAFETY: the cells are rows × cols bytes, and outlive the runner.
        let prepared = prepare
            .map(|prepare| unsafe { call(cells, grid.rows(), grid.cols(), nothing, prepare) });
        (grid, prepared.unwrap_or(nothing))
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
        heap: setup.solver.heap,
        is_moved: paths.len() > 1,
        _library: library,
    }))
}

/// Calls `function` with the first four arguments, from a frame that has no unwinding tables. A C++
/// exception then finds no handler, and its own runtime prints its text. Rust's would hide it.
///
/// # Safety
/// The arguments must be valid for `function`, which may ignore the later ones.
#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
#[unsafe(naked)]
unsafe extern "C" fn call(
    cells: *const u8,
    rows: usize,
    cols: usize,
    prepared: *mut c_void,
    function: Exported,
) -> *mut c_void {
    #[cfg(target_arch = "x86_64")]
    std::arch::naked_asm!("push rax", "call r8", "pop rcx", "ret");
    #[cfg(target_arch = "aarch64")]
    std::arch::naked_asm!(
        "stp x29, x30, [sp, #-16]!",
        "blr x4",
        "ldp x29, x30, [sp], #16",
        "ret"
    );
}

#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
unsafe fn call(
    cells: *const u8,
    rows: usize,
    cols: usize,
    prepared: *mut c_void,
    function: Exported,
) -> *mut c_void {
    type Widest = unsafe extern "C" fn(*const u8, usize, usize, *mut c_void) -> *mut c_void;
    // SAFETY: in the C calling convention a function may ignore its later arguments.
    unsafe { std::mem::transmute::<Exported, Widest>(function)(cells, rows, cols, prepared) }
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
        unsafe {
            call(
                grid.cells().as_ptr(),
                grid.rows(),
                grid.cols(),
                prepared,
                self.solve,
            )
        }
        .addr() as u64
    }

    fn reset(&mut self) {
        if self.heap == Heap::Returned {
            crate::system::release_free_heap();
        }
    }

    /// The address itself is read, because flags that align functions can undo the padding.
    fn code_offset(&self) -> Option<usize> {
        self.is_moved.then_some(self.solve as usize % 64)
    }
}

impl Drop for Loaded<'_> {
    fn drop(&mut self) {
        let Some(release) = self.release else { return };
        for &(_, prepared) in &self.inputs {
            // SAFETY: each value came from this library's `maxsq_prepare`, and is released once.
            unsafe { call(prepared.cast(), 0, 0, std::ptr::null_mut(), release) };
        }
    }
}
