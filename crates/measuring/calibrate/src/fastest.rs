//! The shortest of many timings. Interrupts and neighbours only ever add time.

use std::time::{Duration, Instant};

#[derive(Default, Clone, Copy)]
pub struct Fastest(Option<f64>);

impl Fastest {
    /// Times `work`, which takes `steps` steps.
    pub fn time(&mut self, steps: usize, work: impl FnOnce()) {
        let start = Instant::now();
        work();
        self.add(start.elapsed(), steps);
    }

    /// Counts a timing, unless the clock was too coarse to show any time.
    pub fn add(&mut self, took: Duration, steps: usize) {
        let ns = took.as_nanos() as f64 / steps as f64;
        if ns > 0.0 {
            self.0 = Some(self.0.map_or(ns, |best| best.min(ns)));
        }
    }

    /// What a step takes beyond a step of `plain`, if that is anything.
    pub fn ns_beyond(self, plain: Self) -> Option<f64> {
        let added = self.0? - plain.0?;
        (added > 0.0).then_some(added)
    }

    pub fn ns_per_step(self) -> Option<f64> {
        self.0
    }
}
