//! Whether the paper's ranking holds on input that is not noise, and for other shapes.

mod input;

use std::collections::BTreeMap;

use maxsq_analysis::compare::grouped;
use maxsq_analysis::{Case, Dataset, Evidence, PerSeed, text};
use maxsq_record::{Part, Role, Solver};

use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table};
use input::{Input, Standing};

/// Solvers from fastest to slowest, as the paper ranks them or as its idea would.
const RANKINGS: [(&str, &[&str]); 3] = [
    (
        "the paper's ranking",
        &["frequency", "dp-rolling", "dp-full"],
    ),
    (
        "the ranking for rectangles",
        &["rectangle-frequency", "rectangle-stack"],
    ),
    ("the ranking for cubes", &["cube-frequency", "cube-dp"]),
];

const LISTED_ROWS: usize = 200;
const DRAWN_INPUTS: usize = 24;

/// No sections unless the run has something to show here.
pub(crate) fn sections(data: &Dataset) -> Vec<Section> {
    let mut section = Section::new("Beyond random squares");
    let rankings: Vec<Ranking> = data
        .run()
        .experiment
        .parts
        .iter()
        .flat_map(|part| rankings(data, part))
        .collect();
    if rankings.is_empty() {
        return Vec::new();
    }
    section.paragraph(
        "A ranking holds in a configuration when the 95% interval of each step, the slower \
         solver's time over the faster one's, lies above 1. It fails when any lies below 1, and is \
         otherwise unresolved. An input's steps are geometric means over its configurations. \
         Source: wall-clock timing.",
    );
    for ranking in &rankings {
        ranking.add_to(&mut section);
    }
    vec![section]
}

fn rankings<'a>(data: &'a Dataset, part: &'a Part) -> Vec<Ranking<'a>> {
    let cases = data.cases(&part.name);
    // Under claims, stripes are a control for the branch predictor and not a study of inputs.
    let has_claims = !data.run().experiment.claims.is_empty();
    let is_structured =
        |case: &Case| &*case.input != "random" && !(has_claims && &*case.input == "periodic");
    let solvers = data
        .solvers(part)
        .into_iter()
        .filter(|solver| solver.role == Role::Solver);
    let mut rankings = Vec::new();
    for (_, solvers) in grouped(solvers.map(|solver| (&solver.build, solver))) {
        for (name, order) in RANKINGS {
            let as_published = |base: &&str| {
                let mut forms = solvers
                    .iter()
                    .copied()
                    .filter(|solver| solver.base == *base);
                forms.find(|own| {
                    own.ring.is_none() && own.spacing.is_none() && own.cell_bits != Some(16)
                })
            };
            let solvers: Vec<&Solver> = order.iter().filter_map(as_published).collect();
            let is_for_squares = order[0] == "frequency";
            if solvers.len() >= 2 && (!is_for_squares || cases.iter().any(is_structured)) {
                let inputs = cases.chunk_by(|a, b| a.input == b.input);
                let inputs = inputs.filter_map(|cases| Input::new(data, cases, &solvers));
                let mut inputs: Vec<Input> = inputs.collect();
                let order: BTreeMap<&str, usize> =
                    part.patterns.iter().map(String::as_str).zip(0..).collect();
                inputs.sort_by_key(|input| order.get(input.name).copied().unwrap_or(usize::MAX));
                if !inputs.is_empty() {
                    rankings.push(Ranking {
                        name,
                        data,
                        part,
                        solvers,
                        inputs,
                    });
                }
            }
        }
    }
    rankings
}

/// Solvers of one build in one part, in the order that is under test.
struct Ranking<'a> {
    name: &'static str,
    data: &'a Dataset,
    part: &'a Part,
    solvers: Vec<&'a Solver>,
    inputs: Vec<Input<'a>>,
}

