//! Whether an order of speed holds on input that is not noise, and for other shapes.

use maxsq_record::{Experiment, Part, Shape, Solver, Step};

use crate::{Case, Dataset, Estimate, Group, PerSeed, grouped};

/// Solvers of one build in one part, in the order that is under test.
pub struct Ranking<'a> {
    pub name: &'a str,
    pub part: &'a Part,
    pub solvers: Vec<&'a Solver>,
    pub inputs: Vec<Input<'a>>,
}

/// One pattern or file.
pub struct Input<'a> {
    pub name: &'a str,
    /// The cases in which every solver was timed.
    pub trials: Vec<Trial<'a>>,
    /// The steps of the trials, as geometric means.
    pub steps: Vec<Option<Estimate>>,
    /// Each solver's nanoseconds per cell, as a geometric mean over the trials.
    pub times: Vec<Option<Estimate>>,
}

/// The ranking in one case.
pub struct Trial<'a> {
    pub case: &'a Case,
    /// Each solver's time over that of the one before it.
    pub steps: Vec<Estimate>,
}

/// What a trial says of the ranking.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Support {
    /// The interval of every step lies above 1.
    Holds,
    /// That of some step lies below 1.
    Fails,
    Unresolved,
}

impl Support {
    pub const ALL: [Self; 3] = [Self::Holds, Self::Fails, Self::Unresolved];

    pub fn label(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "fails",
            Self::Unresolved => "unresolved",
        }
    }
}

/// Each ranking of the experiment, in every part and build that puts it to the test.
pub fn rankings(data: &Dataset) -> Vec<Ranking<'_>> {
    let mut rankings = Vec::new();
    for part in data.parts() {
        let plain = data
            .solvers(part)
            .into_iter()
            .filter(|each| each.is_plain());
        for (_, of_build) in grouped(plain.map(|solver| (&solver.build, solver))) {
            for claimed in &data.run().experiment.rankings {
                let with_base = |base: &String| of_build.iter().find(|each| each.base == *base);
                let solvers = claimed
                    .solvers
                    .iter()
                    .filter_map(with_base)
                    .copied()
                    .collect();
                rankings.extend(Ranking::new(data, part, &claimed.name, solvers));
            }
        }
    }
    rankings
}

impl<'a> Ranking<'a> {
    /// `None` with nothing to rank, and for squares in nothing but noise.
    fn new(
        data: &'a Dataset,
        part: &'a Part,
        name: &'a str,
        solvers: Vec<&'a Solver>,
    ) -> Option<Self> {
        if solvers.len() < 2 {
            return None;
        }
        let cases = data.cases(&part.name);
        let experiment = &data.run().experiment;
        let has_structure = cases.iter().any(|case| is_structured(case, experiment));
        if solvers[0].shape == Shape::Square && !has_structure {
            return None;
        }
        let mut inputs: Vec<Input> = cases
            .chunk_by(|a, b| a.input == b.input)
            .filter_map(|cases| Input::new(data, cases, &solvers))
            .collect();
        if inputs.is_empty() {
            return None;
        }
        // Patterns come in the part's order, and files after them.
        inputs.sort_by_key(|input| {
            let place = part.patterns.iter().position(|name| name == input.name);
            place.unwrap_or(usize::MAX)
        });
        Some(Self {
            name,
            part,
            solvers,
            inputs,
        })
    }
}

fn is_structured(case: &Case, experiment: &Experiment) -> bool {
    // Where causes are sought, stripes are only a control for the branch predictor.
    let is_control = experiment.investigates() && Step::is_predictable(&case.input);
    !case.is_random() && !is_control
}

impl<'a> Trial<'a> {
    /// `None` unless all of `solvers` were timed.
    fn new(data: &Dataset, case: &'a Case, solvers: &[&Solver]) -> Option<Self> {
        let mut steps = Vec::new();
        for [faster, slower] in solvers.array_windows() {
            steps.push(data.speedup(case, &slower.name, &faster.name)?);
        }
        Some(Self { case, steps })
    }

    pub fn support(&self) -> Support {
        if self.steps.iter().any(|step| step.below(1.0)) {
            Support::Fails
        } else if self.steps.iter().all(|step| step.above(1.0)) {
            Support::Holds
        } else {
            Support::Unresolved
        }
    }
}

impl<'a> Input<'a> {
    fn new(data: &'a Dataset, cases: &'a [Case], solvers: &[&Solver]) -> Option<Self> {
        let trials: Vec<Trial> = cases
            .iter()
            .filter_map(|case| Trial::new(data, case, solvers))
            .collect();
        let group = Group::new(data, trials.iter().map(|trial| trial.case))?;
        let times: Vec<PerSeed> = solvers
            .iter()
            .map(|solver| group.typical_time(solver))
            .collect();
        let steps = times
            .array_windows()
            .map(|[faster, slower]| slower.ratio(faster));
        Some(Self {
            name: &group.cases[0].input,
            trials,
            steps: steps.collect(),
            times: times.iter().map(PerSeed::geometric_mean).collect(),
        })
    }

    /// How many of its trials give this `support`.
    pub fn count(&self, support: Support) -> usize {
        let trials = self.trials.iter();
        trials.filter(|trial| trial.support() == support).count()
    }

    /// Completes "The ranking …", before the input's name.
    pub fn finding(&self) -> &'static str {
        let holds = self.count(Support::Holds);
        let fails = self.count(Support::Fails);
        if holds == self.trials.len() {
            "holds throughout"
        } else if fails == self.trials.len() {
            "fails throughout"
        } else if holds > 0 && fails > 0 {
            "holds in some configurations and fails in others"
        } else if holds > 0 {
            "holds wherever it is resolved"
        } else if fails > 0 {
            "fails wherever it is resolved"
        } else {
            "is unresolved"
        }
    }
}
