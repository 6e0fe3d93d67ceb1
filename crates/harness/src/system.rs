//! The few process settings that the standard library lacks.
#![allow(unsafe_code)]

use maxsq_record::Heap;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
const GLIBC_THRESHOLD: libc::c_int = 128 << 10;

/// Stops glibc from moving its thresholds as blocks are freed, which would make a call's page
/// faults depend on the calls before it.
pub(crate) fn fix_heap_thresholds() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for threshold in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        // SAFETY: mallopt takes two integers and only changes the allocator's policy.
        unsafe { libc::mallopt(threshold, GLIBC_THRESHOLD) };
    }
}

/// Has glibc keep whatever is freed from now on, or return large blocks to the kernel as usual.
#[cfg_attr(
    not(all(target_os = "linux", target_env = "gnu")),
    allow(unused_variables)
)]
pub(crate) fn set_heap(heap: Heap) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const GLIBC_MAPPINGS: libc::c_int = 65_536;
        // A threshold of −1 turns trimming off.
        let (mappings, trim_threshold) = match heap {
            Heap::Returned => (GLIBC_MAPPINGS, GLIBC_THRESHOLD),
            Heap::Kept => (0, -1),
        };
        // SAFETY: mallopt takes two integers and only changes the allocator's policy.
        unsafe {
            libc::mallopt(libc::M_MMAP_MAX, mappings);
            libc::mallopt(libc::M_TRIM_THRESHOLD, trim_threshold);
        }
    }
}

/// The C library and its version, where it tells.
pub(crate) fn c_library() -> Option<String> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: glibc returns a static string that ends in a zero byte.
        let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) };
        Some(format!("glibc {}", version.to_string_lossy()))
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    cfg!(target_env = "musl").then(|| "musl".into())
}

/// Gives free heap pages back to the kernel, so that whatever is allocated next is new.
pub(crate) fn release_free_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: malloc_trim touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Has this process killed when its parent ends, so that no stray worker disturbs the next run.
/// It also leaves no core file if a solver crashes.
pub(crate) fn end_with_parent() {
    #[cfg(target_os = "linux")]
    // SAFETY: prctl takes integers here, and setrlimit reads a value that outlives the call.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
        libc::setrlimit(
            libc::RLIMIT_CORE,
            &libc::rlimit {
                rlim_cur: 0,
                rlim_max: 0,
            },
        );
    }
}
