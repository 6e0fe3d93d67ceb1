//! Whether the paper's ranking holds on input that is not noise, and for other shapes.

use itertools::Itertools;
use maxsq_analysis::ranking::{Ranking, STANDINGS, rankings, standing};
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
        add(&mut section, data, ranking, index == 0);
    }
    section
}

fn add(section: &mut Section, data: &Dataset, ranking: &Ranking, is_lead: bool) {
    let order = ranking
        .solvers
        .iter()
        .map(|each| &each.name)
        .join(", then ");
    let findings = grouped(
        ranking
            .inputs
            .iter()
            .map(|each| (each.finding(), each.name)),
    );
    let clause = |(finding, inputs)| format!("{finding} on {}", text::list(inputs));
    let (name, findings) = (ranking.name, findings.into_iter().map(clause).join("; it "));
    let more = format!("These are the first {LISTED_ROWS} inputs; summary.csv has all.");
    let mut detail = by_configuration(ranking);
    if !is_lead {
        detail.figure(figure(data, ranking));
    }
    section
        .opening([format!("Here {name} ({order}) {findings}.")])
        .heading(format!("Part {}: {order}", ranking.part.name))
        .table(by_input(ranking))
        .paragraphs((ranking.inputs.len() > LISTED_ROWS).then_some(more))
        .folded(detail);
}

fn steps_table(ranking: &Ranking, leading: &[&str]) -> Table {
    let steps = ranking.solvers.windows(2);
    let steps = steps.map(|pair| format!("{} ÷ {}", pair[1].name, pair[0].name));
    Table::new(cells![..leading, ..steps])
}

fn by_input(ranking: &Ranking) -> Table {
    let mut table = steps_table(ranking, &[&["input"], &STANDINGS[..]].concat());
    for input in ranking.inputs.iter().take(LISTED_ROWS) {
        let steps = input.steps.iter().map(|&step| shown(step, "×"));
        table.row(cells![input.name, ..input.tally(), ..steps]);
    }
    table
}

fn by_configuration(ranking: &Ranking) -> Section {
    let mut table = steps_table(ranking, &["configuration", "ranking"]);
    let cases = || ranking.inputs.iter().flat_map(|input| &input.cases);
    for (case, steps) in cases().take(LISTED_ROWS) {
        let configuration = text::configuration(case.size, case.density);
        let (name, ratios) = (
            format!("{}, {configuration}", case.input),
            steps.iter().map(|step| step.show("×")),
        );
        table.row(cells![name, standing(steps), ..ratios]);
    }
    table.under(match cases().count() > LISTED_ROWS {
        true => format!("The first {LISTED_ROWS} configurations"),
        false => "Each configuration".into(),
    })
}

/// With one input there is nothing to set side by side, and the figure is empty.
fn figure(data: &Dataset, ranking: &Ranking) -> Figure {
    let inputs = &ranking.inputs[..ranking.inputs.len().min(DRAWN_INPUTS)];
    let names = inputs.iter().map(|input| input.name);
    let mut panel = Panel::bars("", names, Axis::linear("ns per cell"));
    let solvers = ranking.solvers.iter().filter(|_| inputs.len() > 1);
    for (index, solver) in solvers.enumerate() {
        let times = Vec::from_iter(inputs.iter().map(|input| input.times[index]));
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
