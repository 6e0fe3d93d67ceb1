//! Calls a workload in a shared library, through the C interface in maxsq.h.
//!
//! The library is code that the experiment asked for. It runs in a worker process, so that its
//! faults cost no samples.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_void;
use std::io::ErrorKind;
use std::path::Path;
use std::ptr::{null_mut, without_provenance_mut};

use anyhow::Result;
use maxsq_foreign::library::{Exported, call, exports};
use maxsq_foreign::workload::SIGNATURES;
use maxsq_measure::journal::Journal;
use maxsq_measure::runner::Fault;
use maxsq_record::{FailureKind, Size, Solver};

/// What one workload exports.
#[derive(Clone, Copy)]
pub(crate) struct Functions {
    input: Exported,
    run: Exported,
    digest: Option<Exported>,
    renew: Option<Exported>,
    items: Option<Exported>,
    release: Option<Exported>,
}

impl Functions {
    /// `None` if the library cannot be loaded, which the journal is told.
    pub fn load(path: &Path, solver: &Solver, journal: &mut Journal) -> Result<Option<Self>> {
        let loaded = journal.guard(solver, "being loaded", || Self::find(path))?;
        unless_faulty(loaded, solver, journal)
    }

    fn find(path: &Path) -> Result<Self, Fault> {
        let [.., release, input, run, digest, renew, items] = exports(path)?;
        let (Some(input), Some(run)) = (input, run) else {
            let missing = if input.is_none() {
                "maxsq_input"
            } else {
                "maxsq_run"
            };
            let detail = format!(
                "It exports no `{missing}`, and must be {SIGNATURES}. In C++ include maxsq.h, \
                 which declares them `extern \"C\"`. In Rust mark each `#[unsafe(no_mangle)] pub \
                 extern \"C\"`."
            );
            return Err(Fault::new(FailureKind::Load, detail));
        };
        Ok(Self {
            input,
            run,
            digest,
            renew,
            items,
            release,
        })
    }

    /// A workload that makes no input and does nothing, to show what any call costs.
    pub fn idle() -> Self {
        extern "C" fn nothing() {}
        Self {
            input: nothing,
            run: nothing,
            digest: None,
            renew: None,
            items: None,
            release: None,
        }
    }

    /// At least 1.
    pub fn items(&self, size: u64) -> u64 {
        let Some(items) = self.items else {
            return size;
        };
        // SAFETY: maxsq.h gives this function one integer.
        let items = unsafe { call_with(items, without_provenance_mut(size as usize), 0) };
        (items.addr() as u64).max(1)
    }

    pub fn offset_in_line(&self) -> usize {
        self.run as usize % 64
    }

    pub fn can_renew(&self) -> bool {
        self.renew.is_some()
    }
}

/// # Safety
/// `first` and `second` must be valid for `function`, which may ignore `second`.
#[inline]
unsafe fn call_with(function: Exported, first: *mut c_void, second: u64) -> *mut c_void {
    // SAFETY: the caller vouches for these two, and the function reads no more.
    unsafe { call(first.cast(), second as usize, 0, null_mut(), function) }
}

fn unless_faulty<T>(
    outcome: Result<T, Fault>,
    solver: &Solver,
    journal: &mut Journal,
) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(fault) => journal.fail(solver, fault).map(|()| None),
    }
}

/// How a person gets this very input. It follows "on" in a message.
pub(crate) fn origin(size: Size, seed: u32) -> String {
    format!("size {size}, seed {seed}")
}

/// A workload with an input that it has made. Dropping it runs foreign code.
pub(crate) struct Instance {
    pub functions: Functions,
    input: *mut c_void,
    /// Whether the input has been renewed since the last call.
    is_fresh: Cell<bool>,
}

impl Instance {
    /// `None` if the workload has no memory for it, which the journal is told.
    pub fn make(
        functions: Functions,
        size: Size,
        seed: u32,
        solver: &Solver,
        journal: &mut Journal,
    ) -> Result<Option<Self>> {
        let origin = origin(size, seed);
        let making = format!("{origin}, in `maxsq_input`. Is that size too large for the memory?");
        let made = journal.guard(solver, &making, || {
            let size = without_provenance_mut(size.cols as usize);
            // SAFETY: maxsq.h gives this function two integers.
            let input = unsafe { call_with(functions.input, size, seed.into()) };
            // A workload that keeps its input in static variables may return null too.
            if input.is_null() && std::io::Error::last_os_error().kind() == ErrorKind::OutOfMemory {
                let detail = format!("It ran out of memory for {origin}; use a smaller size.");
                return Err(Fault::new(FailureKind::Load, detail));
            }
            Ok(Self {
                functions,
                input,
                is_fresh: Cell::new(false),
            })
        })?;
        unless_faulty(made, solver, journal)
    }

    pub fn idle() -> Self {
        Self {
            functions: Functions::idle(),
            input: null_mut(),
            is_fresh: Cell::new(false),
        }
    }

    #[inline]
    fn call(&self, function: Exported) -> u64 {
        // SAFETY: the input came from this library's `maxsq_input`, and is not yet released.
        unsafe { call_with(function, self.input, 0) }.addr() as u64
    }

    /// Restores the input, unless that has been done since the last call.
    #[inline]
    pub fn renew(&self) {
        if !self.is_fresh.replace(true)
            && let Some(renew) = self.functions.renew
        {
            self.call(renew);
        }
    }

    #[inline]
    pub fn run(&self) -> u64 {
        self.renew();
        self.is_fresh.set(false);
        self.call(self.functions.run)
    }

    pub fn digest(&self) -> Option<u64> {
        Some(self.call(self.functions.digest?))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(release) = self.functions.release {
            self.call(release);
        }
    }
}
