//! Speed-ups and time per cell, by machine.

use itertools::{Itertools, chain};
use maxsq_analysis::compare::{Comparison, Measure, Member, Series, SharedPart, Summary};
use maxsq_analysis::{Case, Estimate, text};

use super::{Column, add_tables, caveat, extremes, names, table};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::Section;
use crate::general::Slice;

/// Tables and comparison.csv hold what these leave undrawn.
const DRAWN_PARTS: usize = 6;
const DRAWN_SOLVERS: usize = 6;
const DRAWN_TRENDS: usize = 4;
const OPENING_SOLVERS: usize = 3;

/// A measure, with its words.
struct Quantity {
    measure: Measure<'static>,
    name: &'static str,
    axis: &'static str,
    unit: &'static str,
    /// The value at which neither solver is faster.
    parity: Option<f64>,
}

const SPEEDUP: Quantity = Quantity {
    measure: Measure::Speedup,
    name: "ratio of times",
    axis: "ratio of times (×)",
    unit: "×",
    parity: Some(1.0),
};
const TIME: Quantity = Quantity {
    measure: Measure::Time,
    name: "time per cell",
    axis: "ns per cell",
    unit: " ns",
    parity: None,
};

/// One quantity of every solver of one part. At least one has it.
struct Summaries<'a> {
    members: &'a [Member],
    part: &'a SharedPart<'a>,
    quantity: &'a Quantity,
    solvers: Vec<(&'a Series<'a>, Summary)>,
}

/// A section on speed-ups and one on time. The first that has figures gives the answer.
pub(super) fn sections(comparison: &Comparison) -> [Section; 2] {
    let mut speedups = Section::open("One solver's time over another's");
    speedups
        .aside(
            "Brackets are 95% intervals: between runs where a machine has repeats, and else \
             within its one run.",
        )
        .paragraph(
            "Each ratio compares two solvers on one machine, seed by seed. Above 1, the second \
             solver is the faster. Bars and tables are geometric means over the inputs that \
             all machines shown have; comparison.csv has each input. Without repeats, \
             intervals cover the noise within a run, and not what changes from one run to \
             the next, such as a neighbour's load.",
        );
    let mut times = Section::fallback("Time per cell");
    times.paragraph(
        "Nanoseconds a cell, as geometric means over the inputs that all machines shown \
         have.",
    );
    let [mut speedups, times] = [(speedups, SPEEDUP), (times, TIME)]
        .map(|(section, quantity)| filled(section, comparison, &quantity).unwrap_or_default());
    speedups.folded(noise(comparison.members));
    [speedups, times]
}

fn filled(mut section: Section, comparison: &Comparison, quantity: &Quantity) -> Option<Section> {
    let mut parts = comparison.parts.iter().filter_map(|part| {
        let summary = |series| Some((series, Series::summary(series, quantity.measure)?));
        let solvers = Vec::from_iter(part.series.iter().filter_map(summary));
        (!solvers.is_empty()).then_some(Summaries {
            members: comparison.members,
            part,
            quantity,
            solvers,
        })
    });
    let first = parts.next()?;
    let leading = first.solvers.iter().take(OPENING_SOLVERS);
    let leading = leading.map(|(series, summary)| (first.title(series), summary.estimates.clone()));
    let brief = table(
        &names(first.members),
        &leading.collect_vec(),
        quantity.unit,
        true,
    );
    section
        .opening([first.opening()])
        .brief(brief)
        .lead(first.bars());
    first.add_tables(&mut section, true);
    for (index, other) in (1..).zip(parts) {
        let inputs = inputs(other.solvers.iter().map(|&(series, _)| series));
        let mut detail = Section::new(format!("Part {}: {inputs}", other.part.name));
        if index < DRAWN_PARTS {
            detail.figure(other.bars());
        }
        other.add_tables(&mut detail, index < DRAWN_PARTS);
        section.folded(detail);
    }
    Some(section)
}

/// Each machine's A/A comparison, from the first part that has one.
fn noise(members: &[Member]) -> Section {
    let of_member = |Member { data, .. }: &Member| {
        let mut parts = data.parts().iter();
        parts.find_map(|part| Some(data.overview(part, data.control(part)?)?.standing?.mean))
    };
    let title = "the reference over its twin (A/A), truly 1";
    let column = (title.into(), members.iter().map(of_member).collect());
    table(&names(members), &[column], "×", true).under("Noise floor by machine")
}

/// Such as `periodic and random input`.
fn inputs<'a>(series: impl Iterator<Item = &'a Series<'a>>) -> String {
    let configurations = series.flat_map(|series| &series.configurations);
    let inputs = std::collections::BTreeSet::from_iter(configurations.map(|each| &each.case.input));
    match inputs.len() {
        1..=3 => format!("{} input", text::list(inputs)),
        many => format!("{many} kinds of input"),
    }
}

