//! One solver across all the cases of a part.

use maxsq_record::{Part, Solver};

use crate::stats::{exp, ln, range};
use crate::{Dataset, Estimate, PerSeed};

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
        100.0 * (1.0 / self.range[0]).max(self.range[1]) - 100.0
    }
}

impl Dataset {
    /// `None` if `solver` was never timed in `part`.
    pub fn overview<'a>(&'a self, part: &Part, solver: &'a Solver) -> Option<Overview<'a>> {
        let cases = || self.cases(&part.name).iter();
        let standing = |reference| {
            let (mut each, mut slower, mut faster) = (Vec::new(), 0, 0);
            let logs = cases().filter_map(|case| {
                let logs = self.time_over(case, solver, reference).map(ln);
                let log = logs.mean()?;
                slower += usize::from(log.above(0.0));
                faster += usize::from(log.below(0.0));
                each.push(log.value);
                Some(logs)
            });
            Some(Standing {
                reference,
                mean: PerSeed::overall(logs)?.map(exp),
                cases: each.len(),
                range: range(each)?.map(exp),
                slower,
                faster,
            })
        };
        let logs = cases().map(|case| self.time_per_cell(case, solver).map(ln));
        Some(Overview {
            solver,
            ns_per_cell: PerSeed::overall(logs)?.map(exp),
            standing: self.reference(part, solver).and_then(standing),
        })
    }
}
