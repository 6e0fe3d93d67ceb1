//! The memory of the working sets, on huge pages where the kernel grants them.

use maxsq_counters::pages::{self, Exception};
use memmap2::MmapMut;

/// Only aligned huge pages are granted. This suits those of 4 KiB and 16 KiB base pages.
const ALIGNMENT: usize = 32 << 20;

pub struct Arena {
    map: MmapMut,
    huge_bytes_before: Option<usize>,
    _exception: Option<Exception>,
}

impl Arena {
    /// Touches nothing. `None` if the system refuses the memory.
    pub fn map(bytes: usize) -> Option<Self> {
        let map = MmapMut::map_anon(bytes + ALIGNMENT).ok()?;
        // A refusal shows in `is_on_huge_pages`.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Some(Self {
            map,
            huge_bytes_before: huge_bytes_of_process(),
            _exception: Exception::to(pages::refusal()),
        })
    }

    pub fn memory(&mut self) -> &mut [u8] {
        let address = self.map.as_ptr().addr();
        let bytes = self.map.len() - ALIGNMENT;
        &mut self.map[address.next_multiple_of(ALIGNMENT) - address..][..bytes]
    }

    /// Whether the kernel's accounts show nearly all that was touched on huge pages.
    pub fn is_on_huge_pages(&self, touched_bytes: usize) -> bool {
        let accounts = self.huge_bytes_before.zip(huge_bytes_of_process());
        accounts.is_some_and(|(before, now)| now > before + touched_bytes / 10 * 9)
    }
}

fn huge_bytes_of_process() -> Option<usize> {
    let accounts = std::fs::read_to_string("/proc/self/smaps_rollup").ok()?;
    let (_, rest) = accounts.split_once("AnonHugePages:")?;
    let kib: usize = rest.split_whitespace().next()?.parse().ok()?;
    Some(kib << 10)
}
