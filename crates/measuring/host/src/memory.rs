//! What the kernel says of a process's memory.

use std::fs::{self, File};
use std::io::Read;

use crate::system::Snapshot;

/// The kernel keeps a process's resident size in batches of pages, so its peak can be off by this
/// much.
const PEAK_SLACK: u64 = 1 << 20;
/// So many page faults may be for code, or for reading the counts.
const STRAY_FAULTS: u64 = 16;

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

/// The rise of one count in smaps_rollup, with what `call` has mapped and given back.
fn rise(processes: &[u32], count: &str, call: impl FnOnce() -> bool) -> Option<u64> {
    let faults = || -> Option<u64> { processes.iter().map(|&id| page_faults(id)).sum() };
    let total = |file: &str, key: &str| -> Option<u64> {
        processes.iter().map(|&id| read(id, file, key)).sum()
    };
    for process in processes {
        // This starts the peak again from the present size.
        fs::write(format!("/proc/{process}/clear_refs"), "5").ok()?;
    }
    // The first readings themselves write to some pages.
    faults()?;
    let resident_before = total("smaps_rollup", "Rss:")?;
    let before = total("smaps_rollup", count)?;
    let faults_before = faults()?;
    if processes.is_empty() || !call() {
        return None;
    }
    let faulted = (faults()? - faults_before) * page_bytes();
    let kept = total("smaps_rollup", count)?.saturating_sub(before);
    let mapped = total("smaps_rollup", "Rss:")?.saturating_sub(resident_before);
    let fall = total("status", "VmHWM:")?.saturating_sub(total("status", "VmRSS:")?);
    Some(kept + given_back(faulted.saturating_sub(kept.max(mapped)), fall)?)
}

/// The most that was held at once of memory that is `gone`: faulted in, and no longer there. That
/// count is exact, but adds up mappings that came one after another. The `fall` from the peak of
/// the resident size does not, but is coarse. `None` where neither can be relied on.
fn given_back(gone: u64, fall: u64) -> Option<u64> {
    let has_stray_faults_only = gone <= STRAY_FAULTS * page_bytes();
    if !has_stray_faults_only && gone.abs_diff(fall) <= gone / 4 {
        Some(gone)
    } else if fall > PEAK_SLACK {
        Some(fall)
    } else {
        has_stray_faults_only.then_some(0)
    }
}

/// The page faults that all threads of a process have taken.
pub fn page_faults(process: u32) -> Option<u64> {
    // A buffer on the heap would take pages that the solver's tables may have next.
    let mut buffer = [0; 512];
    let mut file = File::open(format!("/proc/{process}/stat")).ok()?;
    let length = file.read(&mut buffer).ok()?;
    // Field 2, the name, may hold any bytes.
    let name_end = buffer[..length].iter().rposition(|&byte| byte == b')')?;
    let rest = str::from_utf8(buffer[..length].get(name_end + 2..)?).ok()?;
    let field = |number: usize| rest.split(' ').nth(number - 3)?.parse::<u64>().ok();
    let minor = field(10)?;
    let major = field(12)?;
    Some(minor + major)
}

/// The bytes on the line of a process's file that starts with `key`.
fn read(process: u32, file: &str, key: &str) -> Option<u64> {
    let file = File::open(format!("/proc/{process}/{file}")).ok()?;
    bytes_on_line(file, key)
}

/// A line before it can have any length, as the list of a user's groups does.
fn bytes_on_line(mut file: impl Read, key: &str) -> Option<u64> {
    // Buffers on the heap would take pages that the solver's tables may have next.
    let mut chunk = [0; 2048];
    let mut line_start = [0; 64];
    let mut length = 0;
    loop {
        let filled = file.read(&mut chunk).ok().filter(|&filled| filled > 0)?;
        for &byte in &chunk[..filled] {
            if byte == b'\n' {
                if let Some(rest) = line_start[..length].strip_prefix(key.as_bytes()) {
                    let number = str::from_utf8(rest).ok()?.split_whitespace().next()?;
                    return number.parse::<u64>().ok().map(|kib| kib << 10);
                }
                length = 0;
            } else if length < line_start.len() {
                line_start[length] = byte;
                length += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_that_was_given_back_counts_only_where_its_peak_is_known() {
        let pages = |gone: u64, fall: u64| {
            let bytes = given_back(gone * page_bytes(), fall * page_bytes());
            bytes.map(|bytes| bytes / page_bytes())
        };
        assert_eq!(pages(3, 10), Some(0));
        assert_eq!(pages(225, 200), Some(225));
        assert_eq!(pages(9000, 3000), Some(3000));
        assert_eq!(pages(225, 10), None);
    }

    #[test]
    fn a_size_is_read_whole_after_any_number_of_groups() {
        // Among these, a chunk ends at each byte of the line that is wanted.
        for groups in (0..1100).chain([65_536]) {
            let groups = "10 ".repeat(groups);
            let status = format!("Name:\tVmHWM: 1\nGroups:\t{groups}\nVmHWM:\t  123456 kB\n");
            let read = |key| bytes_on_line(status.as_bytes(), key);
            assert_eq!(read("VmHWM:"), Some(123_456 << 10));
            assert_eq!(read("VmRSS:"), None);
        }
    }
}
