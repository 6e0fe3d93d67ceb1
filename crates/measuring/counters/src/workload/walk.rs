//! The addresses that a workload loads.
//!
//! No random order is ever replayed, since some prefetchers learn which line follows which. A
//! chase draws each line afresh, so a cache that holds a share of the lines serves that share of
//! the loads, whatever it replaces or prefetches.

use std::ops::Range;

pub const LINE: usize = 64;
const CHASE_STEPS: usize = 100_000;
const MOST_WARM_UP_STEPS: usize = 150_000;
const STREAM_BYTES: usize = 4 << 20;
/// More pages than any TLB holds, too far apart to share an entry or a prefetch. Only one page of
/// each stride is touched.
const COLD_BYTES: usize = 256 << 20;
const COLD_STRIDE: usize = 32 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Order {
    Drawn,
    Shuffled,
    Ascending,
}

/// Loads from a buffer that has one line in use in each stride.
pub struct Walk {
    pub bytes: usize,
    stride: usize,
    order: Order,
    seed: u64,
}

impl Walk {
    /// Lines drawn at random from a buffer of `bytes`. Each `run` has another order.
    pub fn drawn(bytes: usize, run: u64) -> Self {
        Self {
            bytes,
            stride: LINE,
            order: Order::Drawn,
            seed: scramble(run),
        }
    }

    /// One line on each of many pages, in another order for each `run`.
    pub fn scattered(page_bytes: usize, run: u64) -> Self {
        Self {
            bytes: COLD_BYTES,
            stride: COLD_STRIDE.max(page_bytes),
            order: Order::Shuffled,
            seed: scramble(run),
        }
    }

    /// Every line of a buffer, in address order.
    pub fn ascending() -> Self {
        Self {
            bytes: STREAM_BYTES,
            stride: LINE,
            order: Order::Ascending,
            seed: 0,
        }
    }

    /// Whether the counted lines must be flushed first. That needs no cache sizes.
    pub fn is_cold(&self) -> bool {
        self.order != Order::Drawn
    }

    /// The offset of every line in use, which is the same in each run.
    pub fn lines(&self) -> impl Iterator<Item = usize> {
        (0..self.line_count()).map(|index| self.offset(index))
    }

    /// The offsets to load before counting starts.
    pub fn warm_up(&self) -> impl Iterator<Item = usize> {
        let steps = match self.order {
            Order::Drawn => MOST_WARM_UP_STEPS.min(2 * self.line_count()),
            _ => 0,
        };
        self.offsets(CHASE_STEPS..CHASE_STEPS + steps)
    }

    pub fn counted(&self) -> impl ExactSizeIterator<Item = usize> {
        self.offsets(match self.order {
            Order::Drawn => 0..CHASE_STEPS,
            _ => 0..self.line_count(),
        })
    }

    fn line_count(&self) -> usize {
        self.bytes / self.stride
    }

    fn offsets(&self, steps: Range<usize>) -> impl ExactSizeIterator<Item = usize> {
        steps.map(|step| {
            self.offset(match self.order {
                Order::Drawn => below(self.line_count(), self.seed.wrapping_add(step as u64)),
                Order::Shuffled => self.shuffle(step),
                Order::Ascending => step,
            })
        })
    }

    /// A random line of each stride spreads the lines over the cache's sets.
    fn offset(&self, index: usize) -> usize {
        index * self.stride + below(self.stride / LINE, index as u64) * LINE
    }

    /// Each operation permutes the numbers below a power of two.
    fn shuffle(&self, step: usize) -> usize {
        let mask = self.line_count() - 1;
        [0, 16, 32].into_iter().fold(step, |index, shift| {
            let index = ((index ^ (self.seed >> shift) as usize) & mask) * 0x9e37 % (mask + 1);
            index ^ (index >> 6)
        })
    }
}

/// A number below `bound` that looks unrelated to `key`.
pub fn below(bound: usize, key: u64) -> usize {
    (((scramble(key) >> 32) * bound as u64) >> 32) as usize
}

fn scramble(key: u64) -> u64 {
    let round = |bits: u64| (bits ^ (bits >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    round(round(round(key.wrapping_add(1))))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn a_cold_walk_loads_each_line_once_on_every_page_size() {
        for page_bytes in [4 << 10, 64 << 10] {
            for walk in [Walk::scattered(page_bytes, 7), Walk::ascending()] {
                let mut offsets: Vec<_> = walk.counted().collect();
                offsets.sort_unstable();
                assert!(offsets.last() < Some(&walk.bytes));
                assert!(offsets.into_iter().eq(walk.lines()));
            }
        }
    }

    #[test]
    fn no_run_teaches_a_prefetcher_the_next() {
        for walk_of in [
            |run| Walk::scattered(4096, run),
            |run| Walk::drawn(512 << 10, run),
        ] {
            let successions = |run| -> HashSet<_> {
                let walk: Walk = walk_of(run);
                walk.counted().zip(walk.counted().skip(1)).collect()
            };
            let first = successions(0);
            let second = successions(1);
            assert!(first.len() > 8000);
            assert!(first.intersection(&second).count() < first.len() / 100);
        }
    }
}
