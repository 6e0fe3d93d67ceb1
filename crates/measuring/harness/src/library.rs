//! Runs a solver from a shared library, through the C interface in maxsq.h.
//!
//! The library is code that the experiment asked for. It runs in a worker process, so that its
//! faults cost no samples.
#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::error::Error;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;

use libloading::Library;
use maxsq_record::{FailureKind, Heap};
use maxsq_solvers::matrix::Matrix;
use maxsq_solvers::runner::{Fault, Runner, Setup};
use object::Endianness;
use object::elf::{FileHeader64, PT_TLS};
use object::read::elf::{FileHeader, ProgramHeader};

/// The functions of maxsq.h.
pub(crate) const FUNCTIONS: [&str; 4] = [
    "maxsq_prepare",
    "maxsq_reset",
    "maxsq_solve",
    "maxsq_release",
];

/// Libraries that maxsq links from C and C++ export the addresses of [`FUNCTIONS`] under this name.
pub(crate) const TABLE: &str = "maxsq_functions";

/// One of [`FUNCTIONS`]. Each takes at most four words, and gives at most one.
type Exported = unsafe extern "C" fn();

struct Functions {
    prepare: Option<Exported>,
    reset: Option<Exported>,
    solve: Exported,
    release: Option<Exported>,
}

impl Functions {
    fn load(path: &Path) -> Result<Self, Fault> {
        // It is never closed, since threads that it starts may outlive its calls.
        let library = ManuallyDrop::new(open(path).map_err(|error| unloadable(path, &error))?);
        // SAFETY: the table holds an address or zero for each function. Those are called only with
        // the arguments that maxsq.h gives them, and the library stays open.
        let [prepare, reset, solve, release] = unsafe {
            match library.get::<*const [Option<Exported>; 4]>(TABLE) {
                Ok(table) => **table,
                Err(_) => FUNCTIONS.map(|name| library.get(name).ok().map(|symbol| *symbol)),
            }
        };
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

fn unloadable(path: &Path, error: &libloading::Error) -> Fault {
    let cause = error.source().unwrap_or(error).to_string();
    let cause = cause.replace(&format!("{}: ", path.display()), "");
    let remedy = if cause.contains("undefined symbol") {
        "define it, or add its file or library to the flags"
    } else if cause.contains("static TLS") {
        "add the flag -ftls-model=global-dynamic"
    } else {
        "it must be a shared library for this machine, and TMPDIR must allow programs to run"
    };
    Fault::new(FailureKind::Load, format!("{cause}; {remedy}"))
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

/// The room that a library's thread-local variables take; `None` if it is no 64-bit ELF file.
pub(crate) fn thread_local_bytes(path: &Path) -> Option<u64> {
    let bytes = std::fs::read(path).ok()?;
    let header = FileHeader64::<Endianness>::parse(&*bytes).ok()?;
    let endian = header.endian().ok()?;
    for segment in header.program_headers(endian, &*bytes).ok()? {
        if segment.p_type(endian) == PT_TLS {
            return segment.p_memsz(endian).checked_add(segment.p_align(endian));
        }
    }
    Some(0)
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
            maxsq_host::system::release_free_heap();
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
