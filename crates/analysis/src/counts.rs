//! Counts before and after an intervention: whether it moved what it aims at, and left the rest.

use std::iter::zip;

use maxsq_record::metric::{
    BRANCH_MISSES, INSTRUCTIONS, L1D_MISSES, L2_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Cause, Layout, Role, Size, Solver, Source};

use crate::{Case, Dataset, Estimate, Group, spread};

/// A count has moved when it changes by this factor, and by more than its floor.
const MOVED: f64 = 1.1;
const MOST_CASES: usize = 50;

/// Each level's miss metric and name.
pub const LEVELS: [(&str, &str); 3] = [
    (L1D_MISSES, "L1"),
    (L2_MISSES, "L2"),
    (LLC_MISSES, "last-level"),
];

/// An event that shows a cause.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Count {
    pub metric: &'static str,
    pub name: &'static str,
    pub cause: Cause,
    /// Less than this many in a cell cost next to nothing.
    pub floor: f64,
}

#[rustfmt::skip]
pub const COUNTS: [Count; 5] = [
    Count { metric: INSTRUCTIONS, name: "instructions", cause: Cause::Instructions, floor: 0.1 },
    Count { metric: BRANCH_MISSES, name: "branch misses", cause: Cause::BranchMisses, floor: 0.005 },
    Count { metric: L1D_MISSES, name: "L1 misses", cause: Cause::CacheMisses, floor: 0.005 },
    Count { metric: LLC_MISSES, name: "last-level misses", cause: Cause::CacheMisses, floor: 0.001 },
    Count { metric: PAGE_FAULTS, name: "page faults", cause: Cause::PageFaults, floor: 0.000_02 },
];

impl Count {
    /// Those that show `cause`.
    pub(crate) fn of(cause: Cause) -> impl Iterator<Item = Self> {
        COUNTS.into_iter().filter(move |count| count.cause == cause)
    }

    /// Whether two figures per cell differ by enough to matter.
    pub fn differs(&self, one: f64, other: f64) -> bool {
        one.max(other) > MOVED * one.min(other) && (one - other).abs() > self.floor
    }
}

/// One count per cell, before and after.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Change {
    pub count: Count,
    pub source: Source,
    pub before: f64,
    pub after: f64,
}

impl Change {
    pub fn has_moved(&self) -> bool {
        self.count.differs(self.before, self.after)
    }
}

/// A solver on an input.
pub type Subject<'a> = (&'a Solver, &'a Case);

/// One intervention on one solver and input.
#[derive(Debug, Clone)]
pub struct Check<'a> {
    /// The cause that it aims at.
    pub cause: Cause,
    /// Before, and after.
    pub subjects: [Subject<'a>; 2],
    /// The time after, over the time before.
    pub time: Option<Estimate>,
    /// One for each of [`COUNTS`] that was counted.
    pub changes: Vec<Change>,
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
        Source::ALL.into_iter().find_map(|source| {
            let metric = self.data.without_kernel(metric, source);
            let group = self.having(&solvers, source, &metric)?;
            let mean = |solver| Some(group.count(solver, source, &metric).mean()?.value);
            let means: Option<Vec<f64>> = solvers.into_iter().map(mean).collect();
            Some((source, means?.try_into().ok()?))
        })
    }
}

impl<'a> Check<'a> {
    fn new(data: &'a Dataset, cause: Cause, subjects: [Subject<'a>; 2]) -> Self {
        let groups = subjects.map(|(solver, case)| (solver, Group::one(data, case)));
        let change = |count: Count| {
            let counted = |(solver, group): &(_, Group)| group.counted([*solver], count.metric);
            let ((source, [before]), (other, [after])) =
                (counted(&groups[0])?, counted(&groups[1])?);
            (source == other).then_some(Change {
                count,
                source,
                before,
                after,
            })
        };
        let [before, after] = subjects.map(|(solver, case)| data.time_per_cell(case, solver));
        Self {
            cause,
            subjects,
            time: after.ratio(&before),
            changes: COUNTS.into_iter().filter_map(change).collect(),
        }
    }

    /// The check among `groups`, each a before and an after, with the most counts and the most direct
    /// ones. Among equals the earlier group leads, and then the density nearest a half.
    pub fn best(
        cause: Cause,
        solvers: [&'a Solver; 2],
        groups: impl IntoIterator<Item = [Group<'a>; 2]>,
    ) -> Option<Self> {
        let mut checks = Vec::new();
        for (order, [before, after]) in groups.into_iter().enumerate() {
            for (first, second) in spread(zip(before.cases, after.cases), MOST_CASES) {
                let subjects = [(solvers[0], first), (solvers[1], second)];
                let check = Self::new(after.data, cause, subjects);
                let sources = check.changes.iter().map(|change| change.source as usize);
                let missing = COUNTS.len() - check.changes.len();
                let rank = (missing, sources.sum::<usize>(), order, first.off_half());
                checks.extend(check.time.map(|_| (rank, check)));
            }
        }
        Some(checks.into_iter().min_by_key(|&(rank, _)| rank)?.1)
    }

    /// Whether it moved a count of its cause; `None` if none was counted.
    pub fn hit_target(&self) -> Option<bool> {
        let is_target = |change: &&Change| change.count.cause == self.cause;
        let targets = self.changes.iter().filter(is_target);
        targets.map(Change::has_moved).max()
    }

    /// The counts of other causes that moved.
    pub fn side_effects(&self) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .filter(|change| change.count.cause != self.cause && change.has_moved())
    }
}

/// The bytes that `solver` touches in a whole call, or else in one row; `None` where the record
/// does not tell.
pub fn working_set(solver: &Solver, size: Size, is_whole_call: bool) -> Option<u64> {
    let is_known = solver.role == Role::Solver
        && solver.layout == Layout::RowMajor
        && solver.ring.is_none()
        && solver.spacing.is_none();
    let (input_rows, table_rows) = match (solver.table, is_whole_call) {
        (Some(_), true) => (size.rows, size.rows),
        (Some(_), false) => (1, 2),
        (None, true) => (size.rows, 1),
        (None, false) => (1, 1),
    };
    let per_column =
        input_rows.saturating_add(table_rows.saturating_mul(u64::from(solver.cell_bits? / 8)));
    is_known.then(|| size.cols.saturating_mul(per_column))
}
