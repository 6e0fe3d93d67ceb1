//! What the kernel says of a process's memory.

use std::fs::{self, File};
use std::io::Read;

use crate::system::Snapshot;

/// The kernel keeps a process's resident size in batches of pages, so its peak can be off by this
/// much.
const PEAK_SLACK: u64 = 1 << 20;

fn page_bytes() -> u64 {
    maxsq_counters::page_bytes().unwrap_or(4096)
}

/// The bytes of data that this process has mapped, touched or not; 0 where that is unknown.
pub fn allocated() -> u64 {
    let pages = || {
        let sizes = fs::read_to_string("/proc/self/statm").ok()?;
        sizes.split(' ').nth(5)?.parse::<u64>().ok()
    };
    pages().unwrap_or(0) * page_bytes()
}

/// The bytes of the pages that `call` writes to, whether they are new or not. What `before` writes
/// to is left out. The heap should be kept, so that a block that is freed and used again counts
/// once.
///
/// While a forked copy of the process lives, the two share each page until it is written. So the
/// kernel's count of private pages grows by just those. Later writes fault too, so nothing may be
/// timed afterwards.
pub fn written<T>(
    subject: &mut T,
    before: impl FnOnce(&mut T),
    call: impl FnOnce(&mut T),
) -> Option<u64> {
    let _snapshot = Snapshot::take()?;
    before(subject);
    let bytes = rise(&[std::process::id()], "Private_Dirty:", || {
        call(subject);
        true
    })?;
    // Every call writes to its stack, in a page that reading the count has already made private.
    Some(bytes.max(page_bytes()))
}

/// By how much the memory of other processes grows during `call`, which says whether it succeeded.
pub fn growth(processes: &[u32], call: impl FnOnce() -> bool) -> Option<u64> {
    Some(rise(processes, "Anonymous:", call)?.max(page_bytes()))
}

/// The rise of one count in smaps_rollup, with any large mapping that `call` has given back.
fn rise(processes: &[u32], count: &str, call: impl FnOnce() -> bool) -> Option<u64> {
    let total = |file: &str, key: &str| -> Option<u64> {
        processes.iter().map(|&id| read(id, file, key)).sum()
    };
    for process in processes {
        // This starts the peak again from the present size.
        fs::write(format!("/proc/{process}/clear_refs"), "5").ok()?;
    }
    // The first reading itself writes to some pages.
    total("smaps_rollup", count)?;
    let before = total("smaps_rollup", count)?;
    if processes.is_empty() || !call() {
        return None;
    }
    let kept = total("smaps_rollup", count)?.saturating_sub(before);
    let given_back = total("status", "VmHWM:")?.saturating_sub(total("status", "VmRSS:")?);
    Some(
        kept + if given_back > PEAK_SLACK {
            given_back
        } else {
            0
        },
    )
}

/// The bytes on the line of a process's file that starts with `key`.
fn read(process: u32, file: &str, key: &str) -> Option<u64> {
    // A buffer on the heap would take pages that the solver's tables may have next.
    let mut buffer = [0; 2048];
    let mut file = File::open(format!("/proc/{process}/{file}")).ok()?;
    let length = file.read(&mut buffer).ok()?;
    let (_, rest) = str::from_utf8(&buffer[..length]).ok()?.split_once(key)?;
    let kib: u64 = rest.split_whitespace().next()?.parse().ok()?;
    Some(kib << 10)
}
