//! A run's solvers along one axis: by size at one density, or by density at one size.

use std::cmp::Reverse;

use itertools::{Itertools, iproduct};
use maxsq_record::{Cache, Part, Solver, Source, metric};

use crate::counts::PAGE_FAULTS;
use crate::misses::Level;
use crate::{Case, Dataset, Estimate, Group, Reading, grouped, spread};

const MOST_SOLVERS: usize = 12;
const MOST_CASES: usize = 24;
/// A solver misses a cache from the size at which it reaches this share of its last rate.
const ONSET: f64 = 0.5;
/// Fewer misses than this in a cell are those of a call's fixed costs.
pub const FEW_MISSES: f64 = 0.001;
/// A byte of new memory for each cell takes over twice as many.
const FEW_FAULTS: f64 = 0.0001;

/// Some solvers, on cases of one input that differ in one respect.
pub struct Sweep<'a> {
    pub data: &'a Dataset,
    pub solvers: Vec<&'a Solver>,
    /// In rising order. They may come from several parts.
    pub cases: Vec<&'a Case>,
}

/// The misses of one cache level, as one instrument counted them along a sweep.
pub struct LevelMisses {
    pub level: Level,
    pub reading: Reading,
    /// The cache that was missed, where its size is known.
    pub cache: Option<Cache>,
}

/// How often a solver misses at the last case that was counted, and since which case it has.
pub struct Onset<'a> {
    pub per_cell: f64,
    /// `None` if it hardly misses at all.
    pub since: Option<&'a Case>,
}

impl<'a> Sweep<'a> {
    /// One for each set of workloads, or else [one](Self::by_size) for the run's solvers.
    pub fn all_by_size(data: &'a Dataset) -> Vec<Self> {
        if !data.run().experiment.has_workloads() {
            return Self::by_size(data).into_iter().collect();
        }
        let parts = data.run().experiment.parts_from_lead().into_iter();
        let plain = parts
            .filter(|part| !part.huge_pages)
            .filter_map(|part| Group::whole(data, part));
        let sets = grouped(plain.map(|group| (&group.part().reference, group)));
        let along_sizes = |(_, groups): (_, Vec<Group<'a>>)| {
            let cases = groups.iter().flat_map(|group| group.cases.clone());
            Self::along_sizes(&groups[0], cases.collect())
        };
        sets.into_iter().filter_map(along_sizes).collect()
    }

    /// The first part with several sizes, at its most even density. Without one, the other parts
    /// lend their sizes to the leading part. `None` if that still leaves one size.
    pub fn by_size(data: &'a Dataset) -> Option<Self> {
        let parts = data.run().experiment.parts_from_lead();
        let columns: Vec<Group> = parts
            .into_iter()
            .filter_map(|part| Some(first_pattern(data, part)?.nearest_half()))
            .collect();
        if let Some(group) = columns.iter().find(|group| group.cases.len() > 1) {
            return Self::along_sizes(group, group.cases.clone());
        }
        let lead = columns.first()?;
        let first = lead.cases[0];
        let mut cases = vec![first];
        for part in data.parts().iter().filter(|part| !part.huge_pages) {
            let is_alike =
                |case: &&Case| case.input == first.input && case.density == first.density;
            cases.extend(data.cases(&part.name).iter().filter(is_alike));
        }
        Self::along_sizes(lead, cases)
    }

    fn along_sizes(group: &Group<'a>, mut cases: Vec<&'a Case>) -> Option<Self> {
        cases.sort_by_key(|case| (case.size.cells(), case.size));
        cases.dedup_by_key(|case| case.size);
        // Between shapes, a curve would show the change of shape as one of size.
        if cases.iter().filter(|case| case.size.is_square()).count() > 1 {
            cases.retain(|case| case.size.is_square());
        }
        Self::new(group, cases)
    }

    /// The same solvers' branch misses at one size, where most densities were counted.
    pub fn branch_misses_by_density(&self) -> Option<(Self, Reading)> {
        let data = self.data;
        let mut found = Vec::new();
        for part in data.run().experiment.parts_from_lead() {
            let Some(group) = first_pattern(data, part) else {
                continue;
            };
            let by_size = group.cases.chunk_by(|a, b| a.size == b.size);
            for cases in spread(by_size, MOST_CASES).into_iter().rev() {
                let Some(mut sweep) = Self::new(&group, cases.to_vec()) else {
                    continue;
                };
                sweep.solvers.retain(|solver| self.solvers.contains(solver));
                if let Some(reading) = sweep.branch_misses() {
                    found.push((sweep, reading));
                }
            }
        }
        let counted = |(sweep, reading): &(Self, Reading)| sweep.counted_cases(reading).len();
        found.into_iter().min_by_key(|each| Reverse(counted(each)))
    }

