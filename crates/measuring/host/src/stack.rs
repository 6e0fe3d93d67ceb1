//! Gives solvers a large stack, renews its pages, and tells its overflow from other crashes.
//!
//! Solvers run on the worker's main thread, since glibc gives any other a heap that behaves
//! differently. That stack's limit must be set before the worker starts.
#![allow(unsafe_code)]

use std::process::Command;

/// The stack that a worker asks for. Only the pages that are touched take memory.
pub const BYTES: u64 = 1 << 30;

/// The exit status of a worker whose stack overflowed.
pub const OVERFLOWED: i32 = 87;

pub fn remedy() -> String {
    let bytes = os::granted();
    let raise = if bytes < BYTES {
        ", or raise `ulimit -Hs`"
    } else {
        ""
    };
    format!(
        "The stack has {} MiB. See that each recursion ends, and put large tables on the heap; or \
         use a smaller size{raise}.",
        bytes >> 20
    )
}

/// Has the process that `command` starts get the large stack.
pub fn enlarge(command: &mut Command) {
    os::enlarge(command);
}

/// From now on an overflow of the calling thread's stack ends the process with [`OVERFLOWED`].
pub fn report_overflows() {
    os::report_overflows();
}

/// Gives back the pages of the calling thread's stack that only earlier, deeper calls have used.
pub(crate) fn release_unused() {
    os::release_unused();
}

#[cfg(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod os {
    use std::ffi::{c_int, c_void};
    use std::os::unix::process::CommandExt;
    use std::process::Command;
    use std::sync::atomic::{AtomicU64, Ordering};

    /// The arguments and the environment take less than this from the top of the stack.
    const SLACK: u64 = 1 << 20;

    /// So much stays mapped below the caller, for the frames of ordinary calls.
    const FRAMES: usize = 8 << 10;

    /// A stack pointer below this address has left the main thread's stack.
    static BOTTOM: AtomicU64 = AtomicU64::new(0);

    fn limits() -> libc::rlimit {
        let mut limits = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: getrlimit fills in the value, which outlives the call.
        unsafe { libc::getrlimit(libc::RLIMIT_STACK, &mut limits) };
        limits
    }

    pub fn granted() -> u64 {
        limits().rlim_max.min(super::BYTES)
    }

    pub fn enlarge(command: &mut Command) {
        let limits = libc::rlimit {
            rlim_cur: granted(),
            ..limits()
        };
        // SAFETY: between fork and exec this makes one system call, and allocates nothing.
        unsafe {
            command.pre_exec(move || {
                libc::setrlimit(libc::RLIMIT_STACK, &limits);
                Ok(())
            });
        }
    }

    pub fn release_unused() {
        thread_local! {
            static LOWEST: Option<usize> = lowest_address();
        }
        let Some((lowest, page)) = LOWEST
            .with(|lowest| *lowest)
            .zip(maxsq_counters::page_bytes())
        else {
            return;
        };
        let page = page as usize;
        let here = std::ptr::from_ref(&page).addr();
        // Without a limit on the stack, the heap may grow into the far end of its range.
        let start = lowest
            .max(here.saturating_sub(super::BYTES as usize))
            .next_multiple_of(page);
        let end = (here - FRAMES) / page * page;
        // SAFETY: the range lies in this thread's own stack, well below every live frame. Where the
        // stack has not grown that far, the kernel passes over the rest.
        unsafe {
            libc::madvise(
                start as *mut c_void,
                end.saturating_sub(start),
                libc::MADV_DONTNEED,
            )
        };
    }

    /// How far the calling thread's stack may grow.
    fn lowest_address() -> Option<usize> {
        let mut lowest = std::ptr::null_mut();
        let mut bytes = 0;
        // SAFETY: the first call fills in the attributes, which are read only if it succeeds.
        unsafe {
            let mut attributes: libc::pthread_attr_t = std::mem::zeroed();
            if libc::pthread_getattr_np(libc::pthread_self(), &mut attributes) != 0 {
                return None;
            }
            let status = libc::pthread_attr_getstack(&attributes, &mut lowest, &mut bytes);
            libc::pthread_attr_destroy(&mut attributes);
            (status == 0).then(|| lowest.addr())
        }
    }

    pub fn report_overflows() {
        let limits = limits();
        let top = std::ptr::from_ref(&limits).addr() as u64;
        let bottom = top.saturating_sub(limits.rlim_cur.saturating_sub(SLACK));
        BOTTOM.store(bottom, Ordering::Relaxed);
        // SAFETY: zeros are a valid `sigaction`, and the handler makes only calls that are safe in
        // one. It runs on the spare stack that Rust's runtime has set up.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_fault as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
            libc::sigaction(libc::SIGSEGV, &action, std::ptr::null_mut());
        }
    }

    extern "C" fn on_fault(signal: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: the kernel passes the interrupted thread's context, and these calls are safe in a
        // handler. The signal that is raised again meets the default action.
        unsafe {
            let registers = &(*context.cast::<libc::ucontext_t>()).uc_mcontext;
            #[cfg(target_arch = "x86_64")]
            let pointer = registers.gregs[libc::REG_RSP as usize] as u64;
            #[cfg(target_arch = "aarch64")]
            let pointer = registers.sp;
            let is_main_thread = libc::syscall(libc::SYS_gettid) == i64::from(libc::getpid());
            if is_main_thread && pointer < BOTTOM.load(Ordering::Relaxed) {
                libc::_exit(super::OVERFLOWED);
            }
            libc::raise(signal);
        }
    }
}

#[cfg(not(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
)))]
mod os {
    pub fn granted() -> u64 {
        super::BYTES
    }

    pub fn enlarge(_: &mut std::process::Command) {}

    pub fn release_unused() {}

    pub fn report_overflows() {}
}
