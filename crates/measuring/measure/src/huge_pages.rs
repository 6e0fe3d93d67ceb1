//! Puts the memory of a worker's solvers on huge pages, which takes their TLB misses away.

use std::ops::Range;

use maxsq_host::system;

/// The smallest huge page of any common machine.
const HUGE_PAGE_BYTES: usize = 2 << 20;

/// Asks for huge pages for the heap, static data and every other large mapping of private memory.
/// From Linux 6.1 on, the pages that are in use move at once.
pub(crate) fn request() {
    maxsq_counters::pages::lift_refusal();
    let mappings = std::fs::read_to_string("/proc/self/maps").unwrap_or_default();
    for range in mappings.lines().filter_map(own_memory) {
        system::use_huge_pages(range);
    }
}

/// The addresses in a row of /proc/self/maps, if a huge page could serve them.
fn own_memory(row: &str) -> Option<Range<usize>> {
    let fields: Vec<&str> = row.split_whitespace().collect();
    let (range, name) = match fields[..] {
        [range, "rw-p", _, _, _] => (range, None),
        [range, "rw-p", _, _, _, name] => (range, Some(name)),
        _ => return None,
    };
    let (start, end) = range.split_once('-')?;
    let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
    let is_anonymous = name.is_none_or(|name| name == "[heap]" || name == "[stack]");
    (is_anonymous && range.len() >= HUGE_PAGE_BYTES).then_some(range)
}

#[cfg(test)]
mod tests {
    use super::own_memory;

    #[test]
    fn only_large_private_memory_is_taken() {
        let large = Some(0x20_0000..0x80_0000);
        assert_eq!(own_memory("200000-800000 rw-p 00000000 00:00 0"), large);
        assert_eq!(
            own_memory("200000-800000 rw-p 00000000 00:00 0 [heap]"),
            large
        );
        assert_eq!(own_memory("200000-300000 rw-p 00000000 00:00 0"), None);
        assert_eq!(own_memory("200000-800000 r-xp 00000000 00:00 0"), None);
        assert_eq!(
            own_memory("200000-800000 rw-p 00001000 fe:00 7 /a.so"),
            None
        );
    }
}
