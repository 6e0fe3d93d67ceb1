//! Speed-ups and time per cell, by machine.

use std::collections::BTreeSet;

use maxsq_analysis::compare::{
    Comparison, Configuration, Measure, Member, Series, SharedPart, Summary,
};
use maxsq_analysis::{Estimate, Evidence, text};

use super::{Column, add_tables, caveat, names, ranked};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::{Section, Table};

/// Tables and comparison.csv hold what these leave undrawn.
const DRAWN_PARTS: usize = 6;
const DRAWN_SOLVERS: usize = 6;
const DRAWN_TRENDS: usize = 4;
const OPENING_SOLVERS: usize = 3;

type Summaries<'a> = Vec<(&'a Series<'a>, Summary)>;

fn summaries<'a>(part: &'a SharedPart<'a>, measure: Measure) -> Summaries<'a> {
    let summarised = |series: &'a Series<'a>| Some((series, series.summary(measure)?));
    part.series.iter().filter_map(summarised).collect()
}

fn title(series: &Series, measure: Measure) -> String {
    match (measure, series.reference) {
        (Measure::Speedup, Some(reference)) => {
            format!("{} ÷ {}", series.solver.name, reference.name)
        }
        _ => series.solver.name.clone(),
    }
}

/// A section on speed-ups and one on time, and the first figures as a table for the terminal.
pub(super) fn sections(comparison: &Comparison) -> ([Section; 2], Option<Table>) {
    let members = comparison.members;
    let mut speedups = Section::open("One solver's time over another's");
    speedups.aside("Brackets are 95% intervals: between runs where a machine has repeats, and else within its one run.").paragraph("Each ratio compares two solvers on one machine, seed by seed. Above 1, the second solver is the faster. Bars and tables are \
         geometric means over the inputs that all machines shown have; comparison.csv has each input. \
         Without repeats, intervals cover the noise within a run, and not what changes from one run to \
         the next, such as a neighbour's load.",
    );
    let mut times = Section::new("Time per cell");
    times.paragraph(
        "Nanoseconds a cell, as geometric means over the inputs that all machines shown have.",
    );
    let mut terminal_table = None;
    for (section, measure) in [
        (&mut speedups, Measure::Speedup),
        (&mut times, Measure::Time),
    ] {
        let summarised = comparison
            .parts
            .iter()
            .map(|part| (part, summaries(part, measure)));
        let summarised: Vec<_> = summarised
            .filter(|(_, summaries)| !summaries.is_empty())
            .collect();
        if summarised.is_empty() {
            *section = Section::default();
        }
        for (index, (part, summaries)) in summarised.iter().enumerate() {
            if terminal_table.is_none() {
                let leading = &summaries[..summaries.len().min(OPENING_SOLVERS)];
                section.opening(opening(members, &summaries[0], measure));
                terminal_table = Some(brief_table(members, leading, measure));
            } else if index == 0 {
                section.paragraph(opening(members, &summaries[0], measure));
            }
            let fill = |section: &mut Section| {
                let mut by_input = Section::new("By size and density");
                if index < DRAWN_PARTS {
                    let bars = bars(members, part, summaries, measure);
                    match index {
                        0 => section.lead(bars),
                        _ => section.figure(bars),
                    };
                    by_input.figure(trends(members, part, summaries, measure));
                }
                let columns = summaries.iter().map(|(series, summary)| Column {
                    title: format!(
                        "{}\n({})",
                        title(series, measure),
                        text::counted(summary.configurations, "input")
                    ),
                    estimates: summary.estimates.clone(),
                });
                add_tables(
                    section,
                    &names(members),
                    &columns.collect::<Vec<_>>(),
                    unit(measure),
                );
                section.folded(by_input);
            };
            if index == 0 {
                fill(section);
            } else {
                let mut detail = Section::new(format!(
                    "Part {}: {}",
                    part.name,
                    inputs(summaries.iter().map(|&(series, _)| series))
                ));
                fill(&mut detail);
                section.folded(detail);
            }
        }
    }
    speedups.folded(noise(members));
    ([speedups, times], terminal_table)
}

