//! Gives solvers a large stack, and tells its overflow from other crashes.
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

    pub fn report_overflows() {}
}
