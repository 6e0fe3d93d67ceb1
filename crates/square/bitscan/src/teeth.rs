//! Which rows a comb tests, and how that follows the input.
//!
//! A longer step reads fewer rows but leaves more windows to test, so the search lengthens it until
//! the windows cost more than the rows save. On input that keeps coming close to a square, the step
//! falls to 1, which leaves only windows that hold one.

use crate::cells::Cells;

/// The rows shared by the squares of `side` that start on a comb's first tooth or on the
/// `step - 1` rows over it. First teeth are the multiples of `step`, wherever a search starts, so
/// that all threads meet a periodic input in the same phase.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Teeth {
    pub(crate) side: usize,
    pub(crate) step: usize,
}

impl Teeth {
    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        self.side + 1 - self.step
    }

    /// The rows just over and under the teeth, if each square contains one of them.
    #[inline(always)]
    pub(crate) fn probes(self, first_tooth: usize, rows: usize) -> Option<[usize; 2]> {
        let over = first_tooth.checked_sub(1)?;
        let under = first_tooth + self.count();
        (self.step > 1 && under < rows).then_some([over, under])
    }
}

/// The excess cost, in words of combs, that is put down to chance.
const TOLERATED_DEBT: usize = 256;

/// Chooses the step. A long one reads little but leaves many windows to test, and a step of 1
/// leaves only those that hold a square.
#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Spacing {
    side: usize,
    step: usize,
    /// The step that did well before this one was tried.
    fallback: Option<usize>,
    /// The blocks that have passed at this step, and how many must before a longer one is tried.
    passed: usize,
    patience: usize,
    /// By how much the tests of windows have lately cost more than a shorter step would.
    debt: usize,
}

impl Spacing {
    /// The teeth for the next block.
    #[inline(always)]
    pub(crate) fn teeth(&mut self, side: usize) -> Teeth {
        if side != self.side {
            self.side = side;
            self.patience = 2;
            self.fallback = None;
            self.restart(self.step.max(side / 2 + 1));
        } else if self.step < side && self.passed >= self.patience {
            self.fallback = Some(self.step);
            self.restart(self.step + 1 + self.step / 16);
        }
        Teeth {
            side,
            step: self.step,
        }
    }

    #[inline(always)]
    pub(crate) fn passed(&self) -> usize {
        self.passed
    }

    #[inline(always)]
    pub(crate) fn pass_block(&mut self, words: usize) {
        self.passed += 1;
        self.debt = self.debt.saturating_sub(words);
    }

    /// Whether a block of `words` can afford that many more probes. If not, the step shortens.
    #[inline(always)]
    pub(crate) fn affords<C: Cells>(&mut self, probes: usize, words: usize) -> bool {
        // A step that is one shorter costs about a probe for this many words.
        let words_per_probe = if C::PACKED { 96 } else { 8 };
        self.debt += probes * words_per_probe;
        if self.step == 1 || self.debt <= words + TOLERATED_DEBT {
            return true;
        }
        let is_far_off = probes * words_per_probe > words + TOLERATED_DEBT;
        self.patience = self.patience.saturating_mul(4);
        let shorter = if is_far_off {
            2 * self.step / 3
        } else {
            self.step - 1
        };
        let step = self.fallback.take().unwrap_or(shorter);
        self.restart(step);
        false
    }

    #[inline(always)]
    fn restart(&mut self, step: usize) {
        self.step = step.min(self.side);
        self.passed = 0;
        self.debt = 0;
    }
}
