//! Speed-ups and time per cell, by machine.

use itertools::Itertools;
use maxsq_analysis::compare::{Comparison, Measure, Member, Series, SharedPart, Summary};
use maxsq_analysis::{Case, Dataset, Estimate, text};
use maxsq_record::Solver;

use super::extremes::Extremes;
use super::overview::{self, MOST_RATIOS};
use super::tables::{self, Column, names};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::{Section, shown};
use crate::general::Slice;

/// Tables and comparison.csv hold what these leave undrawn.
const DRAWN_PARTS: usize = 6;
const DRAWN_SOLVERS: usize = 6;
const DRAWN_TRENDS: usize = 4;

/// A measure, with its words.
struct Quantity {
    measure: Measure<'static>,
    name: &'static str,
    axis: &'static str,
    unit: &'static str,
    is_ratio: bool,
}

const SPEEDUP: Quantity = Quantity {
    measure: Measure::Speedup,
    name: "ratio of times",
    axis: "ratio of times (×)",
    unit: "×",
    is_ratio: true,
};
const TIME: Quantity = Quantity {
    measure: Measure::Time,
    name: "time",
    axis: "ns",
    unit: " ns",
    is_ratio: false,
};

/// One quantity of every solver of one part. At least one has it.
struct Summaries<'a> {
    members: &'a [Member],
    part: &'a SharedPart<'a>,
    quantity: &'a Quantity,
    solvers: Vec<(&'a Series<'a>, Summary)>,
}

/// The speed-ups of the first part that has any, or else the first part's times.
fn leading<'a>(comparison: &'a Comparison) -> Option<Summaries<'a>> {
    let quantities = [&SPEEDUP, &TIME].into_iter();
    quantities
        .flat_map(|quantity| Summaries::all(comparison, quantity))
        .next()
}

/// What the opening table says, and its columns, where the runs share no contrast.
pub(super) fn columns(comparison: &Comparison) -> (String, Vec<overview::Column>) {
    let Some(leading) = leading(comparison) else {
        return ("No two runs timed a solver alike.".into(), Vec::new());
    };
    let quantity = leading.quantity;
    let mut columns = Vec::new();
    for (series, summary) in leading.solvers.iter().take(MOST_RATIOS) {
        let cells = summary.estimates.iter();
        columns.push(overview::Column {
            title: leading.title(series).replace(" ÷", "\n÷"),
            cells: cells.map(|&each| shown(each, quantity.unit)).collect(),
        });
    }
    let introduction = format!(
        "The table has each machine's {}, as a geometric mean over the inputs that they share in part {}.",
        leading.per_unit(quantity.name),
        leading.part.name
    );
    (introduction, columns)
}

/// How far the machines lie apart in the first of those columns.
pub(super) fn spread(comparison: &Comparison) -> String {
    leading(comparison).map_or(String::new(), |leading| leading.spread())
}

pub(super) fn speedups(comparison: &Comparison) -> Section {
    let parts = Summaries::all(comparison, &SPEEDUP);
    let mut section = Section::new("One solver's time over another's");
    if !parts.is_empty() {
        section.paragraph(
            "Each ratio compares two solvers on one machine, seed by seed. Above 1, the second \
             solver is the faster. Bars and tables are geometric means over the inputs that all \
             machines shown have; comparison.csv has each input. Without repeats, intervals cover \
             the noise within a run, and not what changes from one run to the next, such as a \
             neighbour's load.",
        );
        fill(&mut section, &parts);
    }
    section.folded(noise(comparison.members));
    section
}

pub(super) fn times(comparison: &Comparison) -> Section {
    let parts = Summaries::all(comparison, &TIME);
    if parts.is_empty() {
        return Section::default();
    }
    let unit = comparison.members[0].data.unit();
    let mut section = Section::new(format!("Time per {unit}"));
    section.paragraph(format!(
        "Nanoseconds {}, as geometric means over the inputs that all machines shown have.",
        unit.one()
    ));
    fill(&mut section, &parts);
    section
}

