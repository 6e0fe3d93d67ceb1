//! Whether the paper's ranking holds on input that is not noise, and for other shapes.

use maxsq_analysis::ranking::{Ranking, STANDINGS, rankings, standing};
use maxsq_analysis::{Dataset, Evidence, grouped, text};

use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table, shown};

const LISTED_ROWS: usize = 200;
const DRAWN_INPUTS: usize = 24;

/// No sections unless the run has something to show here.
pub(crate) fn sections(data: &Dataset) -> Vec<Section> {
    let mut section = Section::open("Beyond random squares");
    let rankings = rankings(data);
    if rankings.is_empty() {
        return Vec::new();
    }
    section.paragraph(
        "A ranking holds in a configuration when the 95% interval of each step, the slower \
         solver's time over the faster one's, lies above 1. It fails when any lies below 1, and is \
         otherwise unresolved. An input's steps are geometric means over its configurations. \
         Source: wall-clock timing.",
    );
    section.lead(figure(data, &rankings[0]));
    for (index, ranking) in rankings.iter().enumerate() {
        add(&mut section, data, ranking, index == 0);
    }
    vec![section]
}

fn add(section: &mut Section, data: &Dataset, ranking: &Ranking, is_lead: bool) {
    let order: Vec<&str> = ranking.solvers.iter().map(|solver| &*solver.name).collect();
    let order = order.join(", then ");
    let findings = grouped(
        ranking
            .inputs
            .iter()
            .map(|input| (input.finding(), input.name)),
    );
    let findings: Vec<String> = findings
        .iter()
        .map(|(finding, inputs)| format!("{finding} on {}", text::list(inputs)))
        .collect();
    section
        .opening(format!(
            "Here {} ({order}) {}.",
            ranking.name,
            findings.join("; it ")
        ))
        .heading(format!("Part {}: {order}", ranking.part.name))
        .table(by_input(ranking));
    if ranking.inputs.len() > LISTED_ROWS {
        section.paragraph(format!(
            "These are the first {LISTED_ROWS} inputs; summary.csv has all."
        ));
    }
    let mut detail = by_configuration(ranking);
    if !is_lead {
        detail.figure(figure(data, ranking));
    }
    section.folded(detail);
}

fn steps_table(ranking: &Ranking, leading: &[&str]) -> Table {
    let steps = ranking
        .solvers
        .windows(2)
        .map(|pair| format!("{} ÷ {}", pair[1].name, pair[0].name));
    Table::new(leading.iter().map(|&title| title.to_owned()).chain(steps))
}

fn by_input(ranking: &Ranking) -> Table {
    let mut table = steps_table(ranking, &[&["input"], &STANDINGS[..]].concat());
    for input in ranking.inputs.iter().take(LISTED_ROWS) {
        let counts = input.tally().map(|cases| cases.to_string());
        table.row(
            [input.name.to_owned()]
                .into_iter()
                .chain(counts)
                .chain(input.steps.iter().map(|&step| shown(step, "×"))),
        );
    }
    table
}

fn by_configuration(ranking: &Ranking) -> Section {
    let mut table = steps_table(ranking, &["configuration", "ranking"]);
    let cases = || ranking.inputs.iter().flat_map(|input| &input.cases);
    for (case, steps) in cases().take(LISTED_ROWS) {
        let leading = [
            format!(
                "{}, {}",
                case.input,
                text::configuration(case.size, case.density)
            ),
            standing(steps).into(),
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
fn figure(data: &Dataset, ranking: &Ranking) -> Figure {
    let inputs = &ranking.inputs[..ranking.inputs.len().min(DRAWN_INPUTS)];
    let mut panel = Panel::bars(
        "",
        inputs.iter().map(|input| input.name),
        Axis::linear("ns per cell"),
    );
    for (index, solver) in ranking
        .solvers
        .iter()
        .enumerate()
        .filter(|_| inputs.len() > 1)
    {
        let times = inputs.iter().map(|input| input.times[index]);
        panel = panel.grouped(&solver.name, Colour::solver(data.run(), solver), times);
    }
    let title = format!("Time per cell by input, for {}", ranking.name);
    Figure::new(
        &format!("inputs {}", ranking.part.name),
        title,
        Evidence::Timing.label(),
    )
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
        let expected = "Here the paper's ranking (frequency, then dp-rolling, then dp-full) \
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
