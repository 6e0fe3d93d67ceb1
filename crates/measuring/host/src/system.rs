//! The few process settings that the standard library lacks.
#![allow(unsafe_code)]

use std::ops::Range;
use std::time::Duration;

use maxsq_record::Heap;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
const GLIBC_THRESHOLD: libc::c_int = 128 << 10;

/// Stops glibc from moving its thresholds as blocks are freed, which would make a call's page
/// faults depend on the calls before it.
pub fn fix_heap_thresholds() {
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
pub fn set_heap(heap: Heap) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const GLIBC_MAPPINGS: libc::c_int = 65_536;
        // A threshold of −1 turns trimming off.
        let (mappings, trim_threshold) = match heap {
            Heap::Returned => (GLIBC_MAPPINGS, GLIBC_THRESHOLD),
            Heap::Kept => (0, -1),
            // Any setting would stop glibc from adapting its thresholds.
            Heap::Allocator => return,
        };
        // SAFETY: mallopt takes two integers and only changes the allocator's policy.
        unsafe {
            libc::mallopt(libc::M_MMAP_MAX, mappings);
            libc::mallopt(libc::M_TRIM_THRESHOLD, trim_threshold);
        }
    }
}

/// Asks for huge pages in `range`, for what is in use and for what comes. A refusal changes
/// nothing.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn use_huge_pages(range: Range<usize>) {
    #[cfg(target_os = "linux")]
    {
        const MADV_COLLAPSE: libc::c_int = 25;
        for advice in [libc::MADV_HUGEPAGE, MADV_COLLAPSE] {
            // SAFETY: neither advice changes what memory holds.
            unsafe { libc::madvise(range.start as *mut libc::c_void, range.len(), advice) };
        }
    }
}

/// Lets this thread, and those that it starts, run on any of `cpus`.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn allow_cpus(cpus: impl Iterator<Item = usize>) -> std::io::Result<()> {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros are an empty set, each number fits it, and it outlives the call.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        for cpu in cpus.filter(|&cpu| cpu < libc::CPU_SETSIZE as usize) {
            libc::CPU_SET(cpu, &mut set);
        }
        if libc::sched_setaffinity(0, size_of_val(&set), &set) < 0 {
            return Err(std::io::Error::last_os_error());
        }
    }
    Ok(())
}

/// Has allocations fail once this process holds so many `bytes` of data. Otherwise the kernel would
/// grant them, and later kill some process.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn limit_data(bytes: u64) {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros are a valid `rlimit`, and it outlives both calls.
    unsafe {
        let mut limits: libc::rlimit = std::mem::zeroed();
        libc::getrlimit(libc::RLIMIT_DATA, &mut limits);
        limits.rlim_cur = limits.rlim_cur.min(bytes);
        libc::setrlimit(libc::RLIMIT_DATA, &limits);
    }
}

/// The page faults of this process so far; 0 where the system does not tell.
pub fn page_faults() -> u64 {
    #[cfg(target_os = "linux")]
    // SAFETY: all zeros are a valid `rusage`, and it outlives the call.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        (usage.ru_minflt + usage.ru_majflt) as u64
    }
    #[cfg(not(target_os = "linux"))]
    0
}

/// The time that this process has spent in other threads, with those that have ended.
pub fn cpu_time_of_other_threads() -> Duration {
    #[cfg(target_os = "linux")]
    {
        let read = |clock| {
            // SAFETY: all zeros are a valid `timespec`, and it outlives the call.
            let time = unsafe {
                let mut time: libc::timespec = std::mem::zeroed();
                libc::clock_gettime(clock, &mut time);
                time
            };
            Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
        };
        read(libc::CLOCK_PROCESS_CPUTIME_ID).saturating_sub(read(libc::CLOCK_THREAD_CPUTIME_ID))
    }
    #[cfg(not(target_os = "linux"))]
    Duration::ZERO
}

/// The C library and its version, where it tells.
pub fn c_library() -> Option<String> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: glibc returns a static string that ends in a zero byte.
        let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) };
        Some(format!("glibc {}", version.to_string_lossy()))
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    cfg!(target_env = "musl").then(|| "musl".into())
}

/// Gives the free pages of the heap and the stack back to the kernel, so that the next table is new
/// wherever it lies.
pub fn release_free_memory() {
    crate::stack::release_unused();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: malloc_trim touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Runs one light instruction on 256 bits. Intel's cores switch those units off within a millisecond
/// without any, and the next vector code then takes some 13 µs longer.
pub fn keep_vector_units_awake() {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2, and the registers that change are those of any call.
        unsafe { std::arch::asm!("vpaddd ymm0, ymm0, ymm0", "vzeroupper", clobber_abi("C")) };
    }
}

/// Has this process killed when its parent ends, so that no stray worker disturbs the next run.
/// It also leaves no core file if a solver crashes.
pub fn end_with_parent() {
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

/// The process group that a process is in.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn group_of(process: u32) -> Option<u32> {
    #[cfg(target_os = "linux")]
    // SAFETY: getpgid takes an integer, and only reads.
    return unsafe { libc::getpgid(process.cast_signed()) }
        .try_into()
        .ok();
    #[cfg(not(target_os = "linux"))]
    None
}

/// The time that all threads of a process have spent on a CPU.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn cpu_ns_of(process: u32) -> Option<u64> {
    #[cfg(target_os = "linux")]
    {
        let mut clock = 0;
        let mut time = libc::timespec {
            tv_sec: 0,
            tv_nsec: 0,
        };
        // SAFETY: each call fills in a value that outlives it.
        let is_read = unsafe {
            libc::clock_getcpuclockid(process.cast_signed(), &mut clock) == 0
                && libc::clock_gettime(clock, &mut time) == 0
        };
        is_read.then(|| time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64)
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// A forked copy of this process that does nothing, and ends when it is dropped.
pub struct Snapshot(#[cfg(target_os = "linux")] libc::pid_t);

#[cfg(target_os = "linux")]
impl Snapshot {
    pub fn take() -> Option<Self> {
        // SAFETY: the copy makes only system calls that are safe after a fork, and never returns.
        unsafe {
            let parent = libc::getpid();
            match libc::fork() {
                -1 => None,
                0 => {
                    libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
                    while libc::getppid() == parent {
                        libc::raise(libc::SIGSTOP);
                    }
                    libc::_exit(0)
                }
                copy => {
                    // Once it has stopped, it writes to no more pages.
                    libc::waitpid(copy, std::ptr::null_mut(), libc::WUNTRACED);
                    Some(Self(copy))
                }
            }
        }
    }
}

#[cfg(target_os = "linux")]
impl Drop for Snapshot {
    fn drop(&mut self) {
        // SAFETY: the process is this one's own child, and has not been reaped.
        unsafe {
            libc::kill(self.0, libc::SIGKILL);
            libc::waitpid(self.0, std::ptr::null_mut(), 0);
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Snapshot {
    pub fn take() -> Option<Self> {
        None
    }
}