/// Each machine's A/A comparison, from the first part that has one.
fn noise(members: &[Member]) -> Section {
    let of_member = |Member { data, .. }: &Member| {
        let mut parts = data.run().experiment.parts.iter();
        parts.find_map(|part| Some(data.overview(part, data.control(part)?)?.standing?.mean))
    };
    let column = Column {
        title: "the reference over its twin (A/A), truly 1".into(),
        estimates: members.iter().map(of_member).collect(),
    };
    let mut section = Section::new("Noise floor by machine");
    add_tables(&mut section, &names(members), &[column], "×");
    section
}

fn unit(measure: Measure) -> &'static str {
    if matches!(measure, Measure::Speedup) {
        "×"
    } else {
        " ns"
    }
}

fn quantity(measure: Measure) -> &'static str {
    if matches!(measure, Measure::Speedup) {
        "ratio of times"
    } else {
        "time per cell"
    }
}

fn axis(measure: Measure) -> Axis {
    Axis::linear(if matches!(measure, Measure::Speedup) {
        "ratio of times (×)"
    } else {
        "ns per cell"
    })
}

/// Draws the line at which neither solver is faster.
fn with_parity(panel: Panel, measure: Measure, draw: fn(Panel, &str, f64) -> Panel) -> Panel {
    if matches!(measure, Measure::Speedup) {
        draw(panel, "equal speed", 1.0)
    } else {
        panel
    }
}

/// How far the machines lie apart on one solver.
fn range(members: &[Member], (series, summary): &(&Series, Summary), measure: Measure) -> String {
    let named = ranked(members, &summary.estimates, |estimate| estimate.value);
    let ((low_name, &low), (high_name, &high)) = (named[0], named[named.len() - 1]);
    let said = |estimate: Estimate| match (measure, series.reference) {
        (Measure::Speedup, Some(reference)) => {
            text::faster([&reference.name, &series.solver.name], estimate)
        }
        _ => format!(
            "{} takes {} a cell",
            series.solver.name,
            estimate.show(" ns")
        ),
    };
    let estimates = || named.iter().map(|&(_, estimate)| *estimate);
    let ending = match low.interval().and(high.interval()) {
        _ if low.is_apart_from(high) => caveat(members, [low_name, high_name]),
        None => " There are too few seeds for intervals.",
        Some(_) if estimates().any(|one| estimates().any(|other| one.is_apart_from(other))) => {
            " These two intervals overlap."
        }
        Some(_) => " All intervals overlap.",
    };
    format!(
        "{} on {low_name}, and {} on {high_name}.{ending}",
        said(low),
        said(high)
    )
}

/// Such as `periodic and random input`.
fn inputs<'a>(series: impl Iterator<Item = &'a Series<'a>>) -> String {
    let configurations = series.flat_map(|series| &series.configurations);
    let inputs: BTreeSet<&str> = configurations
        .map(|configuration| &*configuration.case.input)
        .collect();
    match inputs.len() {
        1..=3 => format!("{} input", text::list(inputs)),
        many => format!("{many} kinds of input"),
    }
}

fn opening(members: &[Member], summary: &(&Series, Summary), measure: Measure) -> String {
    format!(
        "On {}, {}",
        inputs([summary.0].into_iter()),
        range(members, summary, measure)
    )
}

fn brief_table(members: &[Member], summaries: &[(&Series, Summary)], measure: Measure) -> Table {
    let titles = summaries.iter().map(|(series, _)| title(series, measure));
    let mut table = Table::new(["machine".into()].into_iter().chain(titles));
    for (index, member) in members.iter().enumerate() {
        let cell = |(_, summary): &(_, Summary)| {
            summary.estimates[index].map_or("–".into(), |estimate| estimate.show(unit(measure)))
        };
        table.row(
            [member.name.clone()]
                .into_iter()
                .chain(summaries.iter().map(cell)),
        );
    }
    table
}

