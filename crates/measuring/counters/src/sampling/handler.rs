//! The signal handler, and the buffer that it fills.
#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::ffi::c_void;
use std::io;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

use super::symbols::{function_at, locate};
use super::trigger::{SIGNAL, Source};
use super::{Hit, Mode, Trigger};

const MOST_TICKS: usize = 20_000;
/// Unoptimised library code nests about a dozen deep.
const MOST_FRAMES: usize = 24;

/// What the handler works on; null while no sampler runs.
static RECORDING: AtomicPtr<Recording> = AtomicPtr::new(null_mut());
static IS_WATCHING: AtomicBool = AtomicBool::new(false);

struct Recording {
    source: Source,
    /// It never grows past its capacity, since a handler may not allocate.
    ticks: Vec<Tick>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tick {
    address: usize,
    has_skidded: bool,
    mode: Mode,
    /// Where the thread was to go on, then its return addresses, then zeros.
    frames: [usize; MOST_FRAMES],
}

/// Samples the thread that started it. A process can have one at a time.
pub struct Sampler(*mut Recording);

impl Sampler {
    /// Fails where the machine lacks `trigger`, or does not permit it.
    pub fn start(trigger: Trigger) -> io::Result<Self> {
        if !RECORDING.load(Ordering::Acquire).is_null() {
            return Err(io::ErrorKind::ResourceBusy.into());
        }
        // The first unwinding loads a library, which a handler may not do.
        frames_from(0);
        // SAFETY: all zeros are a valid `sigaction`, and the handler has the type that SA_SIGINFO
        // asks for. It stays installed, so that a late signal ends no process.
        let status = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            libc::sigaction(SIGNAL, &action, null_mut())
        };
        if status < 0 {
            return Err(io::Error::last_os_error());
        }
        let recording = Box::into_raw(Box::new(Recording {
            ticks: Vec::with_capacity(MOST_TICKS),
            source: Source::start(trigger)?,
        }));
        RECORDING.store(recording, Ordering::Release);
        Ok(Self(recording))
    }

    /// Runs `work`. Only the interrupts within such work are kept.
    pub fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        IS_WATCHING.store(true, Ordering::SeqCst);
        let result = work();
        IS_WATCHING.store(false, Ordering::SeqCst);
        result
    }

    /// Stops, and gives what it saw. The code that was sampled must still be loaded.
    pub fn finish(self) -> Vec<Hit> {
        RECORDING.store(null_mut(), Ordering::SeqCst);
        // SAFETY: the handler runs on this thread only, and can no longer reach the recording.
        let ticks = std::mem::take(unsafe { &mut (*self.0).ticks });
        let mut counts = BTreeMap::new();
        for tick in ticks {
            *counts.entry(tick).or_insert(0) += 1;
        }
        let hits = counts.into_iter();
        hits.map(|(tick, count)| tick.into_hit(count)).collect()
    }
}

impl Drop for Sampler {
    fn drop(&mut self) {
        RECORDING.store(null_mut(), Ordering::SeqCst);
        // SAFETY: the pointer came from a box, and the handler can no longer reach it.
        drop(unsafe { Box::from_raw(self.0) });
    }
}

impl Tick {
    fn into_hit(self, count: u64) -> Hit {
        let innermost = locate(self.address);
        let frames = self.frames.into_iter().take_while(|&frame| frame != 0);
        // The first frame is the interrupted one, and the others' addresses follow their calls.
        let calls: Vec<usize> = frames.map(|frame| frame - 1).collect();
        let object = |address: usize| locate(address).map(|place| place.object);
        let callers = calls.iter().copied().skip(1);
        let within = callers.take_while(|&call| object(call) == object(self.address));
        Hit {
            callee: function_at(within.last().unwrap_or(self.address)),
            has_skidded: self.has_skidded && innermost.is_some(),
            stack: innermost
                .into_iter()
                .chain(calls.into_iter().filter_map(locate))
                .collect(),
            mode: self.mode,
            count,
        }
    }
}

