//! How much the place of a solver's code within the cache line moves its time.

use std::collections::BTreeMap;

use itertools::{Itertools, MinMaxResult};
use maxsq_record::Solver;

use crate::per_seed::Unit;
use crate::stats::{exp, ln, mean, median};
use crate::{Case, Dataset, Estimate, PerSeed, spread};

const MOST_CASES: usize = 100;
/// With this many other solvers in a block, their median shows the machine's speed just then.
const WITNESSES: usize = 3;

/// For each offset of a solver's code, the logarithm of every [`excess`] that was measured there.
type LogsByOffset = BTreeMap<u64, Vec<f64>>;

/// One solver's time at each place of its code.
pub struct Placement<'a> {
    pub solver: &'a Solver,
    /// Each offset, with the time there over the mean of all.
    pub by_offset: Vec<(u64, Estimate)>,
    /// The slowest offset's time over the fastest's; `None` if its code did not move.
    pub range: Option<Estimate>,
}

/// One for each solver that was timed, the one that placement moves most first.
pub fn placements(data: &Dataset) -> Vec<Placement<'_>> {
    let mut by_solver: BTreeMap<&str, LogsByOffset> = BTreeMap::new();
    for part in data.parts() {
        let solvers = data.contenders(part);
        for case in spread(data.cases(&part.name), MOST_CASES) {
            add_case(&mut by_solver, data, case, &solvers);
        }
    }
    let mut placements: Vec<Placement> = by_solver
        .iter()
        .filter_map(|(name, logs)| Some(Placement::new(data.solver(name)?, logs)))
        .collect();
    placements.sort_by(|a, b| b.least_range().total_cmp(&a.least_range()));
    placements
}

fn add_case<'a>(
    by_solver: &mut BTreeMap<&'a str, LogsByOffset>,
    data: &Dataset,
    case: &Case,
    solvers: &[&'a Solver],
) {
    let excesses: Vec<(&Solver, PerSeed)> = solvers
        .iter()
        .map(|&solver| (solver, excess(data, case, solver)))
        .filter(|(_, excess)| !excess.is_empty())
        .collect();
    for (solver, excess) in &excesses {
        let by_offset = by_solver.entry(&solver.name).or_default();
        for (seed, offset) in data.code_offsets(case, &solver.name).iter() {
            if let Some(own) = excess.get(seed) {
                let logs = by_offset.entry(offset as u64).or_default();
                logs.push(own - machine_excess(&excesses, solver, seed));
            }
        }
    }
}

/// How much slower than usual the solvers of other families ran on `seed`; 0 if too few tell.
fn machine_excess(excesses: &[(&Solver, PerSeed)], solver: &Solver, seed: Unit) -> f64 {
    let witnesses: Vec<f64> = excesses
        .iter()
        .filter(|(other, _)| other.family != solver.family)
        .filter_map(|(_, excess)| excess.get(seed))
        .collect();
    if witnesses.len() < WITNESSES {
        0.0
    } else {
        median(witnesses)
    }
}

impl<'a> Placement<'a> {
    fn new(solver: &'a Solver, logs: &LogsByOffset) -> Self {
        let means: Vec<(u64, Estimate)> = logs
            .iter()
            .filter_map(|(&offset, logs)| Some((offset, Estimate::of_mean(logs)?)))
            .collect();
        let ends = means
            .iter()
            .map(|&(_, mean)| mean)
            .minmax_by(|a, b| a.value.total_cmp(&b.value));
        let range = match ends {
            MinMaxResult::MinMax(fastest, slowest) => Some(difference(slowest, fastest).map(exp)),
            MinMaxResult::NoElements | MinMaxResult::OneElement(_) => None,
        };
        let by_offset = means
            .into_iter()
            .map(|(offset, mean)| (offset, mean.map(exp)));
        Self {
            solver,
            by_offset: by_offset.collect(),
            range,
        }
    }

    /// The lower end of its range, or 0 without one.
    fn least_range(&self) -> f64 {
        self.range.and_then(|range| range.low).unwrap_or(0.0)
    }
}

/// The difference of two independent estimates.
fn difference(one: Estimate, other: Estimate) -> Estimate {
    let margins = one.margin().zip(other.margin());
    let margin = margins.map(|(a, b)| libm::hypot(a, b));
    Estimate::around(one.value - other.value, margin, one.seeds.min(other.seeds))
}

/// The logarithm of each seed's time over the case's typical time.
fn excess(data: &Dataset, case: &Case, solver: &Solver) -> PerSeed {
    let logs = data.time(case, &solver.name).map(ln);
    let typical = mean(logs.values());
    logs.map(|log| log - typical)
}
