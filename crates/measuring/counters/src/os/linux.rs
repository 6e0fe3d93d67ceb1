//! Affinity, clocks and resource usage on Linux.
#![allow(unsafe_code)]

use std::io;
use std::mem::{MaybeUninit, size_of_val, zeroed};

use libc::c_ulong;
use memmap2::{Advice, MmapMut};

use super::accounts::{Charges, Clocks, Refusal};

const WORD: usize = c_ulong::BITS as usize;
/// The kernel's largest `NR_CPUS`. libc's `cpu_set_t` holds only 1024.
const MAX_CPUS: usize = 8192;

pub fn allowed_cpus() -> Vec<usize> {
    let mut mask = [0 as c_ulong; MAX_CPUS / WORD];
    // SAFETY: the kernel writes at most the given size. On failure the mask stays empty.
    unsafe { libc::sched_getaffinity(0, size_of_val(&mask), mask.as_mut_ptr().cast()) };
    (0..MAX_CPUS)
        .filter(|cpu| mask[cpu / WORD] >> (cpu % WORD) & 1 == 1)
        .collect()
}

pub fn pin(cpu: usize) -> io::Result<()> {
    let mut mask = [0 as c_ulong; MAX_CPUS / WORD];
    if let Some(word) = mask.get_mut(cpu / WORD) {
        *word = 1 << (cpu % WORD);
    }
    // SAFETY: the kernel reads at most the given size.
    match unsafe { libc::sched_setaffinity(0, size_of_val(&mask), mask.as_ptr().cast()) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

pub fn current_cpu() -> Option<usize> {
    // SAFETY: takes no arguments.
    unsafe { libc::sched_getcpu() }.try_into().ok()
}

pub fn thread_id() -> i32 {
    // SAFETY: takes no arguments and cannot fail.
    unsafe { libc::syscall(libc::SYS_gettid) as i32 }
}

/// The size of a base page.
pub fn page_bytes() -> Option<u64> {
    // SAFETY: takes no pointers.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) }.try_into().ok()
}

pub fn own_charges() -> Option<Charges> {
    // SAFETY: `rusage` is plain integers, and the pointer is to a whole one.
    let usage = unsafe {
        let mut usage: libc::rusage = zeroed();
        (libc::getrusage(libc::RUSAGE_THREAD, &mut usage) == 0).then_some(usage)
    }?;
    Some(Charges {
        faults: (usage.ru_minflt + usage.ru_majflt) as u64,
        switches: (usage.ru_nvcsw + usage.ru_nivcsw) as u64,
        cpu: current_cpu()?,
    })
}

/// The kernel's `CPUCLOCK_PROF`, `CPUCLOCK_VIRT` and `CPUCLOCK_SCHED`.
#[derive(Clone, Copy)]
enum Clock {
    Ticked = 0,
    TickedUser = 1,
    Exact = 2,
}

type ClockCall = unsafe extern "C" fn(libc::clockid_t, *mut libc::timespec) -> libc::c_int;

fn ask_clock(call: ClockCall, thread: i32, clock: Clock) -> Option<u64> {
    const PER_THREAD: i32 = 4;
    let id = (!thread << 3) | PER_THREAD | clock as i32;
    // SAFETY: `timespec` is plain integers, and both calls write just one.
    let time = unsafe {
        let mut time: libc::timespec = zeroed();
        (call(id, &mut time) == 0).then_some(time)
    }?;
    Some(time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64)
}

/// The clocks of a thread of this process; 0 is the caller.
///
/// `getrusage` would split a short call by the ratio of the thread's whole life. These clocks
/// give the ticks themselves.
pub fn clocks(thread: i32) -> Option<Clocks> {
    let read = |clock| ask_clock(libc::clock_gettime, thread, clock);
    Some(Clocks {
        ticked_user: read(Clock::TickedUser)?,
        ticked: read(Clock::Ticked)?,
        total: read(Clock::Exact)?,
    })
}

pub fn tick_ns() -> Option<u64> {
    ask_clock(libc::clock_getres, 0, Clock::Ticked)
}

/// Zeroed memory that never gets huge pages.
pub fn base_pages(bytes: usize) -> io::Result<MmapMut> {
    let map = MmapMut::map_anon(bytes)?;
    // This fails only on kernels that have no huge pages.
    let _ = map.advise(Advice::NoHugePage);
    Ok(map)
}

/// `PR_THP_DISABLE_EXCEPT_ADVISED`.
const EXCEPT_ADVISED: c_ulong = 1 << 1;
const UNUSED: c_ulong = 0;

/// The huge pages that this process refuses.
pub fn refusal() -> Refusal {
    // SAFETY: takes integers alone.
    match unsafe { libc::prctl(libc::PR_GET_THP_DISABLE, UNUSED, UNUSED, UNUSED, UNUSED) } {
        ..=0 => Refusal::None,
        1 => Refusal::All,
        _ => Refusal::Unasked,
    }
}

/// Refuses huge pages for the faults to come.
pub fn refuse(refusal: Refusal) -> io::Result<()> {
    let (disable, flags): (c_ulong, c_ulong) = match refusal {
        Refusal::None => (0, 0),
        Refusal::Unasked => (1, EXCEPT_ADVISED),
        Refusal::All => (1, 0),
    };
    // SAFETY: takes integers alone.
    match unsafe { libc::prctl(libc::PR_SET_THP_DISABLE, disable, flags, UNUSED, UNUSED) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Gives `pages` back to the kernel, so that the next touch faults. Does nothing unless they are
/// whole pages.
pub fn discard(pages: &mut [MaybeUninit<u8>]) {
    if page_bytes().is_some_and(|page| (pages.len() as u64).is_multiple_of(page)) {
        // SAFETY: the range is ours alone and may hold anything. The kernel refuses a start inside
        // a page, and the length needs no rounding up.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_DONTNEED) };
    }
}
