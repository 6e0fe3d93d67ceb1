//! Makes a branch predictor forget a small input: by calls on others of its kind, or where the problem
//! supplies none, by random branches. Those leave the input in the cache.

use std::hint::black_box;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use maxsq_host::system;
use maxsq_record::Part;

use crate::runner::Runner;

/// The items that a branch predictor is taken to forget an input after.
const FORGETTING_ITEMS: u64 = 1 << 19;

/// The most decoys for one input.
const MOST: u64 = 1024;

/// Decoys end after this long. Code that slow gains little from a predictor that has learnt.
const LONGEST: Duration = Duration::from_millis(20);

/// After half as many, a Skylake core took within a tenth as long on a known input as on a new one.
/// Later predictors are larger.
const RANDOM_BRANCHES: u32 = 1 << 18;
/// So many take a few microseconds.
const BRANCHES_BETWEEN_VECTORS: u32 = 1 << 10;

/// Whether a predictor could learn an input of so many items.
pub(crate) fn is_small(items: u64) -> bool {
    items < FORGETTING_ITEMS
}

/// How many other inputs a solver should work through before each measured call.
pub fn count(part: &Part, items: u64) -> u64 {
    if part.repeat_matrix || !is_small(items) {
        0
    } else {
        FORGETTING_ITEMS.div_ceil(items).min(MOST)
    }
}

/// Fills the branch predictor's tables with noise, and touches no data.
#[inline(never)]
pub fn take_random_branches() {
    // Going on from the last state keeps the noise itself from being learnt.
    static STATE: AtomicU64 = AtomicU64::new(0x9e37_79b9_7f4a_7c15);
    let mut state = STATE.load(Ordering::Relaxed);
    for branch in 0..RANDOM_BRANCHES {
        if branch % BRANCHES_BETWEEN_VECTORS == 0 {
            system::keep_vector_units_awake();
        }
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        if state & 1024 != 0 {
            black_box(state);
        }
    }
    STATE.store(state, Ordering::Relaxed);
}

/// The decoys that come before one measured call.
pub(crate) struct Decoys(Range<usize>);

impl Decoys {
    /// A solver gets none of these `inputs` if its `fastest_call` so far would use their time up.
    pub fn new(inputs: Range<usize>, fastest_call: Option<Duration>) -> Self {
        if fastest_call.is_some_and(|call| call > LONGEST) {
            return Self(0..0);
        }
        Self(inputs)
    }

    pub fn solve(&self, runner: &mut dyn Runner) {
        let start = Instant::now();
        for decoy in self.0.clone().take_while(|_| start.elapsed() < LONGEST) {
            black_box(runner.call(decoy));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_small_inputs_get_decoys() {
        let mut part = Part::default();
        assert_eq!(count(&part, 250 * 250), 9);
        assert_eq!(count(&part, 1000 * 1000), 0);
        part.repeat_matrix = true;
        assert_eq!(count(&part, 250 * 250), 0);
    }
}