impl Ranking<'_> {
    fn add_to(&self, section: &mut Section) {
        let order: Vec<&str> = self.solvers.iter().map(|solver| &*solver.name).collect();
        let order = order.join(" before ");
        let findings = grouped(
            self.inputs
                .iter()
                .map(|input| (input.finding(), input.name)),
        );
        let findings: Vec<String> = findings
            .iter()
            .map(|(finding, inputs)| format!("{finding} on {}", text::list(inputs)))
            .collect();
        section
            .opening(format!(
                "In part {}, {} ({order}) {}.",
                self.part.name,
                self.name,
                findings.join("; it ")
            ))
            .heading(format!("Part {}: {order}", self.part.name))
            .table(self.by_input());
        if self.inputs.len() > LISTED_ROWS {
            section.paragraph(format!(
                "These are the first {LISTED_ROWS} inputs; summary.csv has all."
            ));
        }
        section
            .figure(self.figure())
            .folded(self.by_configuration());
    }

    fn table(&self, leading: &[&str]) -> Table {
        let steps = self
            .solvers
            .windows(2)
            .map(|pair| format!("{} ÷ {}", pair[1].name, pair[0].name));
        Table::new(leading.iter().map(|&title| title.to_owned()).chain(steps))
    }

    fn by_input(&self) -> Table {
        let mut table = self.table(&["input", "holds", "fails", "unresolved"]);
        for input in self.inputs.iter().take(LISTED_ROWS) {
            let counts = [Standing::Holds, Standing::Fails, Standing::Unresolved]
                .map(|own| input.count(own).to_string());
            let step = |pair: &[PerSeed]| {
                pair[1]
                    .ratio(&pair[0])
                    .map_or("–".into(), |step| step.show("×"))
            };
            table.row(
                [input.name.to_owned()]
                    .into_iter()
                    .chain(counts)
                    .chain(input.times.windows(2).map(step)),
            );
        }
        table
    }

    fn by_configuration(&self) -> Section {
        let mut table = self.table(&["configuration", "ranking"]);
        let cases = || self.inputs.iter().flat_map(|input| &input.cases);
        for (case, steps) in cases().take(LISTED_ROWS) {
            let leading = [
                format!(
                    "{}, {}",
                    case.input,
                    text::configuration(case.size, case.density)
                ),
                Standing::of(steps).name().into(),
            ];
            table.row(
                leading
                    .into_iter()
                    .chain(steps.iter().map(|step| step.show("×"))),
            );
        }
        let mut section = Section::new(match cases().count() > LISTED_ROWS {
            true => format!("The first {LISTED_ROWS} configurations"),
            false => "Each configuration".into(),
        });
        section.table(table);
        section
    }

    /// With one input there is nothing to set side by side, and the figure is empty.
    fn figure(&self) -> Figure {
        let inputs = &self.inputs[..self.inputs.len().min(DRAWN_INPUTS)];
        let mut panel = Panel::bars(
            "",
            inputs.iter().map(|input| input.name),
            Axis::linear("ns per cell"),
        );
        for (index, solver) in self.solvers.iter().enumerate().filter(|_| inputs.len() > 1) {
            let times = inputs
                .iter()
                .map(|input| input.times[index].geometric_mean());
            panel = panel.grouped(&solver.name, Colour::solver(self.data.run(), solver), times);
        }
        let title = format!("Part {}: time per cell by input", self.part.name);
        Figure::new(
            &format!("inputs {}", self.part.name),
            title,
            Evidence::Timing.label(),
        )
        .caption("Geometric means over each input's sizes and densities.")
        .panel(panel)
    }
}

#[cfg(test)]
mod tests {
    use maxsq_analysis::made_up::{MadeUp, design, solver};

    use super::*;
    use crate::document::Document;

    /// The opening for rolling DP times that `rolling(input, density)` gives, between 1 and 4.
    fn opening(patterns: &[&str], seeds: u32, rolling: fn(&str, f64) -> f64) -> Vec<String> {
        let patterns = patterns.iter().map(|&name| name.into()).collect();
        let part = Part {
            patterns,
            ..design("main", &[100], &[0.1, 0.9], seeds)
        };
        let run = MadeUp::new(&[])
            .part(part, ["dp-full", "dp-rolling", "frequency"].map(solver))
            .timed(|call| match &*call.solver.name {
                "frequency" => 1.0,
                "dp-rolling" => {
                    rolling(call.input, call.density) * [0.98, 1.02][call.seed as usize % 2]
                }
                _ => 4.0,
            });
        let document = Document {
            sections: sections(&run.dataset()),
            ..Document::default()
        };
        document.opening().into_iter().map(String::from).collect()
    }

    #[test]
    fn each_input_gets_the_finding_that_its_times_give() {
        let patterns = ["random", "blobs", "rooms", "strokes", "planted"];
        let found = opening(&patterns, 6, |input, density| match input {
            "blobs" => 0.5,
            "rooms" => 1.0,
            "strokes" if density > 0.5 => 5.0,
            _ => 2.0,
        });
        let expected = "In part main, the paper's ranking (frequency before dp-rolling before dp-full) \
            holds throughout on random and planted; it fails throughout on blobs; it is unresolved on \
            rooms; it holds in some configurations and fails in others on strokes.";
        assert_eq!(found, [expected]);
    }

    #[test]
    fn one_seed_resolves_nothing() {
        assert!(opening(&["blobs"], 1, |_, _| 2.0)[0].ends_with("is unresolved on blobs."));
    }

    #[test]
    fn random_squares_alone_have_no_section() {
        assert!(opening(&["random"], 3, |_, _| 2.0).is_empty());
    }
}