    /// The solvers of `group` that were run on several of `cases`.
    fn new(group: &Group<'a>, cases: Vec<&'a Case>) -> Option<Self> {
        let data = group.data;
        let cases = spread(cases, MOST_CASES);
        let mut solvers = group.solvers();
        solvers.retain(|solver| {
            let was_run = |case: &&&Case| data.was_run(case, &solver.name, Source::Native);
            data.is_sound(solver) && cases.iter().filter(was_run).count() > 1
        });
        solvers.truncate(MOST_SOLVERS);
        (!solvers.is_empty()).then_some(Self {
            data,
            solvers,
            cases,
        })
    }

    /// What `reading` has for `solver` in a cell.
    pub fn per_cell(&self, case: &Case, solver: &Solver, reading: &Reading) -> Option<Estimate> {
        let figures = self
            .data
            .per_cell(case, &solver.name, reading.source, &reading.column);
        figures.level()
    }

    /// The cases on which `reading` has a figure for any solver.
    pub fn counted_cases(&self, reading: &Reading) -> Vec<&'a Case> {
        let is_counted = |case: &&Case| {
            let mut solvers = self.solvers.iter();
            solvers.any(|solver| self.per_cell(case, solver, reading).is_some())
        };
        self.cases.iter().copied().filter(is_counted).collect()
    }

    /// Of those that counted several cases, the hardware's, or else the one with the most figures.
    fn best(&self, candidates: Vec<Reading>) -> Option<Reading> {
        let figures = |reading: &Reading| {
            iproduct!(&self.cases, &self.solvers)
                .filter_map(|(case, solver)| self.per_cell(case, solver, reading))
                .count()
        };
        let candidates = candidates.into_iter();
        let curves = candidates.filter(|each| self.counted_cases(each).len() > 1);
        curves.min_by_key(|each| (each.source != Source::Native, Reverse(figures(each))))
    }

    /// One entry for each level that a trusted instrument counted, from L1 outwards.
    pub fn misses(&self) -> Vec<LevelMisses> {
        let mut levels = Vec::new();
        for level in Level::ALL {
            let counts = level.counts(self.data).into_iter();
            if let Some(reading) = self.best(counts.map(Reading::from).collect()) {
                let cache = level.cache(self.data, reading.source);
                levels.push(LevelMisses {
                    level,
                    reading,
                    cache,
                });
            }
        }
        levels
    }

    /// `None` unless some solver has them in proportion to its input.
    pub fn page_faults(&self) -> Option<Reading> {
        let reading = Reading {
            name: PAGE_FAULTS.name.into(),
            metric: PAGE_FAULTS.metric,
            source: Source::Native,
            column: PAGE_FAULTS.metric.into(),
        };
        let largest = self.cases.last()?;
        let mut faults = self
            .solvers
            .iter()
            .filter_map(|solver| self.per_cell(largest, solver, &reading));
        faults
            .any(|faults| faults.value > FEW_FAULTS)
            .then_some(reading)
    }

    pub fn branch_misses(&self) -> Option<Reading> {
        let reading = |source| Reading {
            name: "branch misses".into(),
            metric: metric::BRANCH_MISSES,
            source,
            column: self.data.without_kernel(metric::BRANCH_MISSES, source),
        };
        self.best(Source::ALL.map(reading).into())
    }

    /// `None` unless `solver` was counted on the last of the [counted](Self::counted_cases) cases.
    pub fn onset(&self, solver: &Solver, reading: &Reading) -> Option<Onset<'a>> {
        let cases = self.counted_cases(reading);
        let rate = |case: &Case| Some(self.per_cell(case, solver, reading)?.value);
        let per_cell = rate(cases.last()?)?;
        let is_missing = |case: &&Case| rate(case).is_some_and(|rate| rate >= ONSET * per_cell);
        let since = cases.into_iter().rev().take_while(is_missing).last();
        Some(Onset {
            per_cell,
            since: since.filter(|_| per_cell >= FEW_MISSES),
        })
    }

    /// The columns at which a working set of `bytes` outgrows `capacity`, if that lies between two
    /// cases. A working set follows a power of the size, so logarithms interpolate it.
    pub fn outgrowing(&self, capacity: u64, bytes: impl Fn(&Case) -> Option<u64>) -> Option<f64> {
        for (&smaller, &larger) in self.cases.iter().tuple_windows() {
            let inside = bytes(smaller)?;
            let outside = bytes(larger)?;
            if inside <= capacity && capacity < outside {
                let way = libm::log(capacity as f64 / inside as f64)
                    / libm::log(outside as f64 / inside as f64);
                let growth = larger.size.cols as f64 / smaller.size.cols as f64;
                return Some(smaller.size.cols as f64 * libm::pow(growth, way));
            }
        }
        None
    }
}

/// The generated input that `part` names first.
fn first_pattern<'a>(data: &'a Dataset, part: &Part) -> Option<Group<'a>> {
    let pattern = part.patterns.first()?;
    Group::whole(data, part)?.only(|case| *case.input == **pattern)
}
