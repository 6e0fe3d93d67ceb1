//! The price of single events: a cycle, a mispredicted branch, a page fault and a zeroed page.

use std::hint::black_box;
use std::time::Instant;

use maxsq_counters::page_bytes;
use maxsq_counters::primitives::{base_pages, instructions};
use memmap2::MmapMut;

use crate::chain::LINE;
use crate::fastest::Fastest;

/// Short enough that most timings meet no interrupt.
const LOOP_STEPS: usize = 50_000;
const LOOPS_PER_SAMPLE: usize = 4;
/// As large as a solver's table, so that the cost of the system calls vanishes.
const FAULTED_BYTES: usize = 4 << 20;
const ZEROED_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Costs {
    addition: Fastest,
    steady_branch: Fastest,
    random_branch: Fastest,
    fault: Fastest,
    zeroing: Fastest,
}

impl Costs {
    /// What this system cannot run stays unmeasured.
    pub fn sample(&mut self) {
        self.sample_faults();
        if instructions::supported().is_err() {
            return;
        }
        self.sample_zeroing();
        let steps = LOOP_STEPS as u64;
        for _ in 0..LOOPS_PER_SAMPLE {
            let additions = LOOP_STEPS * instructions::ADDITIONS_PER_STEP;
            self.addition
                .time(additions, || instructions::dependent_additions(steps));
            self.steady_branch
                .time(LOOP_STEPS, || instructions::steady_branches(steps));
            self.random_branch
                .time(LOOP_STEPS, || instructions::random_branches(steps));
        }
    }

    fn sample_faults(&mut self) {
        let start = Instant::now();
        if let Some(pages) = fault_in_and_release() {
            self.fault.add(start.elapsed(), pages);
        }
    }

    fn sample_zeroing(&mut self) {
        if let Some(mut pages) = ColdPages::map() {
            self.zeroing.time(pages.count(), || pages.zero());
        }
    }

    pub fn clock_ghz(&self) -> Option<f64> {
        self.addition.ns_per_step().map(f64::recip)
    }

    /// Half of all random branches are mispredicted.
    pub fn branch_miss_ns(&self) -> Option<f64> {
        Some(2.0 * self.random_branch.ns_beyond(self.steady_branch)?)
    }

    pub fn page_fault_ns(&self) -> Option<f64> {
        self.fault.ns_per_step()
    }

    pub fn page_zeroing_ns(&self) -> Option<f64> {
        self.zeroing.ns_per_step()
    }
}

/// Returns the number of pages.
fn fault_in_and_release() -> Option<usize> {
    let page = page_bytes()? as usize;
    let mut map = base_pages(FAULTED_BYTES).ok()?;
    map.iter_mut().step_by(page).for_each(|byte| *byte = 1);
    drop(black_box(map));
    Some(FAULTED_BYTES / page)
}

/// Pages that are mapped, and in no cache.
struct ColdPages {
    map: MmapMut,
    page_bytes: usize,
}

impl ColdPages {
    fn map() -> Option<Self> {
        let page_bytes = page_bytes()? as usize;
        let mut map = base_pages(ZEROED_BYTES).ok()?;
        map.fill(1);
        instructions::flush(map.iter().step_by(LINE));
        Some(Self { map, page_bytes })
    }

    fn count(&self) -> usize {
        self.map.len() / self.page_bytes
    }

    /// A page at a time, as the kernel does: one large fill may bypass the caches.
    fn zero(&mut self) {
        for page in self.map.chunks_mut(self.page_bytes) {
            black_box(page).fill(0);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// The fastest of some timings of 1,000 steps.
    fn timed(nanoseconds: &[u64]) -> Fastest {
        let mut fastest = Fastest::default();
        for &ns in nanoseconds {
            fastest.add(Duration::from_nanos(ns), 1000);
        }
        fastest
    }

    #[test]
    fn prices_come_from_the_fastest_timing_that_the_clock_could_see() {
        let costs = Costs {
            addition: timed(&[400, 250, 0, 9000]),
            steady_branch: timed(&[1000, 1500]),
            random_branch: timed(&[8000, 3500]),
            fault: timed(&[2_000_000, 700_000]),
            zeroing: timed(&[120_000]),
        };
        assert_eq!(costs.clock_ghz(), Some(4.0));
        // Every other turn is mispredicted, and a turn takes 2.5 ns longer.
        assert_eq!(costs.branch_miss_ns(), Some(5.0));
        assert_eq!(costs.page_fault_ns(), Some(700.0));
        assert_eq!(costs.page_zeroing_ns(), Some(120.0));
    }

    #[test]
    fn what_was_not_seen_has_no_price() {
        for (steady, random) in [(1000, 1000), (1000, 900), (0, 3500), (1000, 0)] {
            let costs = Costs {
                addition: timed(&[0]),
                steady_branch: timed(&[steady]),
                random_branch: timed(&[random]),
                ..Costs::default()
            };
            assert_eq!(costs.branch_miss_ns(), None);
            assert_eq!(costs.clock_ghz(), None);
            assert_eq!(costs.page_fault_ns().or(costs.page_zeroing_ns()), None);
        }
    }

    /// Faults of code and stack, beside those of the workload.
    #[cfg(target_os = "linux")]
    const STRAY_FAULTS: usize = 8;

    #[cfg(target_os = "linux")]
    fn faults_of(work: impl FnMut()) -> usize {
        use maxsq_counters::{Meter, Survey};
        let mut meter = Meter::open(&Survey::software_only(), &[]).unwrap();
        meter.measure(|| {}, work).get("page_faults").unwrap() as usize
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_price_of_a_fault_is_divided_by_as_many_faults_as_were_taken() {
        let mut pages = 0;
        let faults = faults_of(|| pages = fault_in_and_release().unwrap());
        assert!(pages > STRAY_FAULTS);
        assert!((pages..pages + STRAY_FAULTS).contains(&faults), "{faults}");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_price_of_zeroing_covers_every_byte_and_no_fault() {
        let mut pages = ColdPages::map().unwrap();
        assert!(pages.map.iter().all(|&byte| byte != 0));
        assert!(faults_of(|| pages.zero()) < STRAY_FAULTS);
        assert!(pages.map.iter().all(|&byte| byte == 0));
    }
}