extern "C" fn on_signal(_: libc::c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: the signal goes to the sampler's thread alone and is blocked meanwhile, so nothing
    // else touches a recording that is still published.
    let Some(Recording { source, ticks }) = (unsafe { RECORDING.load(Ordering::Acquire).as_mut() })
    else {
        return;
    };
    if !IS_WATCHING.load(Ordering::SeqCst) {
        return source.drain(|_| {});
    }
    // SAFETY: with SA_SIGINFO the kernel passes the interrupted context.
    let stop = Stop::of(unsafe { &*context.cast() });
    let frames = frames_from(stop.address);
    source.drain(|was_in_kernel| {
        let (mode, address) = if stop.is_after_system_call {
            (Mode::SystemCall, stop.address - 1)
        } else if was_in_kernel {
            (Mode::Fault, stop.address)
        } else {
            (Mode::User, stop.address)
        };
        if ticks.len() < ticks.capacity() {
            ticks.push(Tick {
                address,
                has_skidded: mode == Mode::User && !stop.is_unfinished,
                mode,
                frames,
            });
        }
    });
}

/// The stack from the frame at `address` outwards, which leaves out the handler's own frames.
fn frames_from(address: usize) -> [usize; MOST_FRAMES] {
    let mut found = [null_mut(); MOST_FRAMES];
    // SAFETY: the buffer has room for so many addresses.
    unsafe { libc::backtrace(found.as_mut_ptr(), MOST_FRAMES as libc::c_int) };
    let outer = found
        .into_iter()
        .skip_while(|frame| frame.addr() != address);
    let mut frames = [0; MOST_FRAMES];
    for (slot, frame) in frames.iter_mut().zip(outer) {
        *slot = frame.addr();
    }
    frames
}

/// Where a signal stopped the thread.
#[derive(Default)]
struct Stop {
    address: usize,
    is_after_system_call: bool,
    /// Whether the instruction at `address` had begun, as one that faulted or that repeats has.
    is_unfinished: bool,
}

impl Stop {
    #[cfg(target_arch = "x86_64")]
    fn of(context: &libc::ucontext_t) -> Self {
        const RESUME_FLAG: i64 = 1 << 16;
        let register = |name: libc::c_int| context.uc_mcontext.gregs[name as usize];
        let address = register(libc::REG_RIP);
        // `syscall` leaves its return address in rcx. A call that is to be restarted is 2 bytes
        // back.
        let past_address = register(libc::REG_RCX).wrapping_sub(address);
        Self {
            address: address as usize,
            is_after_system_call: past_address == 0 || past_address == 2,
            is_unfinished: register(libc::REG_EFL) & RESUME_FLAG != 0,
        }
    }

    #[cfg(target_arch = "aarch64")]
    fn of(context: &libc::ucontext_t) -> Self {
        const SUPERVISOR_CALL: u32 = 0xd400_0001;
        const SMALLEST_PAGE: usize = 4096;
        let address = context.uc_mcontext.pc as usize;
        // SAFETY: the word before is read only within the page of code that is running.
        let is_after_system_call = address % SMALLEST_PAGE >= 4
            && unsafe { *((address - 4) as *const u32) } == SUPERVISOR_CALL;
        Self {
            address,
            is_after_system_call,
            is_unfinished: false,
        }
    }

    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    fn of(_: &libc::ucontext_t) -> Self {
        Self::default()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    /// The share of the timer's interrupts that find `work` in a system call. It counts
    /// interrupts, so a busy machine only makes it take longer.
    fn share_in_system_calls(mut work: impl FnMut()) -> f64 {
        let mut hits = Vec::new();
        let total = |hits: &[Hit]| hits.iter().map(|hit| hit.count).sum::<u64>();
        while total(&hits) < 200 {
            let sampler = Sampler::start(Trigger::Timer).unwrap();
            assert!(Sampler::start(Trigger::Timer).is_err());
            sampler.watch(&mut work);
            hits.extend(sampler.finish());
        }
        assert!(hits.iter().all(|hit| !hit.stack.is_empty()));
        let all = total(&hits);
        hits.retain(|hit| hit.mode == Mode::SystemCall);
        total(&hits) as f64 / all as f64
    }

    #[test]
    fn the_timer_tells_system_calls_from_computing() {
        let computing = || {
            for number in 0..3_000_000_u64 {
                std::hint::black_box(number);
            }
        };
        assert!(share_in_system_calls(computing) < 0.1);

        let mut random = std::fs::File::open("/dev/urandom").unwrap();
        let mut buffer = vec![0; 1 << 20];
        let reading = || random.read_exact(&mut buffer).unwrap();
        assert!(share_in_system_calls(reading) > 0.5);
    }
}
