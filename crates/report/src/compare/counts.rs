//! What the machines counted: miss curves, and events per cell.

use maxsq_analysis::compare::{Comparison, Count, Measure, Member, SharedPart};
use maxsq_analysis::{Estimate, text};
use maxsq_record::Source;
use maxsq_record::metric::{
    BRANCH_MISSES, CYCLES, INSTRUCTIONS, L1D_MISSES, L2_MISSES, LLC_MISSES, PAGE_FAULTS,
};

use super::{Column, add_tables, curves, marked_name};
use crate::document::Section;

const TABULATED: [&str; 7] = [
    CYCLES,
    INSTRUCTIONS,
    BRANCH_MISSES,
    L1D_MISSES,
    L2_MISSES,
    LLC_MISSES,
    PAGE_FAULTS,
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
    let tabulated = TABULATED.iter().flat_map(|metric| {
        most_direct(
            comparison
                .counts
                .iter()
                .filter(|count| count.metric == *metric)
                .collect(),
        )
    });
    let tabulated: Vec<&Count> = tabulated.collect();
    for part in &comparison.parts {
        section.folded(tables(comparison.members, part, &tabulated));
    }
    if section.is_empty() {
        section.paragraph("No two runs counted a cache, branch or fault event alike.");
    } else {
        section.list(tabulated.iter().map(|count| {
            let machines = match count.members.len() == comparison.members.len() {
                true => "all machines".into(),
                false => text::names(
                    count
                        .members
                        .iter()
                        .map(|&member| &comparison.members[member].name),
                ),
            };
            format!("{}, on {machines}: {}", count.name(), count.meaning)
        }));
    }
    section
}

/// Of several counts of one metric, drops those whose machines a more direct source all covers.
fn most_direct<'a>(mut counts: Vec<&'a Count<'a>>) -> Vec<&'a Count<'a>> {
    counts.sort_by_key(|count| count.source);
    let mut kept: Vec<&Count> = Vec::new();
    for count in counts {
        if !kept.iter().any(|other| other.covers(count)) {
            kept.push(count);
        }
    }
    kept
}

fn tables(members: &[Member], part: &SharedPart, counts: &[&Count]) -> Section {
    let mut section = Section::new(format!(
        "Part {}: events per {} cells",
        part.name,
        text::number(CELLS)
    ));
    let is_simulated = counts.iter().any(|count| count.source != Source::Native);
    let names: Vec<String> = members
        .iter()
        .map(|member| marked_name(member, is_simulated))
        .collect();
    for series in part.series.iter().take(TABULATED_SOLVERS) {
        let column = |count: &&Count| {
            let summary = series.summary(Measure::Count(count))?;
            let scaled = |count: &Option<Estimate>| {
                count.map(|per_cell| per_cell.map(|value| value * CELLS))
            };
            Some(Column {
                title: format!(
                    "{}\n{}",
                    count.name(),
                    text::counted(summary.configurations, "input")
                ),
                estimates: summary.estimates.iter().map(scaled).collect(),
            })
        };
        let columns: Vec<Column> = counts.iter().filter_map(column).collect();
        if !columns.is_empty() {
            add_tables(section.heading(&series.solver.name), &names, &columns, "");
        }
    }
    if !section.is_empty() && part.series.len() > TABULATED_SOLVERS {
        section.paragraph("comparison.csv has the other solvers.");
    }
    section
}
