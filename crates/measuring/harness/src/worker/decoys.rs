//! Makes a branch predictor forget a small matrix, by calls on others of its kind.

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use maxsq_solvers::runner::Runner;

/// Decoys end after this long. Code that slow gains little from a predictor that has learnt.
const LONGEST: Duration = Duration::from_millis(20);

/// The decoys that come before one measured call.
pub(super) struct Decoys(Range<usize>);

impl Decoys {
    /// A solver gets none of these `matrices` if its `fastest_call` so far would use their time up.
    pub fn new(matrices: Range<usize>, fastest_call: Option<Duration>) -> Self {
        if fastest_call.is_some_and(|call| call > LONGEST) {
            return Self(0..0);
        }
        Self(matrices)
    }

    pub fn solve(&self, runner: &mut dyn Runner) {
        let start = Instant::now();
        for decoy in self.0.clone().take_while(|_| start.elapsed() < LONGEST) {
            black_box(runner.call(decoy));
        }
    }
}
