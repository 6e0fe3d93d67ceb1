//! What the kernel says of this process's memory.

/// The bytes of data that this process has mapped, touched or not; 0 where that is unknown.
pub(crate) fn allocated() -> u64 {
    let pages = || {
        let sizes = std::fs::read_to_string("/proc/self/statm").ok()?;
        sizes.split(' ').nth(5)?.parse::<u64>().ok()
    };
    pages().unwrap_or(0) * maxsq_counters::page_bytes().unwrap_or(4096)
}
