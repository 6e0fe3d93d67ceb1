//! Every solver against the read pass, and the counts behind each step towards it.

#[cfg(test)]
mod tests;

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Count};
use maxsq_analysis::ladder::{Change, Ladder, NOTABLE, Rung, Tally};
use maxsq_analysis::text::{counted, list, number, some};
use maxsq_record::Solver;

use crate::chart::{Axis, Figure, Style};
use crate::document::{Section, Table, shown};
use crate::general::{Slice, solver_bars};

/// The most parts that are shown, and the most panels in a figure.
const PARTS: usize = 8;
const PANELS: usize = 6;
/// The headline names the slowest solver and so many of the fastest.
const NAMED_FASTEST: usize = 2;

/// No sections unless a part has timed a floor and a solver.
pub fn sections(data: &Dataset) -> Vec<Section> {
    let parts = data.parts().iter();
    let ladders: Vec<_> = parts
        .filter_map(|part| Ladder::of(data, part))
        .take(PARTS)
        .collect();
    let Some(first) = ladders.first() else {
        return Vec::new();
    };
    let mut section = Section::open("Against the read pass");
    section
        .opening([headline(first)])
        .lead(time_figure(data, first))
        .table(time_table(first))
        .paragraph(
            "The read pass reads every byte of the matrix once, on one thread, and solves \
             nothing. A solver can beat it only by skipping cells, by taking packed input \
             (an eighth of the bytes; packing is not timed) or with more threads. Times are \
             geometric means over configurations, and counts plain means; brackets hold 95% \
             intervals over seeds.",
        );
    let mut sections = vec![section];
    for (index, ladder) in ladders.iter().enumerate() {
        let part = &ladder.group.part().name;
        let scope = ladder.group.scope();
        let mut section = Section::new(format!("Against the read pass: {part} ({scope})"));
        if index > 0 {
            section
                .paragraph(headline(ladder))
                .figure(time_figure(data, ladder))
                .table(time_table(ladder));
        }
        section
            .paragraph(counts_note(data, ladder))
            .figure(count_figure(data, ladder))
            .table(count_table(data, ladder))
            .list(steps(data, ladder));
        sections.push(section);
    }
    sections
}

fn headline(ladder: &Ladder) -> String {
    let floor = ladder.floor();
    let mut named = ladder.solvers();
    if named.len() > 1 + NAMED_FASTEST {
        named.drain(1..named.len() - NAMED_FASTEST);
    }
    let clauses = named
        .iter()
        .map(|rung| format!("{} {}", rung.solver.name, shown(rung.over(floor), "×")));
    format!(
        "On {}, reading the matrix once takes {} a cell. The solvers take these multiples of \
         that time: {}.",
        ladder.group.scope(),
        shown(floor.ns_per_cell, " ns"),
        list(clauses),
    )
}

fn time_table(ladder: &Ladder) -> Table {
    let floor = ladder.floor();
    let is_reference = |rung: &&Rung| rung.solver.name == ladder.group.part().reference;
    let reference = ladder.rungs.iter().find(is_reference).unwrap_or(floor);
    let mut table = Table::new([
        "solver",
        "path",
        "ns per cell (timing)",
        &format!("time / {}", floor.solver.name),
        &format!("speed-up over {}", reference.solver.name),
    ]);
    for rung in &ladder.rungs {
        table.row([
            rung.solver.name.clone(),
            rung.solver.path.clone().unwrap_or_default(),
            shown(rung.ns_per_cell, ""),
            time_ratio(rung, floor),
            time_ratio(reference, rung),
        ]);
    }
    table
}

fn time_ratio(one: &Rung, other: &Rung) -> String {
    if one.solver.name == other.solver.name {
        "1".into()
    } else {
        shown(one.over(other), "×")
    }
}

