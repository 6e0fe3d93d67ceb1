//! A two-level branch predictor: each branch's last twelve outcomes choose a two-bit counter.
//!
//! On random cells of density p it misses p(1−p) / (1 − 2p(1−p)) of the time.

use maxsq_grid::probe::Branch;

pub(crate) const SITES: usize = 4;
const HISTORIES: usize = 1 << 12;

/// The next counter, at `2 * counter + taken`. A table spares the host a branch of its own.
const NEXT: [u8; 8] = [0, 1, 0, 2, 1, 3, 2, 3];

#[derive(Debug, Clone)]
pub(crate) struct Predictor {
    history: [usize; SITES],
    counters: Box<[[u8; HISTORIES]; SITES]>,
}

impl Predictor {
    pub(crate) fn new() -> Self {
        Self {
            history: [0; SITES],
            counters: Box::new([[1; HISTORIES]; SITES]),
        }
    }

    /// Learns an outcome, and says whether it had predicted the other one.
    #[inline(always)]
    pub(crate) fn missed(&mut self, site: Branch, taken: bool) -> bool {
        let history = &mut self.history[site as usize];
        let counter = &mut self.counters[site as usize][*history % HISTORIES];
        let predicted = *counter >= 2;
        *counter = NEXT[(2 * usize::from(*counter) + usize::from(taken)) % NEXT.len()];
        *history = *history << 1 | usize::from(taken);
        predicted != taken
    }
}
