//! What the clock alone says of a machine, whatever the system lists.

use serde::{Deserialize, Serialize};

use crate::Cache;

/// Sizes that differ by no more than this factor agree, since timing gives them only roughly.
const AGREEMENT: u64 = 2;
/// Linux lists no more, and a damaged record must not make a long loop.
const MOST_LEVELS: u32 = 7;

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
    /// What a load pays for a page walk, when it misses every TLB level.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tlb_miss_ns: Option<f64>,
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

impl MeasuredCache {
    /// Whether a listed size is as near to this one as timing can tell.
    pub fn agrees_with(&self, listed_bytes: u64) -> bool {
        agree(self.bytes, listed_bytes)
    }
}

fn agree(one: u64, other: u64) -> bool {
    one.max(other) <= one.min(other).saturating_mul(AGREEMENT)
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

impl Measured {
    /// A warning for each level whose listed and measured sizes differ by more than a factor of
    /// two, with what that does to simulated counts. None if either list is empty.
    pub fn disagreements(&self, listed: &[Cache]) -> Vec<String> {
        self.disagreements_given(listed, listed)
    }

    /// The same for a run, in which the `simulated` caches may have followed the timing.
    pub fn disagreements_given(&self, listed: &[Cache], simulated: &[Cache]) -> Vec<String> {
        let (Some(last_listed), Some(last_measured)) = (listed.last(), self.caches.last()) else {
            return Vec::new();
        };
        let warning = |level: u32| {
            let listed = listed.iter().find(|cache| cache.level == level);
            let measured = self.caches.iter().find(|cache| cache.level == level);
            // Where one side lacks the level, its outermost cache is what stands before memory.
            let claimed = listed.unwrap_or(last_listed).bytes;
            let usable = measured.unwrap_or(last_measured).bytes;
            let small = claimed.min(usable);
            let large = claimed.max(usable);
            if agree(claimed, usable) {
                return None;
            }
            let claimed_text = size(claimed);
            let usable_text = size(usable);
            let finding = match (listed, measured) {
                (Some(_), Some(_)) => format!(
                    "The system lists {claimed_text} of L{level} cache, but timing shows that a \
                     program can use about {usable_text}."
                ),
                // A curve that never reached memory may have ended inside this level.
                (Some(_), None) if claimed > usable && self.memory_latency_ns.is_some() => format!(
                    "The system lists {claimed_text} of L{level} cache, but timing shows no cache \
                     beyond {usable_text}."
                ),
                (None, Some(_)) if usable > claimed => format!(
                    "Timing shows about {usable_text} of L{level} cache that the system does not \
                     list."
                ),
                _ => return None,
            };
            let follows = |cache: &Cache| cache.level == level && agree(cache.bytes, usable);
            if let Some(cache) = simulated.iter().find(|cache| follows(cache)) {
                return Some(format!("{finding} Simulations use {}.", size(cache.bytes)));
            }
            let amount = if claimed > usable { "few" } else { "many" };
            Some(format!(
                "{finding} A simulation of the listed caches counts too {amount} misses at that \
                 level for working sets between {} and {}.",
                size(small),
                size(large)
            ))
        };
        let levels = 1..=last_listed.level.max(last_measured.level).min(MOST_LEVELS);
        levels.filter_map(warning).collect()
    }
}

fn size(bytes: u64) -> String {
    match bytes >> 10 {
        kib @ ..1024 => format!("{kib} KiB"),
        kib => format!("{} MiB", (kib as f64 / 10.24).round() / 100.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(listed_kib: &[u64], measured_kib: &[u64], reached_memory: bool) -> Vec<String> {
        let listed = (1..).zip(listed_kib).map(|(level, kib)| Cache {
            level,
            bytes: kib << 10,
            ways: 8,
            line_bytes: 64,
        });
        let caches = (1..).zip(measured_kib).map(|(level, kib)| MeasuredCache {
            level,
            bytes: kib << 10,
            latency_ns: 1.0,
        });
        let measured = Measured {
            caches: caches.collect(),
            memory_latency_ns: reached_memory.then_some(90.0),
            ..Measured::default()
        };
        measured.disagreements(&listed.collect::<Vec<_>>())
    }

    #[test]
    fn a_guest_that_gets_part_of_its_last_level_is_warned_of() {
        assert_eq!(
            warnings(&[32, 512, 32768], &[32, 256, 1536], true),
            [
                "The system lists 32 MiB of L3 cache, but timing shows that a program can use about \
              1.5 MiB. A simulation of the listed caches counts too few misses at that level for \
              working sets between 1.5 MiB and 32 MiB."
            ]
        );
    }

    #[test]
    fn a_level_that_one_side_lacks_is_warned_of() {
        let unseen = warnings(&[32, 512, 16384], &[32, 512], true).concat();
        assert!(unseen.contains("no cache beyond 512 KiB") && unseen.contains("too few"));
        let unlisted = warnings(&[64, 1024], &[64, 1024, 24576], true).concat();
        assert!(unlisted.contains("24 MiB of L3") && unlisted.contains("too many"));
    }

    #[test]
    fn what_was_not_listed_or_not_reached_is_no_disagreement() {
        assert!(warnings(&[32, 512, 32768], &[32, 512], false).is_empty());
        assert!(warnings(&[], &[32, 512], true).is_empty());
        assert!(warnings(&[32, 512], &[], true).is_empty());
    }
}
