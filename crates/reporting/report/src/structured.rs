//! Whether an order of speed holds on input that is not noise, and for other shapes.

use itertools::Itertools;
use maxsq_analysis::ranking::{Ranking, Support, rankings};
use maxsq_analysis::{Dataset, grouped, text};

use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table, shown};

const LISTED_ROWS: usize = 200;
const DRAWN_INPUTS: usize = 24;

pub fn section(data: &Dataset) -> Section {
    let mut section = Section::fallback("Beyond random squares");
    let rankings = rankings(data);
    if rankings.is_empty() {
        return section;
    }
    section.paragraph(
        "A ranking holds in a configuration when the 95% interval of each step, the slower \
         solver's time over the faster one's, lies above 1. It fails when any lies below 1, \
         and is otherwise unresolved. An input's steps are geometric means over its \
         configurations. Source: wall-clock timing.",
    );
    section.lead(figure(data, &rankings[0]));
    for (index, ranking) in rankings.iter().enumerate() {
        let mut detail = by_configuration(ranking);
        if index > 0 {
            detail.figure(figure(data, ranking));
        }
        section
            .opening([finding(ranking)])
            .heading(format!("Part {}: {}", ranking.part.name, order(ranking)))
            .table(by_input(ranking));
        if ranking.inputs.len() > LISTED_ROWS {
            section.paragraph(format!(
                "These are the first {LISTED_ROWS} inputs; summary.csv has all."
            ));
        }
        section.folded(detail);
    }
    section
}

fn order(ranking: &Ranking) -> String {
    let mut names = ranking.solvers.iter().map(|solver| &solver.name);
    names.join(", then ")
}

/// One sentence, in which inputs with the same finding share a clause.
fn finding(ranking: &Ranking) -> String {
    let findings = ranking
        .inputs
        .iter()
        .map(|input| (input.finding(), input.name));
    let clauses = grouped(findings)
        .into_iter()
        .map(|(finding, inputs)| format!("{finding} on {}", text::list(inputs)))
        .join("; it ");
    format!("Here {} ({}) {clauses}.", ranking.name, order(ranking))
}

fn step_headings(ranking: &Ranking) -> Vec<String> {
    let pairs = ranking.solvers.array_windows();
    pairs
        .map(|[faster, slower]| format!("{} ÷ {}", slower.name, faster.name))
        .collect()
}

fn by_input(ranking: &Ranking) -> Table {
    let supports = Support::ALL.map(Support::label);
    let mut table = Table::new(cells!["input", ..supports, ..step_headings(ranking)]);
    for input in ranking.inputs.iter().take(LISTED_ROWS) {
        let counts = Support::ALL.map(|support| input.count(support));
        let steps = input.steps.iter().map(|&step| shown(step, "×"));
        table.row(cells![input.name, ..counts, ..steps]);
    }
    table
}

fn by_configuration(ranking: &Ranking) -> Section {
    let mut table = Table::new(cells!["configuration", "ranking", ..step_headings(ranking)]);
    let trials = ranking
        .inputs
        .iter()
        .flat_map(|input| &input.trials)
        .collect_vec();
    for trial in trials.iter().take(LISTED_ROWS) {
        let case = trial.case;
        let name = format!(
            "{}, {}",
            case.input,
            text::configuration(case.size, case.density)
        );
        let steps = trial.steps.iter().map(|step| step.show("×"));
        table.row(cells![name, trial.support().label(), ..steps]);
    }
    if trials.len() > LISTED_ROWS {
        table.under(format!("The first {LISTED_ROWS} configurations"))
    } else {
        table.under("Each configuration")
    }
}

/// With one input there is nothing to set side by side, and the figure is empty.
fn figure(data: &Dataset, ranking: &Ranking) -> Figure {
    if ranking.inputs.len() < 2 {
        return Figure::default();
    }
    let inputs = &ranking.inputs[..ranking.inputs.len().min(DRAWN_INPUTS)];
    let names = inputs.iter().map(|input| input.name);
    let mut panel = Panel::bars("", names, Axis::linear("ns per cell"));
    for (index, solver) in ranking.solvers.iter().enumerate() {
        let times = inputs.iter().map(|input| input.times[index]).collect_vec();
        panel = panel.grouped(&solver.name, Colour::solver(data.run(), solver), &times);
    }
    let title = format!("Time per cell by input, for {}", ranking.name);
    Figure::timed(&format!("inputs {}", ranking.part.name), title)
        .caption("Geometric means over each input's sizes and densities.")
        .panel(panel)
}

#[cfg(test)]
mod tests {
    use maxsq_made_up::{MadeUp, design, solver};
    use maxsq_record::Part;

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
            sections: vec![section(&run.dataset())],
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
        let expected = "Here the paper's ranking (frequency, then dp-rolling, then dp-full) \
            holds throughout on random and planted; it fails throughout on blobs; it is \
            unresolved on rooms; it holds in some configurations and fails in others on \
            strokes.";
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
