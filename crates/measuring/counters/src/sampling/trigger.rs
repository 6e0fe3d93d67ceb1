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

/// Primes, so that they keep step with no loop.
const PERIOD_NS: u64 = 199_999;
const PERIOD_CYCLES: u64 = 599_999;

// From linux/perf_event.h and asm-generic/fcntl.h.
const TYPE_HARDWARE: u32 = 0;
const TYPE_SOFTWARE: u32 = 1;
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

/// One interrupt, as its source tells of it.
#[derive(Clone, Copy, Default)]
pub struct Interrupt {
    pub was_in_kernel: bool,
    /// The very instruction, where the hardware names it.
    pub precise_address: Option<usize>,
}

/// A running trigger. Dropping it stops the signals.
pub enum Source {
    Perf {
        ring: MmapRaw,
        page_bytes: usize,
        is_precise: bool,
        _event: Counter,
    },
    Timer(libc::timer_t),
}

impl Source {
    pub fn start(trigger: Trigger) -> io::Result<Self> {
        match trigger {
            Trigger::PreciseCycles => Self::perf(TYPE_HARDWARE, PERIOD_CYCLES, true),
            Trigger::CpuClock => Self::perf(TYPE_SOFTWARE, PERIOD_NS, false),
            Trigger::Timer => Self::timer(),
        }
    }

    /// Event 0 is cycles among the hardware's, and `cpu-clock` among the software's. Kernel mode is
    /// included, since without it the kernel's time would go missing unseen.
    fn perf(kind: u32, period: u64, is_precise: bool) -> io::Result<Self> {
        let mut builder = Builder::new();
        builder.exclude_kernel(false).exclude_hv(false);
        let attributes = builder.attrs_mut();
        attributes.type_ = kind;
        attributes.config = 0;
        attributes.sample_type = SAMPLE_IP;
        attributes.__bindgen_anon_1.sample_period = period;
        attributes.__bindgen_anon_2.wakeup_events = 1;
        attributes.set_precise_ip(if is_precise { 2 } else { 0 });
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
            is_precise,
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

    /// Hands `each` the interrupts since the last signal. It is safe in a signal handler.
    pub fn drain(&self, mut each: impl FnMut(Interrupt)) {
        match self {
            Self::Perf {
                ring,
                page_bytes,
                is_precise,
                ..
            } => drain_ring(ring, *page_bytes, |was_in_kernel, address| {
                each(Interrupt {
                    was_in_kernel,
                    precise_address: (*is_precise && !was_in_kernel).then_some(address),
                });
            }),
            Self::Timer(timer) => {
                // SAFETY: the timer exists until `self` is dropped.
                let missed = unsafe { libc::timer_getoverrun(*timer) };
                for _ in 0..=missed {
                    each(Interrupt::default());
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

/// Reads each sample as whether it was in the kernel, and its address.
fn drain_ring(ring: &MmapRaw, page_bytes: usize, mut each: impl FnMut(bool, usize)) {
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
            each(
                flags & CPU_MODE_MASK == CPU_MODE_KERNEL,
                data(tail + 8) as usize,
            );
        }
        tail += u64::from(bytes).max(8);
    }
    word(DATA_TAIL).store(head, Ordering::Release);
}
