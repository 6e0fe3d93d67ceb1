//! Finds solvers by their factors, and the parts that hold them together.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use maxsq_record::{Layout, Part, RUST_BUILD, Role, Size, Solver, Source, Table, metric};

use crate::{Case, Dataset, PerSeed, text};

/// Each level's miss metric and name.
pub const LEVELS: [(&str, &str); 3] = [
    (metric::L1D_MISSES, "L1"),
    (metric::L2_MISSES, "L2"),
    (metric::LLC_MISSES, "last-level"),
];

/// A solver's factors, whatever its name and build.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Form<'a> {
    pub family: &'a str,
    pub role: Role,
    pub layout: Layout,
    pub table: Option<Table>,
    pub ring: Option<u64>,
    pub spacing: Option<u64>,
    pub cell_bits: u32,
    pub branchless: bool,
}

impl<'a> Form<'a> {
    pub const FREQUENCY: Self = Self {
        family: "frequency",
        role: Role::Solver,
        layout: Layout::RowMajor,
        table: None,
        ring: None,
        spacing: None,
        cell_bits: 32,
        branchless: false,
    };
    pub const ROLLING: Self = Self {
        family: "dp-rolling",
        ..Self::FREQUENCY
    };
    pub const FULL: Self = Self {
        family: "dp-full",
        table: Some(Table::New),
        ..Self::FREQUENCY
    };
    pub const REUSED: Self = Self {
        table: Some(Table::Reused),
        ..Self::FULL
    };
    pub const HUGE: Self = Self {
        table: Some(Table::Huge),
        ..Self::FULL
    };
    pub const RING: Self = Self {
        ring: Some(2),
        ..Self::REUSED
    };
    pub const NO_MIN: Self = Self {
        role: Role::Probe,
        ..Self::REUSED
    };

    pub fn of(solver: &'a Solver) -> Self {
        Self {
            family: &solver.family,
            role: solver.role,
            layout: solver.layout,
            table: solver.table,
            ring: solver.ring,
            spacing: solver.spacing,
            cell_bits: solver.cell_bits.unwrap_or(32),
            branchless: solver.branchless,
        }
    }

    pub fn in_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    pub fn without_branches(self) -> Self {
        Self {
            branchless: true,
            ..self
        }
    }
}

/// The solvers of one build in one part. They share blocks, so their times may be subtracted.
#[derive(Debug, Clone)]
pub struct Lineup<'a> {
    pub data: &'a Dataset,
    pub part: &'a Part,
    pub build: &'a str,
    pub solvers: Vec<&'a Solver>,
}

/// Cases of one lineup.
#[derive(Debug, Clone)]
pub(super) struct Group<'a> {
    pub lineup: Lineup<'a>,
    pub cases: Vec<&'a Case>,
}

impl<'a> Lineup<'a> {
    /// Every build of every part, in the experiment's order.
    pub fn all(data: &'a Dataset) -> Vec<Self> {
        let mut lineups: Vec<Self> = Vec::new();
        for part in &data.run().experiment.parts {
            let first = lineups.len();
            for solver in data.solvers(part) {
                let build = &*solver.build;
                match lineups[first..].iter_mut().find(|own| own.build == build) {
                    _ if solver.role == Role::Control => {}
                    Some(lineup) => lineup.solvers.push(solver),
                    None => lineups.push(Self {
                        data,
                        part,
                        build,
                        solvers: vec![solver],
                    }),
                }
            }
        }
        lineups
    }

    /// The build as a sentence names it.
    pub fn name(&self) -> &'a str {
        if self.build == RUST_BUILD {
            "Rust"
        } else {
            self.build
        }
    }

    pub fn find(&self, form: Form) -> Option<&'a Solver> {
        self.solvers
            .iter()
            .copied()
            .find(|&own| Form::of(own) == form)
    }

    /// The cases of random matrices, by size and then density.
    pub fn cases(&self) -> impl DoubleEndedIterator<Item = &'a Case> + use<'a> {
        let cases = self.data.cases(&self.part.name).iter();
        cases.filter(|case| &*case.input == "random")
    }

    /// The input of the same size and density that a branch predictor learns.
    pub fn predictable(&self, case: &Case) -> Option<&'a Case> {
        self.data
            .case(&self.part.name, "periodic", case.size, case.density)
    }

    /// A metric per cell; empty if it was not measured.
    pub fn count(&self, case: &Case, form: Form, source: Source, metric: &str) -> PerSeed {
        let per_cell = |solver: &Solver| self.data.per_cell(case, &solver.name, source, metric);
        self.find(form).map(per_cell).unwrap_or_default()
    }

    /// Nanoseconds per cell.
    pub fn time(&self, case: &Case, form: Form) -> PerSeed {
        self.count(case, form, Source::Native, metric::WALL_NS)
    }

    /// [`time`](Self::time) on the [predictable](Self::predictable) input.
    pub fn predictable_time(&self, case: &Case, form: Form) -> PerSeed {
        self.predictable(case)
            .map(|case| self.time(case, form))
            .unwrap_or_default()
    }
}