/// The first of `parts` leads, and the others are folded.
fn fill(section: &mut Section, parts: &[Summaries]) {
    let first = &parts[0];
    section.paragraph(first.spread()).figure(first.bars());
    first.add_tables(section);
    section.folded(first.trends());
    for (index, other) in parts.iter().enumerate().skip(1) {
        let inputs = inputs(other.solvers.iter().map(|&(series, _)| series));
        let mut detail = Section::new(format!("Part {}: {inputs}", other.part.name));
        if index < DRAWN_PARTS {
            detail.figure(other.bars());
            other.add_tables(&mut detail);
            detail.folded(other.trends());
        } else {
            other.add_tables(&mut detail);
        }
        section.folded(detail);
    }
}

fn noise(members: &[Member]) -> Section {
    let column = Column {
        title: "the reference over its twin (A/A), truly 1".into(),
        by_member: members
            .iter()
            .map(|member| twin_ratio(&member.data))
            .collect(),
    };
    tables::narrow(&names(members), &[column], "×").under("Noise floor by machine")
}

/// A run's A/A comparison, from the first part that has one.
fn twin_ratio(data: &Dataset) -> Option<Estimate> {
    data.parts().iter().find_map(|part| {
        let twin = data.control(part)?;
        Some(data.overview(part, twin)?.standing?.mean)
    })
}

/// Such as `periodic and random input`.
fn inputs<'a>(series: impl IntoIterator<Item = &'a Series<'a>>) -> String {
    let configurations = series.into_iter().flat_map(|series| &series.configurations);
    let inputs: Vec<&str> = configurations
        .map(|each| &*each.case.input)
        .sorted()
        .dedup()
        .collect();
    match inputs.len() {
        1..=3 => format!("{} input", text::list(inputs)),
        many => format!("{many} kinds of input"),
    }
}

impl<'a> Summaries<'a> {
    /// For each part that has `quantity`.
    fn all(comparison: &'a Comparison, quantity: &'a Quantity) -> Vec<Self> {
        let mut parts = Vec::new();
        for part in &comparison.parts {
            let solvers: Vec<_> = part
                .series
                .iter()
                .filter_map(|series| Some((series, series.summary(quantity.measure)?)))
                .collect();
            if !solvers.is_empty() {
                parts.push(Self {
                    members: comparison.members,
                    part,
                    quantity,
                    solvers,
                });
            }
        }
        parts
    }

