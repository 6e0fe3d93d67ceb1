//! What the clock alone says of a machine, whatever the system lists.

use serde::{Deserialize, Serialize};

/// The memory hierarchy and the price of other events, as timed on one CPU.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Measured {
    /// The levels that the latency curve shows, smallest first.
    pub caches: Vec<MeasuredCache>,
    /// A load that no cache holds; `None` if the curve never left the caches.
    pub memory_latency_ns: Option<f64>,
    /// A first write to a base page and its later release, zeroing included.
    pub page_fault_ns: Option<f64>,
    /// Writing zeros over one base page that is mapped but in no cache.
    pub page_zeroing_ns: Option<f64>,
    /// What a mispredicted branch adds.
    pub branch_miss_ns: Option<f64>,
    /// Dependent additions in a nanosecond.
    pub clock_ghz: Option<f64>,
    /// Whether the curve was taken on huge pages. If not, it includes TLB misses.
    pub huge_pages: bool,
    /// Latency and bandwidth against working set, smallest first.
    pub curve: Vec<CurvePoint>,
}

/// One level of cache, as far as a program can use it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MeasuredCache {
    /// From 1.
    pub level: u32,
    /// The largest working set that it holds.
    pub bytes: u64,
    /// A load that it serves.
    pub latency_ns: f64,
}

/// One working set.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct CurvePoint {
    /// Its size.
    pub bytes: u64,
    /// One load of a random pointer chase.
    pub latency_ns: f64,
    /// Reading it in order, in gigabytes a second.
    pub read_gb_per_s: f64,
}
