//! The price of a page fault at which the winner changes, and the tests of that prediction.
//!
//! Full DP takes its time on a kept heap, and the price of a fault for each that it has more than
//! frequency. Neither that time nor the number of faults depends on the price. So the price that
//! calibration measured apart from any solver predicts the winner, and can be wrong.

use maxsq_analysis::Estimate;
use maxsq_analysis::contrast::Split;
use maxsq_record::{Factor, Side, Solver, Source, TablePages, metric};

use super::is_papers_pair;
use crate::paper::MARGIN;

/// One build's break-even price.
pub(crate) struct BreakEven<'a> {
    pub split: &'a Split<'a>,
    /// Where a fault costs more, frequency is the faster. Below 0, it is even if faults are free.
    pub price_ns: Estimate,
}

/// The winner that one price predicts, beside the one that the clock found.
pub(crate) struct Prediction {
    pub pages: &'static str,
    /// For each base page.
    pub price_ns: f64,
    /// `None` if the price lies within the interval of the break-even price.
    pub predicted: Option<Side>,
    /// Full DP's time over frequency's.
    pub ratio: Estimate,
}

impl<'a> BreakEven<'a> {
    /// `None` unless `split` is of the paper's pair, and a kept heap spared full DP some faults.
    pub fn of(split: &'a Split<'a>) -> Option<Self> {
        if !is_papers_pair(split) {
            return None;
        }
        let group = &split.group;
        let kept = split.with_heap_kept()?.candidate;
        let faults = |solver| group.count(solver, Source::Native, metric::PAGE_FAULTS);
        let spared = &faults(split.solvers.candidate) - &faults(kept);
        if !spared.mean()?.above(0.0) {
            return None;
        }
        let lead = &group.time(split.solvers.baseline) - &group.time(kept);
        Some(Self {
            split,
            price_ns: (&lead / &spared).mean()?,
        })
    }

    /// One for each kind of page that full DP was timed on, and that has a measured price.
    pub fn predictions(&self) -> Vec<Prediction> {
        let Some(measured) = self.split.group.data.measured() else {
            return Vec::new();
        };
        let on_base_pages = Some(self.split.solvers.candidate);
        // One fault maps a whole huge page, so only the zeroing is left to pay.
        let kinds = [
            ("base", measured.page_fault_ns, on_base_pages),
            ("huge", measured.page_zeroing_ns, self.on_huge_pages()),
        ];
        kinds
            .into_iter()
            .filter_map(|(pages, price_ns, dp)| self.predict(pages, price_ns?, dp?))
            .collect()
    }

    fn on_huge_pages(&self) -> Option<&'a Solver> {
        let data = self.split.group.data;
        data.variants(self.split.solvers.candidate, &[Factor::Table])
            .find(|solver| solver.table == Some(TablePages::Huge) && data.is_sound(solver))
    }

    fn predict(&self, pages: &'static str, price_ns: f64, dp: &Solver) -> Option<Prediction> {
        let predicted = if self.price_ns.below(price_ns) {
            Some(Side::Baseline)
        } else if self.price_ns.above(price_ns) {
            Some(Side::Candidate)
        } else {
            None
        };
        let group = &self.split.group;
        let frequency = self.split.solvers.baseline;
        Some(Prediction {
            pages,
            price_ns,
            predicted,
            ratio: group.time(dp).ratio(&group.time(frequency))?,
        })
    }
}

impl Prediction {
    /// The solver that was clearly the faster.
    pub fn winner(&self) -> Option<Side> {
        if self.ratio.above(MARGIN) {
            Some(Side::Baseline)
        } else if self.ratio.below(1.0 / MARGIN) {
            Some(Side::Candidate)
        } else {
            None
        }
    }

    /// `None` if either the price or the clock is too near to call.
    pub fn is_right(&self) -> Option<bool> {
        Some(self.predicted? == self.winner()?)
    }
}