    /// What the figures of `series` are divided by, if they are ratios.
    fn reference(&self, series: &Series<'a>) -> Option<&'a Solver> {
        if self.quantity.is_ratio {
            series.reference
        } else {
            None
        }
    }

    fn title(&self, series: &Series<'a>) -> String {
        match self.reference(series) {
            Some(reference) => format!("{} ÷ {}", series.solver.name, reference.name),
            None => series.solver.name.clone(),
        }
    }

    /// `words` with what the quantity is stated for, unless it is a ratio.
    fn per_unit(&self, words: &str) -> String {
        if self.quantity.is_ratio {
            return words.into();
        }
        format!("{words} per {}", self.members[0].data.unit())
    }

    /// How far the machines lie apart on the first solver.
    fn spread(&self) -> String {
        let (series, summary) = &self.solvers[0];
        let extremes = Extremes::of(self.members, &summary.estimates, |estimate| estimate.value);
        let least = *extremes.low.figure;
        let greatest = *extremes.high.figure;
        let solver = &series.solver.name;
        let in_words = |estimate: Estimate| match self.reference(series) {
            Some(reference) => text::faster([&reference.name, solver], estimate),
            None => format!(
                "{solver} takes {} {}",
                estimate.show(" ns"),
                self.members[0].data.unit().one()
            ),
        };
        let mut pairs = summary.estimates.iter().flatten().tuple_combinations();
        let ending = if least.is_apart_from(greatest) {
            "These two intervals lie apart."
        } else if least.interval().is_none() || greatest.interval().is_none() {
            "There are too few seeds for intervals."
        } else if pairs.any(|(one, &other)| one.is_apart_from(other)) {
            "These two intervals overlap."
        } else {
            "All intervals overlap."
        };
        format!(
            "On {}, {} on {}, and {} on {}. {ending}",
            inputs([*series]),
            in_words(least),
            extremes.low.member.name,
            in_words(greatest),
            extremes.high.member.name
        )
    }

    fn add_tables(&self, section: &mut Section) {
        let mut columns = Vec::new();
        for (series, summary) in &self.solvers {
            let inputs = text::counted(summary.configurations, "input");
            columns.push(Column {
                title: format!("{}\n({inputs})", self.title(series)),
                by_member: summary.estimates.clone(),
            });
        }
        tables::add(section, &names(self.members), &columns, self.quantity.unit);
    }

    /// An empty figure for the first `drawn` solvers.
    fn figure(&self, against: &str, drawn: usize) -> Figure {
        let what = format!("{} {against}", self.per_unit(self.quantity.name));
        let part = &self.part.name;
        let figure = Figure::timed(&format!("{what} {part}"), format!("Part {part}: {what}"));
        if self.solvers.len() <= drawn {
            return figure;
        }
        figure.caption(format!(
            "The first {drawn} of {} solvers.",
            self.solvers.len()
        ))
    }

    fn bars(&self) -> Figure {
        let mut panels = Vec::new();
        for (series, summary) in self.solvers.iter().take(DRAWN_SOLVERS) {
            let colour = Colour::solver(self.members[0].data.run(), series.solver);
            let x = Axis::linear(self.per_unit(self.quantity.axis));
            let mut panel = Panel::bars(&self.title(series), names(self.members), x);
            panel = panel.grouped("", colour, &summary.estimates);
            if self.quantity.is_ratio {
                panel = panel.vertical("equal speed", 1.0);
            }
            panels.push(panel);
        }
        self.figure("by machine", DRAWN_SOLVERS)
            .panels(panels)
            .share_x()
    }

    fn trends(&self) -> Section {
        let drawn = self.solvers.iter().take(DRAWN_TRENDS);
        let panels = drawn.flat_map(|(series, _)| self.trend_panels(series));
        let mut section = Section::new("By input");
        section.figure(
            self.figure("by input", DRAWN_TRENDS)
                .panels(panels)
                .columns(2)
                .share_y(),
        );
        section
    }

    /// A line for each machine: against size at one density, and against density at one size.
    /// The input is random, or else the first.
    fn trend_panels(&self, series: &Series<'a>) -> Vec<Panel> {
        let mut cases: Vec<&Case> = series.configurations.iter().map(|each| each.case).collect();
        let Some(&lead) = cases.iter().find_or_first(|case| case.is_random()) else {
            return Vec::new();
        };
        cases.retain(|case| case.input == lead.input);
        let estimate = |case: &Case, member: usize| {
            let mut configurations = series.configurations.iter();
            let configuration = configurations.find(|each| std::ptr::eq(each.case, case))?;
            series.estimates(configuration, self.quantity.measure)?[member]
        };
        let prefix = format!("{}; {}, ", self.title(series), lead.input);
        let mut panels = Vec::new();
        for slice in Slice::all(&cases, 1) {
            let mut panel =
                slice.panel(&prefix, Axis::from_zero(self.per_unit(self.quantity.axis)));
            for (index, member) in self.members.iter().enumerate() {
                let points = slice.points(|case| estimate(case, index));
                panel = panel.line(&member.name, Style::nth(index), points);
            }
            if self.quantity.is_ratio {
                panel = panel.horizontal("equal speed", 1.0);
            }
            panels.push(panel);
        }
        panels
    }
}
