//! The price of a load that misses every TLB level.

use maxsq_counters::page_bytes;
use maxsq_counters::primitives::base_pages;
use memmap2::MmapMut;

use crate::chain::{Chain, LINE};
use crate::fastest::Fastest;

/// More than any TLB has entries, and few enough that as many lines fit L2.
const LINES: usize = 6144;
const LAPS_PER_SAMPLE: usize = 3;

/// Two chases through as many lines. They meet the same caches, and only one needs page walks.
pub struct Walks {
    spread: Chase,
    packed: Chase,
}

impl Walks {
    /// `None` if the system has no base pages to give, or the chases need over `most_bytes`.
    pub fn map(most_bytes: usize) -> Option<Self> {
        // One line further on each page, so that the lines use every set of the caches.
        let stride = page_bytes()? as usize + LINE;
        if LINES * stride > most_bytes {
            return None;
        }
        Some(Self {
            spread: Chase::map(stride)?,
            packed: Chase::map(LINE)?,
        })
    }

    pub fn sample(&mut self) {
        self.spread.sample();
        self.packed.sample();
    }

    pub fn tlb_miss_ns(&self) -> Option<f64> {
        self.spread.load.ns_beyond(self.packed.load)
    }
}

struct Chase {
    memory: MmapMut,
    stride: usize,
    load: Fastest,
}

impl Chase {
    fn map(stride: usize) -> Option<Self> {
        Some(Self {
            memory: base_pages(LINES * stride).ok()?,
            stride,
            load: Fastest::default(),
        })
    }

    fn sample(&mut self) {
        let mut chain = Chain::new(&mut self.memory, self.stride);
        chain.grow(LINES);
        chain.warm_up();
        for _ in 0..LAPS_PER_SAMPLE {
            self.load.time(LINES, || chain.follow(LINES));
        }
    }
}
