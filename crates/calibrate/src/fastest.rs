//! The shortest of many timings. Interrupts and neighbours only ever add time.

use std::time::Instant;

#[derive(Default, Clone, Copy)]
pub struct Fastest(Option<f64>);

impl Fastest {
    /// Times `work`, which takes `steps` steps.
    pub fn time(&mut self, steps: usize, work: impl FnOnce()) {
        let start = Instant::now();
        work();
        self.add(start, steps);
    }

    /// Counts the time since `start`, unless the clock is too coarse to show any.
    pub fn add(&mut self, start: Instant, steps: usize) {
        let ns = start.elapsed().as_nanos() as f64 / steps as f64;
        if ns > 0.0 {
            self.0 = Some(self.0.map_or(ns, |best| best.min(ns)));
        }
    }

    pub fn ns_per_step(self) -> Option<f64> {
        self.0
    }
}
