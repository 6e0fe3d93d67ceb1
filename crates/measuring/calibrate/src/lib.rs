//! Measures a machine by the clock alone. docs/machine.md gives the limits of the method.
//!
//! | figure | workload |
//! |---|---|
//! | latency | a chase through one random cycle of 64-byte lines, at each working set |
//! | bandwidth | summing the same working set in order |
//! | page fault | mapping 4 MiB, writing a byte to each page, and unmapping it |
//! | zeroing | filling flushed pages one at a time |
//! | mispredicted branch | twice what a random branch adds to a loop; the outcomes never repeat |
//! | TLB miss | a chase through lines on a page each, less the same chase with the lines packed |
//! | clock | a chain of register additions, which take one cycle each |
//!
//! This crate serves the other maxsq crates and may change.
#![doc(hidden)]

mod arena;
mod chain;
mod costs;
mod curve;
mod fastest;
mod levels;
pub mod reference;
mod tlb;

use std::time::{Duration, Instant};

use maxsq_record::Measured;

use arena::Arena;
use costs::Costs;
use curve::Curve;
use tlb::Walks;

const LARGEST_SET: u64 = 256 << 20;
/// Most passes go no further than this.
const INNER_REACH: usize = 256 << 10;
/// Enough for the inner levels to meet a quiet moment on a busy host.
pub const USUAL_TIME: Duration = Duration::from_secs(2);
/// No working set starts after this time, so a very slow machine gets a shorter curve.
const LONGEST_TIME: Duration = Duration::from_millis(3500);

/// Times the machine on the calling thread, which should be pinned. No pass starts after `time`.
///
/// The working sets take at most 256 MiB, and at most half of `available_bytes`. The chase for
/// TLB misses takes at most half as much again.
pub fn measure(available_bytes: Option<u64>, time: Duration) -> Measured {
    let start = Instant::now();
    let bytes = available_bytes.map_or(LARGEST_SET, |bytes| LARGEST_SET.min(bytes / 2)) as usize;
    let mut arena = Arena::map(bytes);
    let mut curve = Curve::default();
    let mut costs = Costs::default();
    let mut walks = Walks::map(bytes / 2);
    let mut huge_pages = false;
    for pass in (0..).take_while(|&pass| pass == 0 || start.elapsed() < time) {
        costs.sample();
        if let Some(walks) = walks.as_mut().filter(|_| reach(pass) > INNER_REACH) {
            walks.sample();
        }
        let Some(arena) = &mut arena else { continue };
        // Other physical pages collide differently in the caches, so short passes move along.
        let reach = reach(pass).min(bytes);
        let offset = pass % (bytes / reach.max(1)).max(1) * reach;
        let memory = &mut arena.memory()[offset..][..reach];
        let touched = curve.sample(memory, start + LONGEST_TIME);
        if pass == 0 {
            huge_pages = arena.is_on_huge_pages(touched);
        }
    }
    let curve = curve.points();
    let (caches, memory_latency_ns) = levels::find(&curve);
    Measured {
        caches,
        memory_latency_ns,
        page_fault_ns: costs.page_fault_ns(),
        page_zeroing_ns: costs.page_zeroing_ns(),
        branch_miss_ns: costs.branch_miss_ns(),
        tlb_miss_ns: walks.and_then(|walks| walks.tlb_miss_ns()),
        clock_ghz: costs.clock_ghz(),
        huge_pages,
        curve,
    }
}

/// The largest working set of a pass. Short passes are cheap, so the inner levels get many chances
/// of a moment without a neighbour on the core.
fn reach(pass: usize) -> usize {
    if pass.is_multiple_of(48) {
        LARGEST_SET as usize
    } else if pass.is_multiple_of(6) {
        4 << 20
    } else {
        INNER_REACH
    }
}
