//! Counts before and after an intervention: whether it moved what it aims at, and left the rest.

use std::iter::zip;

use maxsq_record::{Cause, Pair, Solver, Source};

use super::{COUNTS, Count, Counted, Yardstick};
use crate::stats::mean;
use crate::{Case, Dataset, Estimate, Group, PerSeed, spread};

const MOST_CASES: usize = 50;

/// One count per cell, before and after.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Change {
    pub count: Count,
    /// The metric that stood for it.
    pub metric: &'static str,
    pub source: Source,
    pub before: f64,
    pub after: f64,
    /// Whether the two clearly differ, and by enough to matter.
    pub has_moved: bool,
    /// Roughly what their difference costs a cell, in nanoseconds.
    pub(crate) cost: f64,
}

impl Change {
    /// The greater figure over the lesser.
    pub fn factor(&self) -> f64 {
        self.before.max(self.after) / self.before.min(self.after)
    }
}

/// A solver on an input.
#[derive(Debug, Clone, Copy)]
pub struct Subject<'a> {
    pub solver: &'a Solver,
    pub case: &'a Case,
}

impl Subject<'_> {
    fn time(self, data: &Dataset) -> PerSeed {
        data.time_per_cell(self.case, self.solver)
    }

    fn count(self, data: &Dataset, count: Count) -> Option<Counted<[f64; 1]>> {
        count.over(&Group::one(data, self.case), [self.solver])
    }
}

/// Where a run measured the two sides of an intervention. Their cases correspond one to one.
#[derive(Debug, Clone)]
pub struct Places<'a> {
    pub before: Group<'a>,
    pub after: Group<'a>,
}

/// One intervention on one solver and input.
#[derive(Debug, Clone)]
pub struct Check<'a> {
    /// The cause that it aims at.
    pub cause: Cause,
    pub before: Subject<'a>,
    pub after: Subject<'a>,
    /// The time after, over the time before.
    pub time: Option<Estimate>,
    /// One for each of [`COUNTS`] that was counted.
    pub changes: Vec<Change>,
}

/// How well a check is placed. The least is the best, and earlier fields weigh more.
#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
struct Rank {
    missing_counts: usize,
    /// Sources are numbered from the most direct.
    indirectness: usize,
    place: usize,
    off_half_density: u32,
}

impl<'a> Check<'a> {
    fn new(
        data: &'a Dataset,
        cause: Cause,
        subjects: Pair<Subject<'a>>,
        yardstick: Option<Yardstick<'a>>,
    ) -> Self {
        let [before, after] = subjects.into_array();
        let times = subjects.map(|subject| mean(subject.time(data).values()));
        let yardstick = yardstick.unwrap_or(Yardstick::new(times, data.measured()));
        let mut changes = Vec::new();
        for count in COUNTS {
            if let Some(first) = before.count(data, count)
                && let Some(second) = after.count(data, count)
                && first.source == second.source
                && first.metric == second.metric
            {
                changes.push(Change {
                    count,
                    metric: first.metric,
                    source: first.source,
                    before: first.per_cell[0],
                    after: second.per_cell[0],
                    has_moved: yardstick.differs(count, first.per_cell[0], second.per_cell[0]),
                    cost: yardstick.cost(count, first.per_cell[0] - second.per_cell[0]),
                });
            }
        }
        Self {
            cause,
            before,
            after,
            time: after.time(data).ratio(&before.time(data)),
            changes,
        }
    }

    /// The check of the change from `before` to `after`, on the timed case among `places` that has
    /// the best `Rank`. Without a `yardstick`, counts are held against the change in time.
    pub fn best(
        cause: Cause,
        before: &'a Solver,
        after: &'a Solver,
        places: impl IntoIterator<Item = Places<'a>>,
        yardstick: Option<Yardstick<'a>>,
    ) -> Option<Self> {
        let mut ranked = Vec::new();
        for (index, place) in places.into_iter().enumerate() {
            let data = place.after.data;
            for (first, second) in spread(zip(place.before.cases, place.after.cases), MOST_CASES) {
                let before = Subject {
                    solver: before,
                    case: first,
                };
                let after = Subject {
                    solver: after,
                    case: second,
                };
                let check = Self::new(data, cause, [before, after].into(), yardstick);
                if check.time.is_some() {
                    ranked.push((check.rank(index), check));
                }
            }
        }
        let (_, best) = ranked.into_iter().min_by_key(|&(rank, _)| rank)?;
        Some(best)
    }

    fn rank(&self, place: usize) -> Rank {
        let sources = self.changes.iter().map(|change| change.source as usize);
        Rank {
            missing_counts: COUNTS.len() - self.changes.len(),
            indirectness: sources.sum(),
            place,
            off_half_density: self.before.case.off_half(),
        }
    }

    /// `None` if `count` was not counted both before and after.
    pub fn change(&self, count: Count) -> Option<Change> {
        let mut changes = self.changes.iter().copied();
        changes.find(|change| change.count == count)
    }

    /// Whether it moved a count of its cause; `None` if none was counted.
    pub fn hit_target(&self) -> Option<bool> {
        let is_target = |change: &&Change| change.count.cause == self.cause;
        let targets = self.changes.iter().filter(is_target);
        targets.map(|change| change.has_moved).reduce(|a, b| a || b)
    }

    /// The counts of other causes that moved.
    pub fn side_effects(&self) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .filter(|change| change.count.cause != self.cause && change.has_moved)
    }
}
