//! How much the place of a solver's code within the cache line moves its time.

use std::collections::BTreeMap;

use itertools::Itertools;
use maxsq_record::Solver;

use crate::stats::{exp, ln, mean, median};
use crate::{Case, Dataset, Estimate, PerSeed, spread};

const MOST_CASES: usize = 100;
/// With this many other solvers in a block, their median shows the machine's speed just then.
const WITNESSES: usize = 3;

pub struct Placement<'a> {
    pub solver: &'a Solver,
    /// Each offset, with the time there over the mean of all. Fewer than two: its code did not move.
    pub by_offset: Vec<(u64, Estimate)>,
    /// The slowest offset's time over the fastest's.
    pub range: Option<Estimate>,
}

/// One for each solver that was timed, the one that placement moves most first.
pub fn placements(data: &Dataset) -> Vec<Placement<'_>> {
    let mut found: BTreeMap<&str, BTreeMap<u64, Vec<f64>>> = BTreeMap::new();
    for part in data.parts() {
        let solvers = data.contenders(part);
        for case in spread(data.cases(&part.name), MOST_CASES) {
            let all = Vec::from_iter(solvers.iter().map(|&each| (each, excess(data, case, each))));
            for (solver, excess) in all.iter().filter(|(_, excess)| !excess.is_empty()) {
                let by_offset = found.entry(&solver.name).or_default();
                for (seed, offset) in data.code_offsets(case, &solver.name).iter() {
                    let others = all
                        .iter()
                        .filter(|(other, _)| other.family != solver.family);
                    let others = Vec::from_iter(others.filter_map(|(_, excess)| excess.get(seed)));
                    let machine = (others.len() >= WITNESSES).then(|| median(others));
                    let log = excess
                        .get(seed)
                        .map(|excess| excess - machine.unwrap_or(0.0));
                    by_offset.entry(offset as u64).or_default().extend(log);
                }
            }
        }
    }
    let placement = |(name, logs)| Some(Placement::new(data.solver(name)?, logs));
    let mut placements: Vec<Placement> = found.into_iter().filter_map(placement).collect();
    let certain = |each: &Placement| each.range.and_then(|range| range.low).unwrap_or(0.0);
    placements.sort_by(|a, b| certain(b).total_cmp(&certain(a)));
    placements
}

impl<'a> Placement<'a> {
    fn new(solver: &'a Solver, logs: BTreeMap<u64, Vec<f64>>) -> Self {
        let mean = |(offset, logs): (u64, Vec<f64>)| Some((offset, Estimate::of_mean(&logs)?));
        let mut by_offset: Vec<(u64, Estimate)> = logs.into_iter().filter_map(mean).collect();
        let means = by_offset.iter().map(|&(_, mean)| mean);
        let ends = means
            .minmax_by(|a, b| a.value.total_cmp(&b.value))
            .into_option();
        let range = ends.filter(|_| by_offset.len() > 1).map(|(fast, slow)| {
            let margin = fast
                .margin()
                .zip(slow.margin())
                .map(|(a, b)| libm::hypot(a, b));
            Estimate::around(slow.value - fast.value, margin, fast.seeds.min(slow.seeds)).map(exp)
        });
        by_offset
            .iter_mut()
            .for_each(|(_, mean)| *mean = mean.map(exp));
        Self {
            solver,
            by_offset,
            range,
        }
    }
}

/// The logarithm of each seed's time over the case's typical time.
fn excess(data: &Dataset, case: &Case, solver: &Solver) -> PerSeed {
    let logs = data.time(case, &solver.name).map(ln);
    let typical = mean(logs.values());
    logs.map(|log| log - typical)
}
