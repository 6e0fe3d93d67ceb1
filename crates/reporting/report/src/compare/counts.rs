//! What the machines counted: miss curves, and events per cell.

use itertools::Itertools;
use maxsq_analysis::compare::{Comparison, Count, Measure, Member, Series, SharedPart};
use maxsq_analysis::misses::Level;
use maxsq_analysis::{text, uncovered};
use maxsq_record::{Source, metric};

use super::curves;
use super::tables::{self, Column, marked_name};
use crate::document::Section;

const TABULATED: [&str; 11] = [
    metric::CYCLES,
    metric::INSTRUCTIONS,
    metric::BRANCH_MISSES,
    Level::L1.all_misses,
    Level::L2.all_misses,
    Level::LAST.all_misses,
    Level::L1.demand_misses,
    Level::L2.demand_misses,
    Level::LAST.demand_misses,
    metric::LOAD_STALL_CYCLES,
    metric::PAGE_FAULTS,
];
/// comparison.csv has the rest.
const TABULATED_SOLVERS: usize = 12;
/// Events are tabulated for this many cells, so that rare ones need no leading zeros.
const CELLS: f64 = 1000.0;

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::new("Misses and other counts");
    for figure in curves::figures(comparison) {
        section.figure(figure);
    }
    let counts = tabulated(comparison);
    for part in &comparison.parts {
        section.folded(part_tables(comparison.members, part, &counts));
    }
    if section.is_empty() {
        section.paragraph("No two runs counted a cache, branch or fault event alike.");
    } else {
        section.list(counts.iter().map(|count| legend(comparison.members, count)));
    }
    section
}

/// A count gives way to one of the same event that has all its machines, and is from a more direct
/// source or leaves out the kernel.
fn tabulated<'a>(comparison: &'a Comparison) -> Vec<&'a Count<'a>> {
    let mut tabulated = Vec::new();
    for event in TABULATED {
        let counts = comparison
            .counts
            .iter()
            .filter(|count| count.event() == event)
            .sorted_by_key(|count| (count.source, count.includes_kernel));
        tabulated.extend(uncovered(counts, |better, other| better.covers(other)));
    }
    tabulated
}

fn legend(members: &[Member], count: &Count) -> String {
    let holders = count.members();
    let machines = if holders.len() == members.len() {
        "all machines".into()
    } else {
        text::names(holders.iter().map(|&member| &members[member].name))
    };
    format!("{}, on {machines}: {}", count.name(), count.meaning)
}

fn part_tables(members: &[Member], part: &SharedPart, counts: &[&Count]) -> Section {
    let title = format!(
        "Part {}: events per {} {}s",
        part.name,
        text::number(CELLS),
        members[0].data.unit()
    );
    let mut section = Section::new(title);
    let is_simulated = counts.iter().any(|count| count.source != Source::Native);
    let names: Vec<String> = members
        .iter()
        .map(|each| marked_name(each, is_simulated))
        .collect();
    for series in part.series.iter().take(TABULATED_SOLVERS) {
        let columns: Vec<Column> = counts
            .iter()
            .filter_map(|count| column(series, count))
            .collect();
        if !columns.is_empty() {
            section.heading(&series.solver.name);
            tables::add(&mut section, &names, &columns, "");
        }
    }
    if !section.is_empty() && part.series.len() > TABULATED_SOLVERS {
        section.paragraph("comparison.csv has the other solvers.");
    }
    section
}

fn column(series: &Series, count: &Count) -> Option<Column> {
    let summary = series.summary(Measure::Count(count))?;
    let mut by_member = summary.estimates;
    for estimate in by_member.iter_mut().flatten() {
        *estimate = estimate.map(|per_cell| per_cell * CELLS);
    }
    let inputs = text::counted(summary.configurations, "input");
    Some(Column {
        title: format!("{}\n{inputs}", count.name()),
        by_member,
    })
}
