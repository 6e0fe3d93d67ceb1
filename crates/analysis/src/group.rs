//! Cases of one part, whose figures are pooled seed by seed.

use maxsq_record::{Part, Solver, Source, Step, metric};

use crate::stats::{exp, ln};
use crate::{Case, Dataset, PerSeed, text};

/// One or more cases. Solvers share their blocks, so their times may be subtracted.
#[derive(Debug, Clone)]
pub struct Group<'a> {
    pub data: &'a Dataset,
    pub cases: Vec<&'a Case>,
}

impl<'a> Group<'a> {
    /// `None` if there are no cases.
    pub fn new(data: &'a Dataset, cases: impl IntoIterator<Item = &'a Case>) -> Option<Self> {
        let cases: Vec<&Case> = cases.into_iter().collect();
        (!cases.is_empty()).then_some(Self { data, cases })
    }

    /// The random matrices of each part.
    pub fn random(data: &'a Dataset) -> impl DoubleEndedIterator<Item = Self> {
        let of_part = move |part: &Part| {
            Self::new(
                data,
                data.cases(&part.name)
                    .iter()
                    .filter(|case| case.is_random()),
            )
        };
        data.run().experiment.parts.iter().filter_map(of_part)
    }

    /// The most random matrices of one part on which all of `solvers` have `metric`.
    pub fn richest(
        data: &'a Dataset,
        solvers: &[&Solver],
        source: Source,
        metric: &str,
    ) -> Option<Self> {
        let groups = Self::random(data)
            .rev()
            .filter_map(|group| group.having(solvers, source, metric));
        groups.max_by_key(|group| group.cases.len())
    }

    pub fn part(&self) -> &'a Part {
        self.data.part_of(self.cases[0])
    }

    pub fn only(&self, wanted: impl Fn(&Case) -> bool) -> Option<Self> {
        Self::new(
            self.data,
            self.cases.iter().copied().filter(|case| wanted(case)),
        )
    }

    /// The cases on which all of `solvers` have `metric`.
    pub fn having(&self, solvers: &[&Solver], source: Source, metric: &str) -> Option<Self> {
        self.data
            .has(&self.part().name, source, metric)
            .then_some(())?;
        self.only(|case| {
            solvers.iter().all(|solver| {
                !self
                    .data
                    .per_seed(case, &solver.name, source, metric)
                    .is_empty()
            })
        })
    }

    /// The cases on which all of `solvers` were timed.
    pub fn timed(&self, solvers: &[&Solver]) -> Option<Self> {
        self.having(solvers, Source::Native, metric::WALL_NS)
    }

    /// The same sizes and densities in another pattern, if they were all measured.
    pub fn in_pattern(&self, pattern: &str) -> Option<Self> {
        let other = |case: &&Case| {
            self.data
                .case(&self.part().name, pattern, case.size, case.density)
        };
        Self::new(
            self.data,
            self.cases.iter().map(other).collect::<Option<Vec<_>>>()?,
        )
    }

    /// The same in the pattern that a branch predictor learns.
    pub fn predictable(&self) -> Option<Self> {
        self.in_pattern(Step::PREDICTABLE)
    }

    /// A group for each density, from the lowest.
    pub fn by_density(&self) -> Vec<Self> {
        let mut cases = self.cases.clone();
        cases.sort_by(|a, b| a.density.total_cmp(&b.density));
        let densities = cases.chunk_by(|a, b| a.density == b.density);
        densities
            .filter_map(|cases| Self::new(self.data, cases.iter().copied()))
            .collect()
    }

    /// Each seed's mean of `figure` over the cases.
    pub fn pooled(&self, figure: impl Fn(&Case) -> PerSeed) -> PerSeed {
        PerSeed::average(
            &self
                .cases
                .iter()
                .map(|case| figure(case))
                .collect::<Vec<_>>(),
        )
    }

    /// A metric per cell; empty if it was not measured.
    pub fn count(&self, solver: &Solver, source: Source, metric: &str) -> PerSeed {
        self.pooled(|case| self.data.per_cell(case, &solver.name, source, metric))
    }

    /// Nanoseconds per cell.
    pub fn time(&self, solver: &Solver) -> PerSeed {
        self.count(solver, Source::Native, metric::WALL_NS)
    }

    /// The same as a geometric mean, in which a slow case weighs no more than a fast one.
    pub fn typical_time(&self, solver: &Solver) -> PerSeed {
        self.pooled(|case| {
            self.data
                .per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
                .map(ln)
        })
        .map(exp)
    }

    /// Such as `750×750 to 3000×3000, densities 0.1 to 0.9`.
    pub fn scope(&self) -> String {
        let (first, last) = (self.cases[0], self.cases[self.cases.len() - 1]);
        let sizes = match first.size == last.size {
            true => first.size.to_string(),
            false => format!("{} to {}", first.size, last.size),
        };
        let densities = || self.cases.iter().map(|case| case.density);
        let [low, high] = [
            densities().fold(1.0, f64::min),
            densities().fold(0.0, f64::max),
        ]
        .map(text::density);
        let inputs = grouped(self.cases.iter().map(|case| (&*case.input, ())));
        let kinds = match &inputs[..] {
            [("random", _)] => String::new(),
            few if few.len() <= 3 => {
                format!("{} input of ", text::list(few.iter().map(|(name, _)| name)))
            }
            many => format!("{} kinds of input of ", many.len()),
        };
        match low == high {
            true => format!("{kinds}{sizes}, density {low}"),
            false => format!("{kinds}{sizes}, densities {low} to {high}"),
        }
    }
}

/// At most `most` of `items`, evenly spread from the first to the last.
pub fn spread<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.into();
    }
    (0..most)
        .map(|index| items[(index * (items.len() - 1) + (most - 1) / 2) / (most - 1)])
        .collect()
}

/// The distinct keys, in order of first appearance, each with its items.
pub fn grouped<K: PartialEq, T>(keyed: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for (key, item) in keyed {
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}
