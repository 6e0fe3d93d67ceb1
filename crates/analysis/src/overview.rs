//! One solver across all the cases of a part.

use maxsq_record::{Part, Solver, Source, metric};

use crate::stats::{exp, ln, mean};
use crate::{Case, Dataset, Estimate, PerSeed};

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
    pub least: (&'a Case, Estimate),
    pub greatest: (&'a Case, Estimate),
    pub cases: usize,
    /// Cases whose interval lies above 1.
    pub slower: usize,
    /// Cases whose interval lies below 1.
    pub faster: usize,
}

impl Standing<'_> {
    /// In percent, the furthest that one case's ratio lies from 1.
    pub fn widest_gap(&self) -> f64 {
        100.0 * (1.0 / self.least.1.value).max(self.greatest.1.value) - 100.0
    }
}

/// The geometric mean of `series`. Where they share no seed, as in a shard, it has no interval.
pub(crate) fn geometric_mean(series: impl Iterator<Item = PerSeed>) -> Option<Estimate> {
    let (mut sums, mut means): (Option<PerSeed>, Vec<f64>) = (None, Vec::new());
    for logs in series
        .map(|figures| figures.map(ln))
        .filter(|logs| !logs.is_empty())
    {
        means.push(mean(logs.values()));
        sums = Some(match sums {
            Some(sums) => sums.zip(&logs, |sum, log| sum + log),
            None => logs,
        });
    }
    let paired = sums?.map(|sum| sum / means.len() as f64).mean();
    Some(
        paired
            .unwrap_or_else(|| Estimate::exact(mean(&means)))
            .map(exp),
    )
}

impl Dataset {
    /// `None` if `solver` was never timed in `part`.
    pub fn overview<'a>(&'a self, part: &Part, solver: &'a Solver) -> Option<Overview<'a>> {
        let cases = self.cases(&part.name);
        let per_cell = cases
            .iter()
            .map(|case| self.per_cell(case, &solver.name, Source::Native, metric::WALL_NS));
        let ns_per_cell = geometric_mean(per_cell)?;
        let standing = self
            .reference(part, solver)
            .and_then(|reference| self.standing(cases, solver, reference));
        Some(Overview {
            solver,
            ns_per_cell,
            standing,
        })
    }

    fn standing<'a>(
        &self,
        cases: &'a [Case],
        solver: &Solver,
        reference: &'a Solver,
    ) -> Option<Standing<'a>> {
        let mut standing: Option<Standing> = None;
        let ratios = cases.iter().filter_map(|case| {
            let ratios = &self.time(case, &solver.name) / &self.time(case, &reference.name);
            let ratio = ratios.geometric_mean()?;
            let here = (case, ratio);
            let first = Standing {
                reference,
                mean: ratio,
                least: here,
                greatest: here,
                cases: 0,
                slower: 0,
                faster: 0,
            };
            let standing = standing.get_or_insert(first);
            standing.cases += 1;
            standing.slower += usize::from(ratio.above(1.0));
            standing.faster += usize::from(ratio.below(1.0));
            if ratio.value < standing.least.1.value {
                standing.least = here;
            }
            if ratio.value > standing.greatest.1.value {
                standing.greatest = here;
            }
            Some(ratios)
        });
        let mean = geometric_mean(ratios)?;
        standing.map(|standing| Standing { mean, ..standing })
    }
}
