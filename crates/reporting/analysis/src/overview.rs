//! One solver across all the cases of a part.

use maxsq_record::{Part, Solver};

use crate::per_seed::RunningMean;
use crate::stats::{exp, ln, range};
use crate::{Dataset, Estimate};

/// A solver's time, and how it stands to its reference.
#[derive(Debug, Clone)]
pub struct Overview<'a> {
    pub solver: &'a Solver,
    /// The geometric mean over cases.
    pub ns_per_cell: Estimate,
    /// `None` for the reference itself, and for a solver that has none.
    pub standing: Option<Standing<'a>>,
}

/// A solver's time over its reference's.
#[derive(Debug, Clone)]
pub struct Standing<'a> {
    pub reference: &'a Solver,
    /// The geometric mean over cases.
    pub mean: Estimate,
    /// The least and the greatest ratio of one case.
    pub range: [f64; 2],
    pub cases: usize,
    /// Cases whose interval lies above 1.
    pub slower: usize,
    /// Cases whose interval lies below 1.
    pub faster: usize,
}

impl Standing<'_> {
    /// In percent, the furthest that one case's ratio lies from 1.
    pub fn widest_gap(&self) -> f64 {
        let [least, greatest] = self.range;
        100.0 * (1.0 / least).max(greatest) - 100.0
    }

    /// The cases whose interval holds 1, or that have none.
    pub fn unclear(&self) -> usize {
        self.cases - self.slower - self.faster
    }
}

impl Dataset {
    /// `None` if `solver` was never timed in `part`.
    pub fn overview<'a>(&'a self, part: &Part, solver: &'a Solver) -> Option<Overview<'a>> {
        let mut log_time = RunningMean::default();
        for case in self.cases(&part.name) {
            log_time.add(self.time_per_cell(case, solver).map(ln));
        }
        let reference = self.reference(part, solver);
        Some(Overview {
            solver,
            ns_per_cell: log_time.estimate()?.map(exp),
            standing: reference.and_then(|reference| self.standing(part, solver, reference)),
        })
    }

    fn standing<'a>(
        &self,
        part: &Part,
        solver: &Solver,
        reference: &'a Solver,
    ) -> Option<Standing<'a>> {
        let mut overall = RunningMean::default();
        let mut by_case = Vec::new();
        let mut slower = 0;
        let mut faster = 0;
        for case in self.cases(&part.name) {
            let log_ratios = self.time_over(case, solver, reference).map(ln);
            let Some(log_ratio) = log_ratios.mean() else {
                continue;
            };
            slower += usize::from(log_ratio.above(0.0));
            faster += usize::from(log_ratio.below(0.0));
            by_case.push(log_ratio.value);
            overall.add(log_ratios);
        }
        Some(Standing {
            reference,
            mean: self.allowance().widen(overall.estimate()?.map(exp)),
            cases: by_case.len(),
            range: range(by_case)?.map(exp),
            slower,
            faster,
        })
    }
}
