//! What the machines counted: miss curves, and events per cell.

use std::collections::BTreeMap;

use maxsq_analysis::compare::{Comparison, Count, Design, Measure, Member, Series};
use maxsq_analysis::{Estimate, text};
use maxsq_record::metric::{
    BRANCH_MISSES, CYCLES, INSTRUCTIONS, L1D_MISSES, L2_MISSES, LLC_MISSES, PAGE_FAULTS,
};
use maxsq_record::{Layout, RUST_BUILD, Role, Size, Solver, Source};

use super::{Column, add_tables};
use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use crate::document::Section;

const MISSES: [(&str, &str); 3] = [
    (L1D_MISSES, "L1"),
    (L2_MISSES, "L2"),
    (LLC_MISSES, "Last-level"),
];
const TABULATED: [&str; 7] = [
    CYCLES,
    INSTRUCTIONS,
    BRANCH_MISSES,
    L1D_MISSES,
    L2_MISSES,
    LLC_MISSES,
    PAGE_FAULTS,
];
const DRAWN_SOLVERS: usize = 5;
/// comparison.csv has the rest.
const TABULATED_SOLVERS: usize = 12;
/// Events are tabulated for this many cells, so that rare ones need no leading zeros.
const CELLS: f64 = 1000.0;

pub(super) fn section(comparison: &Comparison) -> Section {
    let mut section = Section::new("Misses and other counts");
    for (metric, level) in MISSES {
        let counts = comparison
            .counts
            .iter()
            .filter(|count| count.metric == metric);
        for count in most_direct(counts.collect()) {
            if let Some(figure) = miss_curves(comparison, count, level) {
                section.figure(figure);
            }
        }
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
    for design in &comparison.designs {
        section.folded(tables(comparison.members, design, &tabulated));
    }
    if section.is_empty() {
        section.paragraph("No two runs counted a cache, branch or fault event alike.");
    } else {
        section.list(tabulated.iter().map(|count| {
            let machines = match count.members.len() == comparison.members.len() {
                true => "all machines".into(),
                false => text::list(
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
        let covers = |other: &&Count| count.members.iter().all(|own| other.members.contains(own));
        if !kept.iter().any(covers) {
            kept.push(count);
        }
    }
    kept
}

fn marked_name(member: &Member, is_simulated: bool) -> String {
    let mark = if is_simulated && member.is_modelled() {
        " (modelled)"
    } else {
        ""
    };
    format!("{}{mark}", member.name)
}

fn tables(members: &[Member], design: &Design, counts: &[&Count]) -> Section {
    let mut section = Section::new(format!(
        "Part {}: events per {} cells",
        design.name,
        text::number(CELLS)
    ));
    let is_simulated = counts.iter().any(|count| count.source != Source::Native);
    let names: Vec<String> = members
        .iter()
        .map(|member| marked_name(member, is_simulated))
        .collect();
    for series in design.series.iter().take(TABULATED_SOLVERS) {
        let column = |count: &&Count| {
            let summary = series.summary(Measure::Count(count))?;
            let scaled = |own: &Option<Estimate>| own.map(|own| own.map(|value| value * CELLS));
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
    if !section.is_empty() && design.series.len() > TABULATED_SOLVERS {
        section.paragraph("comparison.csv has the other solvers.");
    }
    section
}

/// The bytes that must stay in a cache for a solver to stop missing it: over a whole call for the
/// last level, and from one row to the next for the others. `None` where the record does not tell.
fn working_set(solver: &Solver, size: Size, whole_call: bool) -> Option<u64> {
    let is_plain = solver.role == Role::Solver
        && solver.layout == Layout::RowMajor
        && solver.ring.is_none()
        && solver.spacing.is_none();
    let table_rows = match &*solver.family {
        "dp-full" if whole_call => size.rows,
        "dp-full" => 2,
        "dp-rolling" | "frequency" => 1,
        _ => return None,
    };
    let input_rows = if whole_call { size.rows } else { 1 };
    let entry_bytes = u64::from(solver.cell_bits.unwrap_or(32) / 8);
    let per_column = input_rows.saturating_add(table_rows.saturating_mul(entry_bytes));
    is_plain.then(|| size.cols.saturating_mul(per_column))
}

/// Each member's misses per cell, by working set.
type Curve = BTreeMap<u64, Vec<Option<Estimate>>>;

/// The curves of one design, pattern and density: whichever has the longest.
fn longest_curves<'a>(
    comparison: &'a Comparison,
    count: &Count,
) -> Option<(String, Vec<(&'a Series<'a>, Curve)>)> {
    let mut candidates: BTreeMap<_, BTreeMap<usize, Curve>> = BTreeMap::new();
    for (design_index, design) in comparison.designs.iter().enumerate() {
        for (series_index, series) in design.series.iter().enumerate() {
            for configuration in &series.configurations {
                let case = configuration.case;
                let bytes = working_set(series.solver, case.size, count.metric == LLC_MISSES);
                let Some((bytes, estimates)) =
                    bytes.zip(series.estimates(configuration, Measure::Count(count)))
                else {
                    continue;
                };
                let curves = candidates
                    .entry((design_index, &*case.input, case.density.to_bits()))
                    .or_default();
                curves
                    .entry(series_index)
                    .or_default()
                    .insert(bytes, estimates);
            }
        }
    }
    let ((design, input, density), curves) =
        candidates
            .into_iter()
            .max_by_key(|((_, input, _), curves)| {
                (
                    curves.values().map(Curve::len).max(),
                    curves.len(),
                    *input == "random",
                )
            })?;
    let design = &comparison.designs[design];
    let mut curves: Vec<_> = curves
        .into_iter()
        .map(|(index, curve)| (&design.series[index], curve))
        .collect();
    curves.sort_by_key(|(series, _)| series.solver.build != RUST_BUILD);
    curves.truncate(DRAWN_SOLVERS);
    let density = text::density(f64::from_bits(density));
    Some((
        format!("Part {}; {input} input of density {density}", design.name),
        curves,
    ))
}

fn miss_curves(comparison: &Comparison, count: &Count, level: &str) -> Option<Figure> {
    let (inputs, curves) = longest_curves(comparison, count)?;
    let is_simulated = count.source != Source::Native;
    let panel = |&index: &usize| {
        let member = &comparison.members[index];
        let ticks = (0..4)
            .map(|step| 1_u64 << (10 + 10 * step))
            .flat_map(|unit| [unit, 32 * unit]);
        let x = Axis::log("working set")
            .named_ticks(ticks.map(|bytes| (bytes as f64, text::bytes(bytes))));
        let mut panel = Panel::new(
            marked_name(member, is_simulated),
            x,
            Axis::linear("misses per cell").including(0.0),
        );
        for (place, (series, curve)) in curves.iter().enumerate() {
            // Curves often coincide, and must show through one another.
            let colour = Colour::solver(member.data.run(), series.solver);
            let style = Style::new(colour).variant(place).dash(Dash::nth(place));
            let points = curve
                .iter()
                .map(|(&bytes, estimates)| (bytes as f64, estimates[index]));
            panel = panel.line(&series.solver.name, style, points);
        }
        let run = member.data.run();
        for cache in if is_simulated {
            &run.counters.geometry
        } else {
            &run.machine.caches
        } {
            panel = panel.vertical(&format!("L{} size", cache.level), cache.bytes as f64);
        }
        panel
    };
    let definition = match count.metric {
        LLC_MISSES => "all that a call touches: the input and the table",
        _ => {
            "what one row touches: a row of input, and two table rows for full DP or one for the others"
        }
    };
    let name = format!("{} {}", count.metric, count.source.name());
    let title = format!("{level} misses against working set");
    let figure = Figure::new(&name, title, Measure::Count(count).evidence().label())
        .caption(format!(
            "{inputs}. The working set is {definition}. The event: {}",
            count.meaning
        ))
        .panels(count.members.iter().map(panel));
    Some(figure.share_x().share_y())
}

#[cfg(test)]
mod tests {
    use maxsq_analysis::made_up::solver;

    use super::*;

    #[test]
    fn working_sets_count_the_input_and_the_table() {
        let bytes = |name, whole_call| working_set(&solver(name), Size::flat(10, 1000), whole_call);
        assert_eq!(
            (bytes("dp-full", false), bytes("dp-full", true)),
            (Some(9000), Some(50_000))
        );
        assert_eq!(
            (bytes("frequency", false), bytes("frequency", true)),
            (Some(5000), Some(14_000))
        );
        assert_eq!(bytes("frequency-strided", false), None);
    }
}
