//! The sources of interrupts: a perf event with its ring buffer, or a POSIX timer.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicU64, Ordering};

use memmap2::{MmapOptions, MmapRaw};
use perf_event::{Builder, Counter};

use super::Trigger;

/// The signal that every trigger raises.
pub const SIGNAL: libc::c_int = libc::SIGPROF;

/// A prime, so that it keeps step with no loop.
const PERIOD_NS: u64 = 199_999;

// From linux/perf_event.h and asm-generic/fcntl.h.
const TYPE_SOFTWARE: u32 = 1;
const SOFTWARE_CPU_CLOCK: u64 = 0;
const SAMPLE_IP: u64 = 1;
const RECORD_SAMPLE: u32 = 9;
const CPU_MODE_MASK: u16 = 7;
const CPU_MODE_KERNEL: u16 = 1;
const DATA_HEAD: usize = 1024;
const DATA_TAIL: usize = 1032;
const F_SETSIG: libc::c_int = 10;
const F_SETOWN_EX: libc::c_int = 15;
const F_OWNER_TID: libc::c_int = 0;

/// Room for the samples of 0.4 s in the kernel, during which nothing reads them.
const RING_PAGES: usize = 8;

/// A running trigger. Dropping it stops the signals.
pub enum Source {
    Perf {
        ring: MmapRaw,
        page_bytes: usize,
        _event: Counter,
    },
    Timer(libc::timer_t),
}

impl Source {
    pub fn start(trigger: Trigger) -> io::Result<Self> {
        match trigger {
            Trigger::CpuClock => Self::cpu_clock(),
            Trigger::Timer => Self::timer(),
        }
    }

    /// Kernel mode is included, since without it the kernel's time would go missing unseen.
    fn cpu_clock() -> io::Result<Self> {
        let mut builder = Builder::new();
        builder.exclude_kernel(false).exclude_hv(false);
        let attributes = builder.attrs_mut();
        attributes.type_ = TYPE_SOFTWARE;
        attributes.config = SOFTWARE_CPU_CLOCK;
        attributes.sample_type = SAMPLE_IP;
        attributes.__bindgen_anon_1.sample_period = PERIOD_NS;
        attributes.__bindgen_anon_2.wakeup_events = 1;
        let mut event = builder.build()?;

        // SAFETY: sysconf only reads a constant.
        let page_bytes = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let descriptor = event.as_raw_fd();
        let ring = MmapOptions::new()
            .len((1 + RING_PAGES) * page_bytes)
            .map_raw(descriptor)?;
        let owner = [F_OWNER_TID, this_thread()];
        // SAFETY: the descriptor is open, and `owner` has the layout of `f_owner_ex`.
        let has_failed = unsafe {
            libc::fcntl(descriptor, F_SETOWN_EX, &owner) < 0
                || libc::fcntl(descriptor, F_SETSIG, SIGNAL) < 0
                || libc::fcntl(descriptor, libc::F_SETFL, libc::O_ASYNC) < 0
        };
        if has_failed {
            return Err(io::Error::last_os_error());
        }
        event.enable()?;
        Ok(Self::Perf {
            ring,
            page_bytes,
            _event: event,
        })
    }

    /// A timer of CPU time would only fire on the scheduler's ticks, so this one follows the clock.
    fn timer() -> io::Result<Self> {
        // SAFETY: all zeros are a valid `sigevent`.
        let mut event: libc::sigevent = unsafe { std::mem::zeroed() };
        event.sigev_notify = libc::SIGEV_THREAD_ID;
        event.sigev_signo = SIGNAL;
        event.sigev_notify_thread_id = this_thread();
        let mut timer = std::ptr::null_mut();
        // SAFETY: both pointers are to values that outlive the call.
        if unsafe { libc::timer_create(libc::CLOCK_MONOTONIC, &mut event, &mut timer) } < 0 {
            return Err(io::Error::last_os_error());
        }
        let source = Self::Timer(timer);
        let period = libc::timespec {
            tv_sec: 0,
            tv_nsec: PERIOD_NS as _,
        };
        let schedule = libc::itimerspec {
            it_interval: period,
            it_value: period,
        };
        // SAFETY: the timer exists, and the schedule outlives the call.
        if unsafe { libc::timer_settime(timer, 0, &schedule, std::ptr::null_mut()) } < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok(source)
    }

    /// Tells `each`, for every interrupt since the last signal, whether it is known to have come
    /// in the kernel. It is safe in a signal handler.
    pub fn drain(&self, mut each: impl FnMut(bool)) {
        match self {
            Self::Perf {
                ring, page_bytes, ..
            } => drain_ring(ring, *page_bytes, each),
            Self::Timer(timer) => {
                // SAFETY: the timer exists until `self` is dropped.
                let missed = unsafe { libc::timer_getoverrun(*timer) };
                for _ in 0..=missed {
                    each(false);
                }
            }
        }
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if let Self::Timer(timer) = self {
            // SAFETY: the timer exists, and is deleted once.
            unsafe { libc::timer_delete(*timer) };
        }
    }
}

fn this_thread() -> libc::pid_t {
    // SAFETY: gettid takes no argument.
    unsafe { libc::syscall(libc::SYS_gettid) as libc::pid_t }
}

/// Reads each sample as whether it was in the kernel.
fn drain_ring(ring: &MmapRaw, page_bytes: usize, mut each: impl FnMut(bool)) {
    // SAFETY: every offset below is a multiple of 8 within the mapping, which outlives the word.
    let word = |offset: usize| unsafe { AtomicU64::from_ptr(ring.as_mut_ptr().add(offset).cast()) };
    let data_bytes = (ring.len() - page_bytes) as u64;
    let data =
        |position: u64| word(page_bytes + (position % data_bytes) as usize).load(Ordering::Relaxed);
    let head = word(DATA_HEAD).load(Ordering::Acquire);
    let mut tail = word(DATA_TAIL).load(Ordering::Relaxed);
    while tail < head {
        let header = data(tail).to_ne_bytes();
        let kind = u32::from_ne_bytes([header[0], header[1], header[2], header[3]]);
        let flags = u16::from_ne_bytes([header[4], header[5]]);
        let bytes = u16::from_ne_bytes([header[6], header[7]]);
        if kind == RECORD_SAMPLE {
            each(flags & CPU_MODE_MASK == CPU_MODE_KERNEL);
        }
        tail += u64::from(bytes).max(8);
    }
    word(DATA_TAIL).store(head, Ordering::Release);
}
