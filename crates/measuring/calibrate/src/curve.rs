//! Latency and read bandwidth against working set.

use std::collections::BTreeMap;
use std::time::Instant;

use maxsq_record::CurvePoint;

use crate::chain::{Chain, LINE};
use crate::fastest::Fastest;

const SMALLEST_SET: usize = 4 << 10;
/// A timing takes one lap within these limits. Short ones fit into a neighbour's pauses.
const FEWEST_LOADS: usize = 2048;
const MOST_LOADS: usize = 16_384;
const LOADS_PER_SET: usize = 3 * MOST_LOADS;
const LEAST_BYTES_READ: usize = 2 << 20;

/// Two sizes to each doubling: 4, 6, 8, 12, 16 KiB and so on.
pub fn working_sets(largest: usize) -> impl Iterator<Item = usize> {
    (0..)
        .flat_map(|doublings| [2, 3].map(|halves| (SMALLEST_SET / 2 * halves) << doublings))
        .take_while(move |&bytes| bytes <= largest)
}

#[derive(Default)]
struct Timings {
    load: Fastest,
    byte_read: Fastest,
}

/// The best timings so far, by working set.
#[derive(Default)]
pub struct Curve(BTreeMap<usize, Timings>);

impl Curve {
    /// Times each working set that fits `memory`, until `deadline`. Returns the largest.
    pub fn sample(&mut self, memory: &mut [u8], deadline: Instant) -> usize {
        let sets = working_sets(memory.len());
        let mut chain = Chain::new(memory, LINE);
        for bytes in sets.take_while(|_| Instant::now() < deadline) {
            let timings = self.0.entry(bytes).or_default();
            chain.grow(bytes / LINE);
            chain.warm_up();
            let loads = chain.lines().clamp(FEWEST_LOADS, MOST_LOADS);
            for _ in 0..LOADS_PER_SET / loads {
                timings.load.time(loads, || chain.follow(loads));
            }
            let laps = LEAST_BYTES_READ.div_ceil(bytes);
            let read = || (0..laps).for_each(|_| chain.read_in_order());
            timings.byte_read.time(laps * bytes, read);
        }
        chain.lines() * LINE
    }

    pub fn points(&self) -> Vec<CurvePoint> {
        let point = |(&bytes, timings): (&usize, &Timings)| {
            Some(CurvePoint {
                bytes: bytes as u64,
                latency_ns: timings.load.ns_per_step()?,
                read_gb_per_s: timings.byte_read.ns_per_step()?.recip(),
            })
        };
        self.0.iter().filter_map(point).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_working_set_starts_after_the_deadline_or_exceeds_the_memory() {
        let mut curve = Curve::default();
        assert_eq!(curve.sample(&mut [0; 8192], Instant::now()), 0);
        assert!(curve.points().is_empty());
        assert!(working_sets(13 << 10).eq([4096, 6144, 8192, 12288]));
        assert_eq!(working_sets(4095).count(), 0);
    }
}
