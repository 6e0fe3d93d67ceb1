//! Table memory that comes straight from the kernel, so that no allocator decides whether its
//! pages are new.

use std::io;
use std::ops::Range;

use maxsq_counters::pages::{self, Exception, Refusal, USUAL_HUGE_PAGE};
use maxsq_record::TablePages;
use memmap2::MmapMut;

/// How a table is mapped.
#[derive(Clone, Copy)]
pub(crate) struct Pages {
    bytes: usize,
    offset: usize,
    huge_page: Option<usize>,
    /// What keeps it from the huge pages that it asks for.
    refusal: Refusal,
}

/// A mapped table. Dropping it gives the pages back.
pub(crate) struct Mapping {
    map: MmapMut,
    table: Range<usize>,
    /// Held while the table may still fault, so that no other solver gets huge pages.
    exception: Option<Exception>,
}

impl Mapping {
    pub fn entries<E: bytemuck::Pod>(&mut self) -> &mut [E] {
        bytemuck::cast_slice_mut(&mut self.map[self.table.clone()])
    }
}

impl Pages {
    pub fn new(bytes: usize, offset: usize, table: Option<TablePages>) -> Self {
        let huge_page = (table == Some(TablePages::Huge)).then(pages::huge_page_bytes);
        let huge_page = huge_page.filter(|&huge| is_in_proportion(offset + bytes, huge));
        Self {
            bytes,
            offset,
            huge_page,
            refusal: huge_page.map_or(Refusal::None, |_| pages::refusal()),
        }
    }

    /// The same table on huge pages.
    pub fn huge(self) -> Self {
        Self::new(self.bytes, self.offset, Some(TablePages::Huge))
    }

    /// Maps the table without touching it.
    pub fn map(self) -> io::Result<Mapping> {
        let used = (self.offset + self.bytes).max(1);
        // Only a whole, aligned huge page is granted, so one more is mapped to align within.
        let map = MmapMut::map_anon(
            self.huge_page
                .map_or(used, |huge| used.next_multiple_of(huge) + huge),
        )?;
        #[cfg(target_os = "linux")]
        {
            use memmap2::Advice::{HugePage, NoHugePage};
            // It fails only on a kernel without huge pages, which `lacked_huge_pages` then shows.
            let _ = map.advise(if self.huge_page.is_some() {
                HugePage
            } else {
                NoHugePage
            });
        }
        let address = map.as_ptr().addr();
        let start = self
            .huge_page
            .map_or(0, |huge| address.next_multiple_of(huge) - address)
            + self.offset;
        Ok(Mapping {
            map,
            table: start..start + self.bytes,
            exception: Exception::to(self.refusal),
        })
    }

    /// Maps the table and faults every page in.
    pub fn map_resident(self) -> io::Result<Mapping> {
        let mut mapping = self.map()?;
        mapping.entries::<u8>().fill(1);
        mapping.exception = None;
        Ok(mapping)
    }

    /// Whether the kernel's own accounts show a trial table on huge pages throughout.
    pub fn are_huge_in_trial(self) -> io::Result<bool> {
        let before = huge_bytes();
        let _trial = self.map_resident()?;
        Ok(huge_bytes().zip(before).is_some_and(|(after, before)| {
            self.huge_page.is_some() && after >= before + self.bytes
        }))
    }

    /// Whether a call took too many faults for a table on huge pages. One page that the kernel
    /// could not find costs hundreds.
    pub fn too_many_faults(self, page_faults: f64) -> bool {
        const STRAY_FAULTS: usize = 8;
        self.huge_page.is_some_and(|huge| {
            page_faults > ((self.offset + self.bytes).div_ceil(huge) + STRAY_FAULTS) as f64
        })
    }
}

/// Whether a table is worth whole pages of `huge` bytes. These have 32 MiB with base pages of
/// 16 KiB and 512 MiB with 64 KiB, and zeroing one would swamp a small table's time. Such a table
/// gets base pages, and its samples are flagged.
fn is_in_proportion(bytes: usize, huge: usize) -> bool {
    bytes.next_multiple_of(huge) <= (2 * bytes).max(USUAL_HUGE_PAGE)
}

fn huge_bytes() -> Option<usize> {
    let accounts = std::fs::read_to_string("/proc/self/smaps_rollup").ok()?;
    let line = accounts
        .lines()
        .find_map(|line| line.strip_prefix("AnonHugePages:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? * 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_starts_at_its_offset() {
        for table in [TablePages::New, TablePages::Huge] {
            let mut mapping = Pages::new(4000, 192, Some(table)).map().unwrap();
            let entries = mapping.entries::<u32>();
            assert_eq!((entries.as_ptr().addr() % 4096, entries.len()), (192, 1000));
        }
    }

    #[test]
    fn a_small_table_does_not_get_a_giant_page() {
        assert!(is_in_proportion(800_000, USUAL_HUGE_PAGE));
        assert!(is_in_proportion(USUAL_HUGE_PAGE + 1, USUAL_HUGE_PAGE));
        assert!(!is_in_proportion(800_000, 32 << 20));
        assert!(!is_in_proportion(100 << 20, 512 << 20));
        assert!(is_in_proportion(100 << 20, 32 << 20));
    }

    #[test]
    fn one_huge_page_that_was_not_granted_shows_in_the_faults() {
        let pages = Pages {
            bytes: 20 << 20,
            offset: 64,
            huge_page: Some(USUAL_HUGE_PAGE),
            refusal: Refusal::None,
        };
        assert!(!pages.too_many_faults(11.0));
        assert!(pages.too_many_faults(10.0 + 512.0));
    }
}
