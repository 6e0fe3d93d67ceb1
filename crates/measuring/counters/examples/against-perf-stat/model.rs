//! What each event would count on a workload, by its code or by the cache model.

use std::collections::HashMap;

use maxsq_cache_model::{Level, Simulator};
use maxsq_counters::internals::Workload::{self, *};
use maxsq_counters::primitives::instructions::LOOP_INSTRUCTIONS;
use maxsq_counters::{Cache, page_bytes};
use maxsq_grid::probe::{Operand, Probe};

pub struct Model {
    levels: Vec<Level>,
    /// The misses of each level, for each step.
    known: HashMap<Workload, Option<Vec<f64>>>,
}

impl Model {
    pub fn new(caches: &[Cache]) -> Self {
        let level = |cache: &Cache| Level {
            bytes: cache.bytes,
            ways: cache.ways,
            line_bytes: cache.line_bytes,
        };
        Self {
            levels: caches.iter().map(level).collect(),
            known: HashMap::new(),
        }
    }

    /// The count for each step, if it is known.
    pub fn expected(&mut self, metric: &str, workload: Workload) -> Option<f64> {
        let level = match (metric, workload) {
            ("instructions", Loop) => return Some(LOOP_INSTRUCTIONS as f64),
            ("cycles", Additions) | ("branches", Loop) => return Some(1.0),
            ("dtlb_misses", ColdChase) | ("minor-faults", NewPages) => return Some(1.0),
            ("branches", RandomBranches) => return Some(2.0),
            ("branch_misses", RandomBranches) => return Some(0.5),
            ("branch_misses" | "minor-faults", Loop | Additions) => return Some(0.0),
            ("l1d_misses" | "l1d_demand_misses", _) => 0,
            ("l2_misses" | "l2_demand_misses", _) => 1,
            ("llc_misses" | "llc_demand_misses", _) => self.levels.len().checked_sub(1)?,
            _ => return None,
        };
        let misses = self.known.entry(workload);
        let misses = misses.or_insert_with(|| simulate(&self.levels, workload));
        misses.as_ref()?.get(level).copied()
    }
}

fn simulate(levels: &[Level], workload: Workload) -> Option<Vec<f64>> {
    let walk = workload.walk(page_bytes()? as usize, 0)?;
    let mut simulator = Simulator::new(levels, false).ok()?;
    if !walk.is_cold() {
        for offset in walk.lines().chain(walk.warm_up()) {
            simulator.load(Operand::Input, offset);
        }
        simulator.reset_counts();
    }
    for offset in walk.counted() {
        simulator.load(Operand::Input, offset);
    }
    let steps = walk.counted().len() as f64;
    let misses = simulator.counts().misses;
    Some(misses.iter().map(|it| it.total() as f64 / steps).collect())
}
