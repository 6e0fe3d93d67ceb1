//! Explanations of the paper's speed-ups on sparse input, each held against what it predicts.
//!
//! Each says that it brings the paper's figures back. They were picked after those figures had been
//! missed, so a match shows that such a program or clock exists, and not that the author used it.

use maxsq_analysis::{Case, Dataset, Estimate, PerSeed};
use maxsq_record::Solver;

use crate::stated::Target::{self, About, AtLeast};
use crate::stated::{STATED, StatedPoint};
use crate::verdict::Finding;

/// On the supposed machine, frequency takes this many ticks of the clock on the smallest and
/// sparsest matrix. That is 0.6 of its time on a Zen 4 guest, with ticks of 1 ms.
pub(crate) const TICKS_OF_SHORTEST_CALL: f64 = 0.38;
/// An external solver whose name ends so is the 32-bit build of the solver that it begins with.
const THIRTY_TWO_BITS: &str = "-32";

/// What differs from the author's known habits, timed by a fine clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Change {
    None,
    MaxAlways,
    CoarseClock,
    ThirtyTwoBits,
}

/// One change, and frequency's speed-ups over full DP with it.
pub(crate) struct Explanation {
    pub change: Change,
    /// In the order of [`Statistic::ALL`]; `None` where the run lacks the matrices.
    pub figures: Vec<Option<Estimate>>,
}

/// One of the paper's figures that an explanation must bring back.
#[derive(Clone, Copy)]
pub(crate) enum Statistic {
    Sparse,
    Dense,
    Rise,
    SparseFloor,
}

impl Statistic {
    pub const ALL: [Self; 4] = [Self::Sparse, Self::Dense, Self::Rise, Self::SparseFloor];

    pub fn name(self) -> String {
        let [sparse, dense] = smallest_points();
        let at = |point: &StatedPoint| format!("side {}, density {}", point.side, point.density);
        match self {
            Self::Sparse => at(sparse),
            Self::Dense => at(dense),
            Self::Rise => "the rise between them".into(),
            Self::SparseFloor => format!("the least of any size at density {}", sparse.density),
        }
    }

    pub fn target(self) -> Target {
        let [sparse, dense] = smallest_points();
        match self {
            Self::Sparse => About(sparse.speedup),
            Self::Dense => About(dense.speedup),
            Self::Rise => About(dense.speedup / sparse.speedup),
            Self::SparseFloor => AtLeast(STATED.full.floor),
        }
    }

    fn estimate(self, data: &Dataset, speedups: impl Fn(&Case) -> PerSeed) -> Option<Estimate> {
        let [sparse, dense] = smallest_points();
        let at = |point| Some(speedups(case_at(data, point)?));
        match self {
            Self::Sparse => at(sparse)?.mean_ratio(),
            Self::Dense => at(dense)?.mean_ratio(),
            Self::Rise => (&at(dense)? / &at(sparse)?).mean_ratio(),
            Self::SparseFloor => {
                let cases = random_squares(data).filter(|case| case.density == sparse.density);
                Estimate::least(cases.filter_map(|case| speedups(case).mean_ratio()))
            }
        }
    }
}

impl Explanation {
    /// Empty unless the run times full DP both as its author would write it and with `max-always`,
    /// without optimisation, on the matrices that the paper gives figures for.
    pub fn all(data: &Dataset) -> Vec<Self> {
        Self::found_in(data).unwrap_or_default()
    }

