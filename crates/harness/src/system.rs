//! The few process settings that the standard library lacks.
#![allow(unsafe_code)]

/// Stops glibc from moving its thresholds as blocks are freed, which would make a call's page
/// faults depend on the calls before it.
pub(crate) fn fix_heap_thresholds() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for threshold in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        const GLIBC_DEFAULT: libc::c_int = 128 << 10;
        // SAFETY: mallopt takes two integers and only changes the allocator's policy.
        unsafe { libc::mallopt(threshold, GLIBC_DEFAULT) };
    }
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
