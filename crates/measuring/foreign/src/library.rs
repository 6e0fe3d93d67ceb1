//! Opens a shared library, and calls its functions.
#![allow(unsafe_code)]

use std::error::Error;
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::path::Path;

use libloading::Library;
use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;
use object::Endianness;
use object::elf::{FileHeader64, PT_TLS};
use object::read::elf::{FileHeader, ProgramHeader};

/// The functions of maxsq.h: a solver's, the one that both kinds have, and a workload's.
pub const FUNCTIONS: [&str; 9] = [
    "maxsq_prepare",
    "maxsq_reset",
    "maxsq_solve",
    "maxsq_release",
    "maxsq_input",
    "maxsq_run",
    "maxsq_digest",
    "maxsq_renew",
    "maxsq_items",
];

/// Libraries that maxsq links from C and C++ export the addresses of [`FUNCTIONS`] under this name.
pub(crate) const TABLE: &str = "maxsq_functions";

/// One of [`FUNCTIONS`]. Each takes at most four words, and gives at most one.
pub type Exported = unsafe extern "C" fn();

/// Loads the library at `path`, and finds each of the [`FUNCTIONS`] that it has.
pub fn exports(path: &Path) -> Result<[Option<Exported>; FUNCTIONS.len()], Fault> {
    // It is never closed, since threads that it starts may outlive its calls.
    let library = ManuallyDrop::new(open(path).map_err(|error| unloadable(path, &error))?);
    // SAFETY: the table holds an address or zero for each function, and the library stays open.
    Ok(unsafe {
        match library.get::<*const [Option<Exported>; FUNCTIONS.len()]>(TABLE) {
            Ok(table) => **table,
            Err(_) => FUNCTIONS.map(|name| library.get(name).ok().map(|symbol| *symbol)),
        }
    })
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
pub unsafe extern "C" fn call(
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
/// Calls `function` with the first four arguments.
///
/// # Safety
/// The arguments must be valid for `function`, which may ignore the later ones.
pub unsafe fn call(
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