fn figure(
    part: &SharedPart,
    measure: Measure,
    against: &str,
    drawn: usize,
    solvers: usize,
) -> Figure {
    let what = format!("{} {against}", quantity(measure));
    let figure = Figure::new(
        &format!("{what} {}", part.name),
        format!("Part {}: {what}", part.name),
        Evidence::Timing.label(),
    );
    match solvers > drawn {
        true => figure.caption(format!("The first {drawn} of {solvers} solvers.")),
        false => figure,
    }
}

fn bars(members: &[Member], part: &SharedPart, summaries: &Summaries, measure: Measure) -> Figure {
    let panel = |(series, summary): &(&Series, Summary)| {
        let colour = Colour::solver(members[0].data.run(), series.solver);
        let panel = Panel::bars(title(series, measure), names(members), axis(measure));
        with_parity(
            panel.grouped("", colour, summary.estimates.iter().copied()),
            measure,
            Panel::vertical,
        )
    };
    let panels = summaries.iter().take(DRAWN_SOLVERS).map(panel);
    figure(part, measure, "by machine", DRAWN_SOLVERS, summaries.len())
        .panels(panels)
        .share_x()
}

/// A line for each machine: against density at one size, and against size at one density.
fn trends(
    members: &[Member],
    part: &SharedPart,
    summaries: &Summaries,
    measure: Measure,
) -> Figure {
    let mut panels = Vec::new();
    for (series, _) in summaries.iter().take(DRAWN_TRENDS) {
        let mut draw = |held: String, x: Axis, points: Vec<(f64, &Configuration)>| {
            let x = x.ticks(points.iter().map(|point| point.0));
            let estimates = |&(x, configuration): &(f64, &Configuration)| {
                Some((x, series.estimates(configuration, measure)?))
            };
            let points: Vec<_> = points.iter().filter_map(estimates).collect();
            let mut panel = Panel::new(
                format!("{}; {held}", title(series, measure)),
                x,
                axis(measure).including(0.0),
            );
            for (index, member) in members.iter().enumerate() {
                let points_here = points.iter().map(|(x, estimates)| (*x, estimates[index]));
                panel = panel.line(&member.name, Style::nth(index), points_here);
            }
            if points.len() > 1 {
                panels.push(with_parity(panel, measure, Panel::horizontal));
            }
        };
        let mut sorted: Vec<&Configuration> = series.configurations.iter().collect();
        let input = sorted
            .iter()
            .map(|configuration| &configuration.case.input)
            .max_by_key(|input| &***input == "random")
            .cloned()
            .unwrap_or_default();
        sorted.retain(|configuration| configuration.case.input == input);
        sorted.sort_by_key(|configuration| {
            (configuration.case.size.cells(), configuration.case.size)
        });
        let Some(largest) = sorted.last().map(|configuration| configuration.case.size) else {
            continue;
        };
        let by_density = sorted
            .iter()
            .filter(|configuration| configuration.case.size == largest);
        let by_density: Vec<_> = by_density
            .map(|&configuration| (configuration.case.density, configuration))
            .collect();
        let density = by_density[by_density.len() / 2].0;
        draw(
            format!("{input}, {largest}"),
            Axis::linear("density"),
            by_density,
        );

        sorted.retain(|configuration| configuration.case.density == density);
        let widths: BTreeSet<u64> = sorted
            .iter()
            .map(|configuration| configuration.case.size.cols)
            .collect();
        let by_width = widths.len() == sorted.len();
        let x = |configuration: &Configuration| {
            if by_width {
                configuration.case.size.cols
            } else {
                configuration.case.size.cells()
            }
        };
        draw(
            format!("{input}, density {}", text::density(density)),
            Axis::log(if by_width { "columns" } else { "cells" }),
            sorted
                .iter()
                .map(|&configuration| (x(configuration) as f64, configuration))
                .collect(),
        );
    }
    figure(part, measure, "by input", DRAWN_TRENDS, summaries.len())
        .panels(panels)
        .columns(2)
        .share_y()
}
