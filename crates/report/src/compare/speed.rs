//! Speed-ups and time per cell, by machine.

use std::collections::BTreeSet;

use maxsq_analysis::compare::{
    Comparison, Configuration, Measure, Member, Series, SharedPart, Summary,
};
use maxsq_analysis::{Evidence, text};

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
            format!("{} over {}", reference.name, series.solver.name)
        }
        _ => series.solver.name.clone(),
    }
}

/// A section on speed-ups and one on time, and the first figures as a table for the terminal.
pub(super) fn sections(comparison: &Comparison) -> ([Section; 2], Option<Table>) {
    let members = comparison.members;
    let mut speedups = Section::new("Speed-ups");
    speedups.paragraph(
        "A speed-up compares two solvers on one machine, seed by seed. Bars and tables are \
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
                section.opening(opening(members, part, leading, measure));
                terminal_table = Some(brief_table(members, leading, measure));
            } else if index == 0 {
                section.opening(opening(members, part, &summaries[..1], measure));
            }
            let fill = |section: &mut Section| {
                if index < DRAWN_PARTS {
                    section.figure(bars(members, part, summaries, measure));
                    section.figure(trends(members, part, summaries, measure));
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
            };
            if index == 0 {
                fill(section);
            } else {
                let mut detail = Section::new(format!("Part {}", part.name));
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
        "speed-up"
    } else {
        "time per cell"
    }
}

fn axis(measure: Measure) -> Axis {
    Axis::linear(if matches!(measure, Measure::Speedup) {
        "speed-up (×)"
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
    let subject = format!("{} of {}", quantity(measure), title(series, measure));
    let estimates = || named.iter().map(|&(_, estimate)| *estimate);
    let have_intervals = estimates().all(|estimate| estimate.interval().is_some());
    let unit = unit(measure);
    if have_intervals && !estimates().any(|one| estimates().any(|other| one.is_apart_from(other))) {
        let [low, high] = [low, high].map(|estimate| text::number(estimate.value));
        return format!("{subject} is {low}{unit} to {high}{unit}, and all intervals overlap.");
    }
    let ending = match low.interval().and(high.interval()) {
        _ if low.is_apart_from(high) => format!(".{}", caveat(members, [low_name, high_name])),
        Some(_) => ", with intervals that overlap.".into(),
        None => ", with too few seeds for intervals.".into(),
    };
    format!(
        "{subject} goes from {} on {low_name} to {} on {high_name}{ending}",
        low.show(unit),
        high.show(unit),
    )
}

fn opening(
    members: &[Member],
    part: &SharedPart,
    summaries: &[(&Series, Summary)],
    measure: Measure,
) -> String {
    let ranges = summaries
        .iter()
        .map(|summary| range(members, summary, measure));
    let ranges: Vec<String> = ranges.collect();
    let configurations = summaries
        .iter()
        .flat_map(|(series, _)| &series.configurations);
    let inputs: BTreeSet<&str> = configurations
        .map(|configuration| &*configuration.case.input)
        .collect();
    let inputs = match inputs.len() {
        1..=3 => format!("{} input", text::list(inputs)),
        many => format!("{many} kinds of input"),
    };
    format!(
        "In part {}, on {inputs}, the {}",
        part.name,
        ranges.join(" The ")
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
            let estimates =
                |&(x, own): &(f64, &Configuration)| Some((x, series.estimates(own, measure)?));
            let points: Vec<_> = points.iter().filter_map(estimates).collect();
            let mut panel = Panel::new(
                format!("{}; {held}", title(series, measure)),
                x,
                axis(measure).including(0.0),
            );
            for (index, member) in members.iter().enumerate() {
                let own = points.iter().map(|(x, estimates)| (*x, estimates[index]));
                panel = panel.line(&member.name, Style::nth(index), own);
            }
            if points.len() > 1 {
                panels.push(with_parity(panel, measure, Panel::horizontal));
            }
        };
        let mut sorted: Vec<&Configuration> = series.configurations.iter().collect();
        let input = sorted
            .iter()
            .map(|own| &own.case.input)
            .max_by_key(|input| &***input == "random")
            .cloned()
            .unwrap_or_default();
        sorted.retain(|own| own.case.input == input);
        sorted.sort_by_key(|own| (own.case.size.cells(), own.case.size));
        let Some(largest) = sorted.last().map(|own| own.case.size) else {
            continue;
        };
        let by_density = sorted.iter().filter(|own| own.case.size == largest);
        let by_density: Vec<_> = by_density.map(|&own| (own.case.density, own)).collect();
        let density = by_density[by_density.len() / 2].0;
        draw(
            format!("{input}, {largest}"),
            Axis::linear("density"),
            by_density,
        );

        sorted.retain(|own| own.case.density == density);
        let widths: BTreeSet<u64> = sorted.iter().map(|own| own.case.size.cols).collect();
        let by_width = widths.len() == sorted.len();
        let x = |own: &Configuration| {
            if by_width {
                own.case.size.cols
            } else {
                own.case.size.cells()
            }
        };
        draw(
            format!("{input}, density {}", text::density(density)),
            Axis::log(if by_width { "columns" } else { "cells" }),
            sorted.iter().map(|&own| (x(own) as f64, own)).collect(),
        );
    }
    figure(part, measure, "by input", DRAWN_TRENDS, summaries.len())
        .panels(panels)
        .columns(2)
        .share_y()
}