fn time_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    let mut slices = Vec::new();
    for cases in ladder.group.cases.chunk_by(|a, b| a.input == b.input) {
        for slice in Slice::by_density(cases, usize::MAX) {
            slices.push((&cases[0].input, slice));
        }
    }
    let panels = slices.iter().take(PANELS).map(|(input, slice)| {
        let mut panel = slice.panel(&format!("{input}, "), Axis::log("ns per cell"));
        for Rung { solver, .. } in &ladder.rungs {
            let points = slice.points(|case| data.time_per_cell(case, solver).geometric_mean());
            panel = panel.line(&solver.name, Style::solver(data.run(), solver), points);
        }
        panel
    });
    let mut caption = "Time a cell, on a logarithmic scale. Lower is faster.".to_owned();
    let left_out = slices.len().saturating_sub(PANELS);
    if left_out > 0 {
        caption += &format!(" summary.csv has {} more.", counted(left_out, "input"));
    }
    let name = &ladder.group.part().name;
    let title = format!("Solvers against the read pass, part {name}");
    let figure = Figure::timed(&format!("speed-{name}"), title);
    figure.caption(caption).panels(panels).share_y()
}

fn source(data: &Dataset, tally: &Tally) -> String {
    data.source_label(&tally.reading.column, tally.reading.source)
}

fn heading(data: &Dataset, tally: &Tally) -> String {
    format!("{} ({})", tally.reading.name, source(data, tally))
}

fn counts_note(data: &Dataset, ladder: &Ladder) -> String {
    let mut note = "Counts are for 1,000 cells. They show what differs between solvers, which is \
        not proof of what causes the difference in time."
        .to_owned();
    for tally in &ladder.tallies {
        if tally.cases < ladder.group.cases.len() {
            let cases = counted(tally.cases, "configuration");
            note += &format!(" The {} cover {cases} only.", heading(data, tally));
        }
    }
    let is_missing = |count: &Count| ladder.tallies.iter().all(|tally| tally.count != *count);
    if let Some(missing) = some(COUNTS.into_iter().filter(is_missing).map(|each| each.name)) {
        note += &format!(" Not measured in this part: {missing}.");
    }
    note
}

fn count_table(data: &Dataset, ladder: &Ladder) -> Table {
    if ladder.tallies.is_empty() {
        return Table::default();
    }
    let headings = ladder.tallies.iter().map(|tally| heading(data, tally));
    let mut table = Table::new(cells!["solver", ..headings]);
    for rung in &ladder.rungs {
        let counts = ladder.tallies.iter().map(|tally| shown(tally.at(rung), ""));
        table.row(cells![rung.solver.name, ..counts]);
    }
    table
}

fn count_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    // One count alone is as clear in the table.
    if ladder.tallies.len() < 2 {
        return Figure::default();
    }
    let solvers = ladder.rungs.iter().map(|rung| rung.solver).collect_vec();
    let panels = ladder.tallies.iter().map(|tally| {
        let value =
            |solver: &Solver| tally.at(ladder.rungs.iter().find(|rung| rung.solver == solver)?);
        let axis = Axis::linear("per 1,000 cells");
        solver_bars(data, &heading(data, tally), axis, &solvers, &value)
    });
    let part = &ladder.group.part().name;
    let name = format!("speed-counts-{part}");
    let title = format!("Counts from the slowest solver to the fastest, part {part}");
    Figure::new(&name, title, "named in each panel")
        .caption("The table below has the values that are too small to see.")
        .panels(panels)
        .columns(2)
}

/// A sentence for each solver and the next faster one.
fn steps(data: &Dataset, ladder: &Ladder) -> Vec<String> {
    ladder
        .solvers()
        .array_windows()
        .filter_map(|[slower, faster]| step(data, ladder, slower, faster))
        .collect()
}

fn step(data: &Dataset, ladder: &Ladder, slower: &Rung, faster: &Rung) -> Option<String> {
    let gain = slower.over(faster)?;
    let speed = if gain.above(1.0) {
        format!("{} faster", gain.show("×"))
    } else {
        format!("no clear difference, {}", gain.show("×"))
    };
    let mut changes = Vec::new();
    for tally in &ladder.tallies {
        if let Some(Change { before, after }) = tally.change(slower, faster) {
            let verb = if after < before { "fall" } else { "rise" };
            changes.push(format!(
                "{} {verb} from {} to {} ({})",
                tally.reading.name,
                number(before),
                number(after),
                source(data, tally)
            ));
        }
    }
    let counts = match some(changes) {
        Some(changes) => format!("For 1,000 cells, {changes}"),
        None => format!("No measured count clearly changes by more than {NOTABLE}×"),
    };
    Some(format!(
        "From {} to {}: {speed}. {counts}.",
        slower.solver.name, faster.solver.name
    ))
}