    fn found_in(data: &Dataset) -> Option<Vec<Self>> {
        let bases = &data.run().experiment.paper;
        let max_always = data.run().solvers.iter().find(|solver| {
            solver.base == bases.full && !solver.is_optimised() && is_max_always(data, solver)
        })?;
        let full = data.plain(&bases.full, &max_always.build).ok()?;
        let frequency = data.plain(&bases.frequency, &max_always.build).ok()?;
        let shortest_call = case_at(data, smallest_points()[0])?;
        let tick_ns =
            data.time(shortest_call, &frequency.name).level()?.value / TICKS_OF_SHORTEST_CALL;

        let timed = |change, dp: &Solver, frequency: &Solver| {
            Self::of(data, change, |case| data.time_over(case, dp, frequency))
        };
        let by_coarse_clock = |case: &Case, solver: &Solver| {
            let times = data.time(case, &solver.name);
            times.map(|ns| trimmed_mean_of_readings(ns / tick_ns))
        };
        let mut explanations = vec![
            timed(Change::None, full, frequency),
            timed(Change::MaxAlways, max_always, frequency),
            Self::of(data, Change::CoarseClock, |case| {
                &by_coarse_clock(case, full) / &by_coarse_clock(case, frequency)
            }),
        ];
        let narrow = |base: &str| data.solver(&format!("{base}{THIRTY_TWO_BITS}"));
        if let (Some(full), Some(frequency)) = (narrow(&bases.full), narrow(&bases.frequency)) {
            explanations.push(timed(Change::ThirtyTwoBits, full, frequency));
        }
        Some(explanations)
    }

    fn of(data: &Dataset, change: Change, speedups: impl Fn(&Case) -> PerSeed) -> Self {
        let figures = Statistic::ALL.map(|statistic| statistic.estimate(data, &speedups));
        Self {
            change,
            figures: figures.into(),
        }
    }

    /// For each figure, whether it agrees with the paper's. One that was not measured stays open.
    pub fn findings(&self) -> Vec<Finding> {
        let figures = Statistic::ALL.iter().zip(&self.figures);
        figures
            .map(|(statistic, figure)| match figure {
                Some(estimate) => statistic.target().check(*estimate),
                None => Finding::Open,
            })
            .collect()
    }

    /// Whether every figure agrees.
    pub fn finding(&self) -> Finding {
        let findings = self.findings().into_iter();
        findings.fold(Finding::Holds, Finding::and)
    }
}

/// Whether `solver` departs from the author's habits in that spelling alone.
fn is_max_always(data: &Dataset, solver: &Solver) -> bool {
    let departs_once = |plain: &Solver| plain.differences(solver).count() == 1;
    let plain = data.plain(&solver.base, &solver.build);
    solver.spelt("best") == "max-always" && plain.is_ok_and(departs_once)
}

/// The paper's figures for its smallest matrices: the sparsest, then the densest.
fn smallest_points() -> [&'static StatedPoint; 2] {
    let points = &STATED.full.points;
    [&points[0], &points[1]]
}

fn random_squares(data: &Dataset) -> impl Iterator<Item = &Case> {
    let cases = data.parts().iter().flat_map(|part| data.cases(&part.name));
    cases.filter(|case| case.is_random() && case.size.is_square())
}

fn case_at<'a>(data: &'a Dataset, point: &StatedPoint) -> Option<&'a Case> {
    random_squares(data).find(|case| case.size.rows == point.side && case.density == point.density)
}

/// What the paper's trimmed mean makes of many calls that each take `ticks`.
///
/// A call starts anywhere within a tick, so it reads as the whole number below or the one above,
/// and their plain mean is right. Trimming drops the rarer reading first, which makes a bias.
fn trimmed_mean_of_readings(ticks: f64) -> f64 {
    let trim = STATED.protocol.trim;
    let share_above = (ticks.fract() - trim) / (1.0 - 2.0 * trim);
    ticks.floor() + share_above.clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_form_agrees_with_readings_that_are_sorted_and_trimmed() {
        for ticks in [0.05, 0.38, 0.86, 0.95, 1.5, 7.25] {
            let starts = (0..1000).map(|call| (f64::from(call) + 0.5) / 1000.0);
            let readings: Vec<f64> = starts.map(|start| (start + ticks).floor()).collect();
            let trimmed_mean = readings[100..900].iter().sum::<f64>() / 800.0;
            assert!(
                (trimmed_mean_of_readings(ticks) - trimmed_mean).abs() < 2e-3,
                "{ticks}"
            );
        }
    }
}
