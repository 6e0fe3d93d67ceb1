//! Cases of one part, whose figures are pooled seed by seed.

use itertools::Itertools;
use maxsq_record::{Part, Solver, Source, Step, metric};

use crate::stats::range;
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

    pub fn one(data: &'a Dataset, case: &'a Case) -> Self {
        let cases = vec![case];
        Self { data, cases }
    }

    pub fn whole(data: &'a Dataset, part: &Part) -> Option<Self> {
        Self::new(data, data.cases(&part.name))
    }

    /// The random matrices of each part.
    pub fn random(data: &'a Dataset) -> impl DoubleEndedIterator<Item = Self> {
        let of_part = |part| Self::whole(data, part)?.only(Case::is_random);
        data.parts().iter().filter_map(of_part)
    }

    pub fn part(&self) -> &'a Part {
        self.data.part_of(self.cases[0])
    }

    /// The solvers of its part, without the A/A twin.
    pub fn solvers(&self) -> Vec<&'a Solver> {
        self.data.contenders(self.part())
    }

    pub fn only(&self, wanted: impl Fn(&Case) -> bool) -> Option<Self> {
        let cases = self.cases.iter().copied();
        Self::new(self.data, cases.filter(|case| wanted(case)))
    }

    /// The cases on which all of `solvers` have `metric`.
    pub fn having(&self, solvers: &[&Solver], source: Source, metric: &str) -> Option<Self> {
        let data = self.data;
        data.has(&self.part().name, source, metric).then_some(())?;
        let lacks = |case: &Case, name| data.per_seed(case, name, source, metric).is_empty();
        self.only(|case| !solvers.iter().any(|solver| lacks(case, &solver.name)))
    }

    /// The cases on which all of `solvers` were timed.
    pub fn timed(&self, solvers: &[&Solver]) -> Option<Self> {
        self.having(solvers, Source::Native, metric::WALL_NS)
    }

    /// The same sizes and densities in another pattern, if they were all measured.
    pub fn in_pattern(&self, pattern: &str) -> Option<Self> {
        let (data, part) = (self.data, &self.part().name);
        let other = |case: &&Case| data.case(part, pattern, case.size, case.density);
        let cases: Option<Vec<_>> = self.cases.iter().map(other).collect();
        Self::new(data, cases?)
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
        PerSeed::average(self.cases.iter().map(|case| figure(case)))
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
        let time = |case: &&Case| self.data.time_per_cell(case, solver);
        PerSeed::typical(self.cases.iter().map(time))
    }

    /// The same sizes at the most even density.
    pub fn nearest_half(&self) -> Self {
        let densities = self.by_density().into_iter();
        let nearest = densities.min_by_key(|group| group.cases[0].off_half());
        nearest.expect("a group has a case")
    }

    /// Such as `750×750 to 3000×3000, densities 0.1 to 0.9`.
    pub fn scope(&self) -> String {
        let (first, last) = (self.cases[0], self.cases[self.cases.len() - 1]);
        let sizes = match first.size == last.size {
            true => first.size.to_string(),
            false => format!("{} to {}", first.size, last.size),
        };
        let densities = range(self.cases.iter().map(|case| case.density));
        let [low, high] = densities.unwrap_or_default().map(text::density);
        let inputs = self.cases.iter().map(|case| &*case.input).unique();
        let kinds = match &inputs.collect_vec()[..] {
            [Part::RANDOM] => String::new(),
            few if few.len() <= 3 => format!("{} input of ", text::list(few)),
            many => format!("{} kinds of input of ", many.len()),
        };
        match low == high {
            true => format!("{kinds}{sizes}, density {low}"),
            false => format!("{kinds}{sizes}, densities {low} to {high}"),
        }
    }
}

/// At most `most` of `items`, evenly spread from the first to the last. A single one is the middle.
pub fn spread<T>(items: impl IntoIterator<Item = T>, most: usize) -> Vec<T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    let (last, kept) = (items.len().saturating_sub(1), items.len().min(most));
    let place = |index: usize| match kept - 1 {
        0 => last.div_ceil(2),
        steps => (index * last + steps / 2) / steps,
    };
    let take = |index: usize| items[place(index)].take();
    (0..kept).filter_map(take).collect()
}

/// The distinct keys, in order of first appearance, each with its items.
pub fn grouped<K: PartialEq, T>(keyed: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let under_key = |set: Vec<(K, T)>| {
        let (keys, items): (Vec<K>, Vec<T>) = set.into_iter().unzip();
        Some((keys.into_iter().next()?, items))
    };
    let sets = clustered(keyed, |one, other| one.0 == other.0);
    sets.into_iter().filter_map(under_key).collect()
}

/// `items` in sets, each of which `is_alike` the first of its set.
pub fn clustered<T>(
    items: impl IntoIterator<Item = T>,
    is_alike: impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut sets: Vec<Vec<T>> = Vec::new();
    for item in items {
        match sets.iter_mut().find(|set| is_alike(&set[0], &item)) {
            Some(set) => set.push(item),
            None => sets.push(vec![item]),
        }
    }
    sets
}

/// `items` without those that an earlier one which stays `covers`.
pub fn uncovered<T>(items: impl IntoIterator<Item = T>, covers: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let sets = clustered(items, covers).into_iter();
    sets.filter_map(|set| set.into_iter().next()).collect()
}

#[cfg(test)]
mod tests {
    use super::spread;

    #[test]
    fn thinning_keeps_both_ends() {
        assert_eq!(spread(1..=7, 3), [1, 4, 7]);
        assert_eq!(spread([1, 2], 3), [1, 2]);
        assert_eq!(spread(1..=7, 1), [4]);
        assert_eq!(spread(1..1, 1), [0; 0]);
    }
}
