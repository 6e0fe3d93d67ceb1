//! The price of single events: a cycle, a mispredicted branch, a page fault and a zeroed page.

use std::hint::black_box;
use std::time::Instant;

use maxsq_counters::page_bytes;
use maxsq_counters::primitives::{base_pages, instructions};

use crate::fastest::Fastest;

/// Short enough that most timings meet no interrupt.
const LOOP_STEPS: usize = 50_000;
const LOOPS_PER_SAMPLE: usize = 4;
/// As large as a solver's table, so that the cost of the system calls vanishes.
const FAULTED_BYTES: usize = 4 << 20;
const ZEROED_BYTES: usize = 1 << 20;
const LINE: usize = 64;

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

    fn sample_faults(&mut self) -> Option<()> {
        let page = page_bytes()? as usize;
        let start = Instant::now();
        let mut map = base_pages(FAULTED_BYTES).ok()?;
        map.iter_mut().step_by(page).for_each(|byte| *byte = 1);
        drop(black_box(map));
        self.fault.add(start, FAULTED_BYTES / page);
        Some(())
    }

    fn sample_zeroing(&mut self) -> Option<()> {
        let page = page_bytes()? as usize;
        let mut map = base_pages(ZEROED_BYTES).ok()?;
        map.fill(1);
        instructions::flush(map.iter().step_by(LINE));
        // A page at a time, as the kernel does: one large fill may bypass the caches.
        self.zeroing.time(ZEROED_BYTES / page, || {
            for page in map.chunks_mut(page) {
                black_box(page).fill(0);
            }
        });
        Some(())
    }

    pub fn clock_ghz(&self) -> Option<f64> {
        self.addition.ns_per_step().map(f64::recip)
    }

    /// Half of all random branches are mispredicted.
    pub fn branch_miss_ns(&self) -> Option<f64> {
        let added = self.random_branch.ns_per_step()? - self.steady_branch.ns_per_step()?;
        (added > 0.0).then_some(2.0 * added)
    }

    pub fn page_fault_ns(&self) -> Option<f64> {
        self.fault.ns_per_step()
    }

    pub fn page_zeroing_ns(&self) -> Option<f64> {
        self.zeroing.ns_per_step()
    }
}
