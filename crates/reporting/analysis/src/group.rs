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
        if cases.is_empty() {
            return None;
        }
        Some(Self { data, cases })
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
        if !data.has(&self.part().name, source, metric) {
            return None;
        }
        let has = |case: &Case, solver: &Solver| {
            !data.per_seed(case, &solver.name, source, metric).is_empty()
        };
        self.only(|case| solvers.iter().all(|solver| has(case, solver)))
    }

    /// The cases on which all of `solvers` were timed.
    pub fn timed(&self, solvers: &[&Solver]) -> Option<Self> {
        self.having(solvers, Source::Native, metric::WALL_NS)
    }

    /// The same sizes and densities in another pattern, if they were all measured.
    pub fn in_pattern(&self, pattern: &str) -> Option<Self> {
        let part = &self.part().name;
        let mut cases = Vec::new();
        for case in &self.cases {
            cases.push(self.data.case(part, pattern, case.size, case.density)?);
        }
        Self::new(self.data, cases)
    }

    /// The same in the pattern that a branch predictor learns.
    pub fn predictable(&self) -> Option<Self> {
        self.in_pattern(Step::PREDICTABLE)
    }

    /// Whether its workloads gave one answer for all seeds of each size. Their agreement then shows
    /// nothing.
    pub fn has_constant_answers(&self) -> bool {
        let is_constant = |case: &&Case| {
            let reference = &self.part().reference;
            let answers = self
                .data
                .per_seed(case, reference, Source::Native, metric::ANSWER_HASH);
            self.part().seeds.len() > 1
                && answers.values().len() > 1
                && answers.values().iter().all_equal()
        };
        self.cases.iter().all(is_constant)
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
        if self.part().has_workloads() {
            let plural = if self.cases.len() > 1 { "s" } else { "" };
            return format!("size{plural} {}", self.sizes());
        }
        format!(
            "{}{}, {}",
            self.kinds_of_input(),
            self.sizes(),
            self.densities()
        )
    }

    /// Random input goes without saying.
    fn kinds_of_input(&self) -> String {
        let inputs: Vec<&str> = self
            .cases
            .iter()
            .map(|case| &*case.input)
            .unique()
            .collect();
        match &inputs[..] {
            [Part::RANDOM] => String::new(),
            few if few.len() <= 3 => format!("{} input of ", text::list(few)),
            many => format!("{} kinds of input of ", many.len()),
        }
    }

    fn sizes(&self) -> String {
        let first = self.cases[0].size;
        let last = self.cases[self.cases.len() - 1].size;
        if first == last {
            first.to_string()
        } else {
            format!("{first} to {last}")
        }
    }

    fn densities(&self) -> String {
        let densities = range(self.cases.iter().map(|case| case.density));
        let [low, high] = densities.unwrap_or_default().map(text::density);
        if low == high {
            format!("density {low}")
        } else {
            format!("densities {low} to {high}")
        }
    }
}