impl Summaries<'_> {
    fn reference<'a>(&self, series: &Series<'a>) -> Option<&'a String> {
        self.quantity
            .parity
            .and(series.reference)
            .map(|each| &each.name)
    }

    fn title(&self, series: &Series) -> String {
        chain([&series.solver.name], self.reference(series)).join(" ÷ ")
    }

    /// How far the machines lie apart on the first solver.
    fn opening(&self) -> String {
        let (series, Summary { estimates, .. }) = &self.solvers[0];
        let [(low_name, &low), (high_name, &high)] =
            extremes(self.members, estimates, |estimate| estimate.value);
        let solver = &series.solver.name;
        let [least, most] = [low, high].map(|estimate| match self.reference(series) {
            Some(reference) => text::faster([reference, solver], estimate),
            None => format!("{solver} takes {} a cell", estimate.show(" ns")),
        });
        let mut pairs = estimates.iter().flatten().tuple_combinations();
        let ending = match low.interval().and(high.interval()) {
            _ if low.is_apart_from(high) => caveat(self.members, [low_name, high_name]),
            None => " There are too few seeds for intervals.",
            _ if pairs.any(|(one, &other)| one.is_apart_from(other)) => {
                " These two intervals overlap."
            }
            _ => " All intervals overlap.",
        };
        let inputs = inputs([*series].into_iter());
        format!("On {inputs}, {least} on {low_name}, and {most} on {high_name}.{ending}")
    }

    fn add_tables(&self, section: &mut Section, with_trends: bool) {
        let columns = self.solvers.iter().map(|(series, summary)| {
            let inputs = text::counted(summary.configurations, "input");
            (
                format!("{}\n({inputs})", self.title(series)),
                summary.estimates.clone(),
            )
        });
        let columns: Vec<Column> = columns.collect();
        add_tables(section, &names(self.members), &columns, self.quantity.unit);
        let mut by_input = Section::new("By size and density");
        if with_trends {
            by_input.figure(self.trends());
        }
        section.folded(by_input);
    }

    fn figure(&self, against: &str, drawn: usize) -> Figure {
        let (what, part) = (format!("{} {against}", self.quantity.name), &self.part.name);
        let figure = Figure::timed(&format!("{what} {part}"), format!("Part {part}: {what}"));
        match self.solvers.len() {
            all if all > drawn => figure.caption(format!("The first {drawn} of {all} solvers.")),
            _ => figure,
        }
    }

    fn bars(&self) -> Figure {
        let Quantity { axis, parity, .. } = *self.quantity;
        let panels = self
            .solvers
            .iter()
            .take(DRAWN_SOLVERS)
            .map(|(series, summary)| {
                let colour = Colour::solver(self.members[0].data.run(), series.solver);
                let panel =
                    Panel::bars(&self.title(series), names(self.members), Axis::linear(axis));
                let panel = panel.grouped("", colour, &summary.estimates);
                parity
                    .into_iter()
                    .fold(panel, |panel, x| panel.vertical("equal speed", x))
            });
        self.figure("by machine", DRAWN_SOLVERS)
            .panels(panels)
            .share_x()
    }

    /// A line for each machine: against size at one density, and against density at one size.
    fn trends(&self) -> Figure {
        let (quantity, mut panels) = (self.quantity, Vec::new());
        for (series, _) in self.solvers.iter().take(DRAWN_TRENDS) {
            let all = &series.configurations;
            let lead = all.iter().find_or_first(|each| each.case.is_random());
            let input = lead.map_or("", |each| &each.case.input);
            let cases = all
                .iter()
                .map(|each| each.case)
                .filter(|case| *case.input == *input);
            let estimate = |case: &Case, member: usize| -> Option<Estimate> {
                let configuration = all.iter().find(|each| std::ptr::eq(each.case, case))?;
                series.estimates(configuration, quantity.measure)?[member]
            };
            for slice in Slice::all(&cases.collect_vec(), 1) {
                let prefix = format!("{}; {input}, ", self.title(series));
                let mut panel = slice.panel(&prefix, Axis::from_zero(quantity.axis));
                for (index, member) in self.members.iter().enumerate() {
                    let points = slice.points(|case| estimate(case, index));
                    panel = panel.line(&member.name, Style::nth(index), points);
                }
                let with_parity = |panel: Panel, y| panel.horizontal("equal speed", y);
                panels.push(quantity.parity.into_iter().fold(panel, with_parity));
            }
        }
        let figure = self.figure("by input", DRAWN_TRENDS);
        figure.panels(panels).columns(2).share_y()
    }
}
