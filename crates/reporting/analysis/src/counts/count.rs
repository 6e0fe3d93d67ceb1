//! The events that show each cause, and their prices.

use maxsq_record::{Cause, Measured, Solver, Source, metric};

use crate::Group;
use crate::misses::Level;

/// An event that shows a cause.
#[derive(Debug, Clone, Copy)]
pub struct Count {
    pub metric: &'static str,
    pub name: &'static str,
    pub cause: Cause,
    /// Its price on a common machine. Where none was measured, this decides whether a count matters,
    /// and it never gives a share.
    pub(super) typical_ns: f64,
    /// The hardware's count of those that no prefetcher foresaw. Only these cost their price.
    demand_metric: Option<&'static str>,
    price: fn(&Measured) -> Option<f64>,
}

/// How often an event happens in a cell, for each of some solvers.
#[derive(Debug, Clone, Copy)]
pub struct Counted<T> {
    pub metric: &'static str,
    pub source: Source,
    pub per_cell: T,
}

pub(crate) const INSTRUCTIONS: Count = Count {
    metric: metric::INSTRUCTIONS,
    name: "instructions",
    cause: Cause::Instructions,
    typical_ns: 0.3,
    demand_metric: None,
    price: |machine| Some(1.0 / machine.clock_ghz?),
};

pub(crate) const BRANCH_MISSES: Count = Count {
    metric: metric::BRANCH_MISSES,
    name: "branch misses",
    cause: Cause::BranchMisses,
    typical_ns: 5.0,
    demand_metric: None,
    price: |machine| machine.branch_miss_ns,
};

pub(crate) const L1_MISSES: Count = Count {
    metric: metric::L1D_MISSES,
    name: "L1 misses",
    cause: Cause::CacheMisses,
    typical_ns: 3.0,
    demand_metric: Some(Level::L1.demand_misses),
    price: |machine| Some(machine.caches.get(1)?.latency_ns - machine.caches[0].latency_ns),
};

/// Only hardware and the cache model have a middle level.
pub(crate) const L2_MISSES: Count = Count {
    metric: metric::L2_MISSES,
    name: "L2 misses",
    cause: Cause::CacheMisses,
    typical_ns: 10.0,
    demand_metric: Some(Level::L2.demand_misses),
    price: |machine| Some(machine.caches.get(2)?.latency_ns - machine.caches[1].latency_ns),
};

pub(crate) const LAST_LEVEL_MISSES: Count = Count {
    metric: metric::LLC_MISSES,
    name: "last-level misses",
    cause: Cause::CacheMisses,
    typical_ns: 80.0,
    demand_metric: Some(Level::LAST.demand_misses),
    price: |machine| Some(machine.memory_latency_ns? - machine.caches.get(1)?.latency_ns),
};

pub(crate) const PAGE_FAULTS: Count = Count {
    metric: metric::PAGE_FAULTS,
    name: "page faults",
    cause: Cause::PageFaults,
    typical_ns: 1000.0,
    demand_metric: None,
    price: |machine| machine.page_fault_ns,
};

/// The counts that tables show, in their order.
pub const COUNTS: [Count; 5] = [
    INSTRUCTIONS,
    BRANCH_MISSES,
    L1_MISSES,
    LAST_LEVEL_MISSES,
    PAGE_FAULTS,
];

impl Count {
    /// Those that show `cause`, the dearest last.
    pub fn of(cause: Cause) -> impl Iterator<Item = Self> {
        let counts: &[Self] = match cause {
            Cause::PageFaults => &[PAGE_FAULTS],
            Cause::CacheMisses => &[L1_MISSES, L2_MISSES, LAST_LEVEL_MISSES],
            Cause::BranchMisses => &[BRANCH_MISSES],
            Cause::Instructions => &[INSTRUCTIONS],
            Cause::TlbMisses
            | Cause::SystemCalls
            | Cause::SlowInstructions
            | Cause::Unexplained => &[],
        };
        counts.iter().copied()
    }

    /// The nanoseconds of one such event on `machine`, if nothing overlaps with it.
    pub fn price(&self, machine: &Measured) -> Option<f64> {
        (self.price)(machine)
    }

    /// Its figure for each of `solvers`: the hardware's demand misses where it has them, and else
    /// [the most direct count](Group::counted).
    pub fn over<const N: usize>(
        &self,
        group: &Group<'_>,
        solvers: [&Solver; N],
    ) -> Option<Counted<[f64; N]>> {
        let mut metrics = self.demand_metric.into_iter().chain([self.metric]);
        metrics.find_map(|metric| {
            let (source, per_cell) = group.counted(solvers, metric)?;
            Some(Counted {
                metric,
                source,
                per_cell,
            })
        })
    }
}

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.metric == other.metric
    }
}

impl Group<'_> {
    /// Each solver's mean count per cell in user mode, from the most direct source that counted all
    /// of them, over the cases where it did. A twin has its original's counts.
    pub fn counted<const N: usize>(
        &self,
        solvers: [&Solver; N],
        metric: &str,
    ) -> Option<(Source, [f64; N])> {
        let solvers = solvers.map(|solver| self.data.solver(solver.original()).unwrap_or(solver));
        let by = |source| Some((source, self.counted_by(source, solvers, metric)?));
        Source::ALL.into_iter().find_map(by)
    }

    fn counted_by<const N: usize>(
        &self,
        source: Source,
        solvers: [&Solver; N],
        metric: &str,
    ) -> Option<[f64; N]> {
        let metric = self.data.without_kernel(metric, source);
        let group = self.having(&solvers, source, &metric)?;
        let mut means = [0.0; N];
        for (mean, solver) in means.iter_mut().zip(solvers) {
            *mean = group.count(solver, source, &metric).mean()?.value;
        }
        Some(means)
    }
}
