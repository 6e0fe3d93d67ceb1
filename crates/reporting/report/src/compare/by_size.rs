//! The machines' curves by size, drawn together.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::compare::{BySize, Comparison, Member};
use maxsq_analysis::{Case, Estimate, text};

use crate::chart::{Axis, Figure, Panel, Style};
use crate::document::Section;
use crate::general::size_axis;

/// One row of panels.
const DRAWN_SOLVERS: usize = 3;

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::open("By size");
    let members = comparison.members;
    let drawn = comparison.by_size.iter().take(DRAWN_SOLVERS).collect_vec();
    let Some(first) = drawn.first() else {
        return section;
    };
    let unit = members[0].data.unit();
    let mut panels = Vec::new();
    for curves in &drawn {
        let solver = curves.solver;
        let time = |member: &Member, case: &Case| member.data.time_per_cell(case, solver).level();
        let y = Axis::from_zero(format!("ns per {unit}"));
        panels.push(panel(&solver.name, y, members, curves, time));
    }
    for curves in &drawn {
        let Some(reference) = curves.reference else {
            continue;
        };
        let ratio = |member: &Member, case: &Case| {
            let ratios = member.data.time_over(case, curves.solver, reference);
            ratios
                .mean_ratio()
                .filter(|_| curves.shares_reference(member))
        };
        let title = format!("{} ÷ {}", curves.solver.name, reference.name);
        let y = Axis::from_zero("ratio of times (×)");
        panels.push(panel(&title, y, members, curves, ratio).horizontal("equal speed", 1.0));
    }
    let figure = Figure::timed(
        "machines by size",
        format!("Time per {unit} by size, on each machine"),
    )
    .caption(caption(first.first(), comparison.by_size.len()))
    .panels(panels)
    .columns(DRAWN_SOLVERS);
    section.figure(figure);
    section
}

fn panel(
    title: &str,
    y: Axis,
    members: &[Member],
    curves: &BySize,
    value: impl Fn(&Member, &Case) -> Option<Estimate>,
) -> Panel {
    let sizes = curves.cases.iter().flatten().map(|case| case.size);
    let (x, _) = size_axis(&sizes.sorted_by_key(|size| size.cols).dedup().collect_vec());
    let mut panel = Panel::new(title, x, y);
    for (index, (member, cases)) in zip(members, &curves.cases).enumerate() {
        let points = cases
            .iter()
            .map(|case| (case.size.cols as f64, value(member, case)));
        panel = panel.line(&member.name, Style::nth(index), points);
    }
    panel
}

fn caption(case: &Case, solvers: usize) -> String {
    let mut caption = "Each machine has the sizes that its run timed".to_owned();
    if let Some(density) = case.size.density(case.density) {
        caption += &format!(
            ", on {} input of density {}",
            case.input,
            text::density(density)
        );
    }
    if solvers > DRAWN_SOLVERS {
        caption += &format!(". These are the first {DRAWN_SOLVERS} of {solvers} solvers");
    }
    caption + "."
}
