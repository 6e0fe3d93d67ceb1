//! Whether an order of speed holds on input that is not noise, and for other shapes.

use itertools::{Itertools, iproduct};
use maxsq_record::{Part, Shape, Solver, Step};

use crate::verdict::Finding;
use crate::{Case, Dataset, Estimate, Group, grouped};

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
    /// The cases in which every solver was timed, each with every solver's time over the one before.
    pub cases: Vec<(&'a Case, Vec<Estimate>)>,
    /// Those steps, and each solver's nanoseconds per cell, as geometric means over the cases.
    pub steps: Vec<Option<Estimate>>,
    pub times: Vec<Option<Estimate>>,
}

pub const STANDINGS: [&str; 3] = ["holds", "fails", "unresolved"];

/// One of [`STANDINGS`].
pub fn standing(steps: &[Estimate]) -> &'static str {
    weakest(steps).say(STANDINGS[0], STANDINGS[1], STANDINGS[2])
}

fn weakest(steps: &[Estimate]) -> Finding {
    let findings = steps.iter().map(|&step| Finding::above(step, 1.0));
    findings.min().unwrap_or(Finding::Open)
}

pub fn rankings(data: &Dataset) -> Vec<Ranking<'_>> {
    let experiment = &data.run().experiment;
    // Under claims and contrasts, stripes are a control for the branch predictor and no study of inputs.
    let has_controls = !(experiment.claims.is_empty() && experiment.contrasts.is_empty());
    let is_structured =
        |case: &Case| !(case.is_random() || has_controls && *case.input == *Step::PREDICTABLE);
    let mut rankings = Vec::new();
    for part in &experiment.parts {
        let cases = data.cases(&part.name);
        let plain = data
            .solvers(part)
            .into_iter()
            .filter(|each| each.is_plain());
        let builds = grouped(plain.map(|solver| (&solver.build, solver)));
        for ((_, of_build), claimed) in iproduct!(&builds, &experiment.rankings) {
            let named = |base: &String| of_build.iter().copied().find(|each| each.base == *base);
            let solvers: Vec<&Solver> = claimed.solvers.iter().filter_map(named).collect();
            if solvers.len() < 2
                || solvers[0].shape == Shape::Square && !cases.iter().any(is_structured)
            {
                continue;
            }
            let inputs = cases.chunk_by(|a, b| a.input == b.input);
            let inputs = inputs.filter_map(|cases| Input::new(data, cases, &solvers));
            let place = |input: &Input| part.patterns.iter().position(|name| name == input.name);
            let inputs =
                Vec::from_iter(inputs.sorted_by_key(|each| place(each).unwrap_or(usize::MAX)));
            rankings.extend((!inputs.is_empty()).then_some(Ranking {
                name: &claimed.name,
                part,
                solvers,
                inputs,
            }));
        }
    }
    rankings
}

impl<'a> Input<'a> {
    fn new(data: &'a Dataset, cases: &'a [Case], solvers: &[&Solver]) -> Option<Self> {
        let with_steps = |case: &'a Case| {
            let step = |pair: &[&Solver]| data.speedup(case, &pair[1].name, &pair[0].name);
            Some((case, Option::from_iter(solvers.windows(2).map(step))?))
        };
        let cases: Vec<_> = cases.iter().filter_map(with_steps).collect();
        let group = Group::new(data, cases.iter().map(|&(case, _)| case))?;
        let times = Vec::from_iter(solvers.iter().map(|solver| group.typical_time(solver)));
        Some(Self {
            name: &group.cases[0].input,
            cases,
            steps: Vec::from_iter(times.windows(2).map(|pair| pair[1].ratio(&pair[0]))),
            times: times.iter().map(|time| time.geometric_mean()).collect(),
        })
    }

    /// Its cases with each of [`STANDINGS`].
    pub fn tally(&self) -> [usize; 3] {
        Finding::tally(self.cases.iter().map(|(_, steps)| weakest(steps)))
    }

    /// Completes "The ranking …", before the input's name.
    pub fn finding(&self) -> &'static str {
        match self.tally() {
            [_, 0, 0] => "holds throughout",
            [0, _, 0] => "fails throughout",
            [0, 0, _] => "is unresolved",
            [_, 0, _] => "holds wherever it is resolved",
            [0, _, _] => "fails wherever it is resolved",
            _ => "holds in some configurations and fails in others",
        }
    }
}
