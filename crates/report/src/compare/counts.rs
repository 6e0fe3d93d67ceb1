//! What the machines counted: miss curves, and events per cell.

use itertools::Itertools;
use maxsq_analysis::compare::{Comparison, Count, Measure, Member, SharedPart};
use maxsq_analysis::{Estimate, text, uncovered};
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
        let counts = comparison
            .counts
            .iter()
            .filter(|count| count.metric == *metric);
        // A more direct source that has all of a count's machines displaces it.
        uncovered(counts.sorted_by_key(|count| count.source), |a, b| {
            a.covers(b)
        })
    });
    let (tabulated, members) = (tabulated.collect_vec(), comparison.members);
    for part in &comparison.parts {
        section.folded(tables(comparison.members, part, &tabulated));
    }
    if section.is_empty() {
        section.paragraph("No two runs counted a cache, branch or fault event alike.");
    } else {
        section.list(tabulated.iter().map(|count| {
            let machines = match count.members.len() == members.len() {
                true => "all machines".into(),
                false => text::names(count.members.iter().map(|&at| &members[at].name)),
            };
            format!("{}, on {machines}: {}", count.name(), count.meaning)
        }));
    }
    section
}

fn tables(members: &[Member], part: &SharedPart, counts: &[&Count]) -> Section {
    let title = format!(
        "Part {}: events per {} cells",
        part.name,
        text::number(CELLS)
    );
    let mut section = Section::new(title);
    let is_simulated = counts.iter().any(|count| count.source != Source::Native);
    let names = Vec::from_iter(members.iter().map(|each| marked_name(each, is_simulated)));
    for series in part.series.iter().take(TABULATED_SOLVERS) {
        let column = |count: &&Count| {
            let summary = series.summary(Measure::Count(count))?;
            let scaled = |count: Option<Estimate>| Some(count?.map(|value| value * CELLS));
            let inputs = text::counted(summary.configurations, "input");
            let estimates = summary.estimates.into_iter().map(scaled).collect();
            Some((format!("{}\n{inputs}", count.name()), estimates))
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