impl<'a> Group<'a> {
    /// Each lineup's cases that `usable` accepts. Those with predictable input come first, and
    /// among them the largest.
    pub fn all(data: &'a Dataset, usable: impl Fn(&Lineup<'a>, &Case) -> bool) -> Vec<Self> {
        let group = |lineup: Lineup<'a>| {
            let cases: Vec<_> = lineup
                .cases()
                .filter(|case| usable(&lineup, case))
                .collect();
            (!cases.is_empty()).then_some(Self { lineup, cases })
        };
        let mut groups: Vec<Self> = Lineup::all(data).into_iter().filter_map(group).collect();
        groups.sort_by_key(|own| {
            Reverse((
                own.lineup.predictable(own.cases[0]).is_some(),
                own.cases.len(),
            ))
        });
        groups
    }

    /// Where all of `forms` were timed; on predictable input too, if that is asked for.
    pub fn timed(data: &'a Dataset, forms: &[Form], predictable: bool) -> Vec<Self> {
        Self::all(data, |lineup, case| {
            forms.iter().all(|&form| {
                !(lineup.time(case, form).is_empty()
                    || predictable && lineup.predictable_time(case, form).is_empty())
            })
        })
    }

    /// The first group of each build.
    pub fn leading(groups: &[Self]) -> Vec<&Self> {
        let mut seen = BTreeSet::new();
        groups
            .iter()
            .filter(|own| seen.insert(own.lineup.build))
            .collect()
    }

    /// One group for each build and size, from the first that has it.
    pub fn by_size(groups: &[Self]) -> Vec<Self> {
        let mut seen = BTreeSet::new();
        let mut sized = Vec::new();
        for group in groups {
            let sizes = group.cases.chunk_by(|a, b| a.size == b.size);
            let unseen = sizes.filter(|cases| seen.insert((group.lineup.build, cases[0].size)));
            sized.extend(unseen.map(|cases| group.with(cases.to_vec())));
        }
        sized.sort_by_key(|own| (own.size().cols, own.size().rows));
        sized
    }

    pub fn by_density(&self) -> Vec<Self> {
        let mut cases = self.cases.clone();
        cases.sort_by(|a, b| a.density.total_cmp(&b.density));
        let densities = cases.chunk_by(|a, b| a.density == b.density);
        densities.map(|cases| self.with(cases.to_vec())).collect()
    }

    fn with(&self, cases: Vec<&'a Case>) -> Self {
        Self {
            lineup: self.lineup.clone(),
            cases,
        }
    }

    /// The size of its first case.
    pub fn size(&self) -> Size {
        self.cases[0].size
    }

    /// Each seed's mean of `figure` over the cases.
    pub fn pooled(&self, figure: impl Fn(&Case) -> PerSeed) -> PerSeed {
        let figures: Vec<_> = self.cases.iter().map(|case| figure(case)).collect();
        PerSeed::average(&figures)
    }

    pub fn time(&self, form: Form) -> PerSeed {
        self.pooled(|case| self.lineup.time(case, form))
    }

    pub fn predictable_time(&self, form: Form) -> PerSeed {
        self.pooled(|case| self.lineup.predictable_time(case, form))
    }

    pub fn count(&self, form: Form, source: Source, metric: &str) -> PerSeed {
        self.pooled(|case| self.lineup.count(case, form, source, metric))
    }

    /// The time that `from` takes more than `to`.
    pub fn saving(&self, from: Form, to: Form) -> PerSeed {
        minus(&self.time(from), &self.time(to))
    }

    /// The time that predictable input saves.
    pub fn branch_cost(&self, form: Form) -> PerSeed {
        minus(&self.time(form), &self.predictable_time(form))
    }
}

pub(super) fn minus(left: &PerSeed, right: &PerSeed) -> PerSeed {
    left.zip(right, |left, right| left - right)
}

/// Such as `750×750 to 3000×3000, densities 0.1 to 0.9`, for cases in order of size.
pub fn scope(cases: &[&Case]) -> String {
    let (Some(first), Some(last)) = (cases.first(), cases.last()) else {
        return String::new();
    };
    let sizes = match first.size == last.size {
        true => first.size.to_string(),
        false => format!("{} to {}", first.size, last.size),
    };
    let densities = || cases.iter().map(|case| case.density);
    let [low, high] = [
        densities().fold(1.0, f64::min),
        densities().fold(0.0, f64::max),
    ]
    .map(text::density);
    match low == high {
        true => format!("{sizes}, density {low}"),
        false => format!("{sizes}, densities {low} to {high}"),
    }
}
