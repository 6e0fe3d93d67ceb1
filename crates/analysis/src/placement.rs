//! How much the place of a solver's code within the cache line moves its time.

use std::collections::BTreeMap;

use maxsq_record::{Solver, Source, metric};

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
    for part in &data.run().experiment.parts {
        let mut solvers = data.solvers(part);
        solvers.retain(|solver| solver.twin_of.is_none());
        for case in spread(
            &data.cases(&part.name).iter().collect::<Vec<_>>(),
            MOST_CASES,
        ) {
            let excesses: Vec<PerSeed> = solvers
                .iter()
                .map(|solver| excess(data, case, solver))
                .collect();
            for (solver, excess) in solvers
                .iter()
                .zip(&excesses)
                .filter(|(_, excess)| !excess.is_empty())
            {
                let offsets = data.per_seed_unchecked(
                    case,
                    &solver.name,
                    Source::Native,
                    metric::CODE_OFFSET,
                );
                let by_offset = found.entry(&solver.name).or_default();
                for (seed, offset) in offsets.iter() {
                    let others = solvers
                        .iter()
                        .zip(&excesses)
                        .filter(|(other, _)| other.family != solver.family);
                    let mut others: Vec<f64> =
                        others.filter_map(|(_, excess)| excess.get(seed)).collect();
                    let machine = if others.len() < WITNESSES {
                        0.0
                    } else {
                        median(&mut others)
                    };
                    by_offset
                        .entry(offset as u64)
                        .or_default()
                        .extend(excess.get(seed).map(|excess| excess - machine));
                }
            }
        }
    }
    let placement = |(name, logs): (&str, BTreeMap<u64, Vec<f64>>)| {
        let means: Vec<(u64, Estimate)> = logs
            .iter()
            .filter_map(|(&offset, logs)| Some((offset, Estimate::of_mean(logs)?)))
            .collect();
        let mut ranked: Vec<Estimate> = means.iter().map(|&(_, mean)| mean).collect();
        ranked.sort_by(|a, b| a.value.total_cmp(&b.value));
        let range = match ranked[..] {
            [fast, .., slow] => {
                let margin = fast
                    .margin()
                    .zip(slow.margin())
                    .map(|(a, b)| (a * a + b * b).sqrt());
                Some(
                    Estimate::around(slow.value - fast.value, margin, fast.seeds.min(slow.seeds))
                        .map(exp),
                )
            }
            _ => None,
        };
        let by_offset = means
            .into_iter()
            .map(|(offset, mean)| (offset, mean.map(exp)))
            .collect();
        Some(Placement {
            solver: data.solver(name)?,
            by_offset,
            range,
        })
    };
    let mut placements: Vec<Placement> = found.into_iter().filter_map(placement).collect();
    let certain =
        |placement: &Placement| placement.range.and_then(|range| range.low).unwrap_or(0.0);
    placements.sort_by(|a, b| certain(b).total_cmp(&certain(a)));
    placements
}

/// The logarithm of each seed's time over the case's typical time.
fn excess(data: &Dataset, case: &Case, solver: &Solver) -> PerSeed {
    let logs = data.time(case, &solver.name).map(ln);
    let typical = mean(logs.values());
    logs.map(|log| log - typical)
}
