//! Every solver against the read pass, and the counts behind each step towards it.

#[cfg(test)]
mod tests;

use itertools::Itertools;
use maxsq_analysis::Dataset;
use maxsq_analysis::counts::{COUNTS, Count};
use maxsq_analysis::ladder::{Ladder, NOTABLE, Rung, Tally};
use maxsq_analysis::text::{counted, list, number, some};
use maxsq_record::Solver;

use crate::chart::{Axis, Figure, Style};
use crate::document::{Section, Table, shown};
use crate::general::{Slice, solver_bars};

/// The most parts that are shown, and the most panels in a figure.
const PARTS: usize = 8;
const PANELS: usize = 6;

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
        let (part, scope) = (&ladder.group.part().name, ladder.group.scope());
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
    let solvers: Vec<_> = ladder.solvers().into_iter().map(|(_, rung)| rung).collect();
    // The slowest, and the fastest few.
    let named = (0..solvers.len()).filter(|&index| index == 0 || index + 2 >= solvers.len());
    let clauses = named.map(|index| {
        let ratio = shown(solvers[index].over(floor), "×");
        format!("{} {ratio}", solvers[index].solver.name)
    });
    format!(
        "On {}, reading the matrix once takes {} a cell. The solvers take these multiples of \
         that time: {}.",
        ladder.group.scope(),
        shown(floor.ns_per_cell, " ns"),
        list(clauses),
    )
}

fn time_table(ladder: &Ladder) -> Table {
    let (floor, name) = (ladder.floor(), &ladder.group.part().reference);
    let reference = ladder.rungs.iter().find(|rung| rung.solver.name == *name);
    let reference = reference.unwrap_or(floor);
    let ratios = [
        format!("time / {}", floor.solver.name),
        format!("speed-up over {}", reference.solver.name),
    ];
    let mut table = Table::new(cells!["solver", "path", "ns per cell (timing)", ..ratios]);
    let ratio = |a: &Rung, b: &Rung| match a.solver.name == b.solver.name {
        true => "1".into(),
        false => shown(a.over(b), "×"),
    };
    for rung in &ladder.rungs {
        let (path, time) = (
            rung.solver.path.as_deref().unwrap_or(""),
            shown(rung.ns_per_cell, ""),
        );
        let ratios = [ratio(rung, floor), ratio(reference, rung)];
        table.row(cells![rung.solver.name, path, time, ..ratios]);
    }
    table
}

fn time_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    let inputs = ladder.group.cases.chunk_by(|a, b| a.input == b.input);
    let slices = inputs
        .flat_map(|cases| Slice::by_density(cases, usize::MAX))
        .collect_vec();
    let panels = slices.iter().take(PANELS).map(|slice| {
        let input = format!("{}, ", slice.cases[0].1.input);
        let mut panel = slice.panel(&input, Axis::log("ns per cell"));
        for Rung { solver, .. } in &ladder.rungs {
            let points = slice.points(|case| data.time_per_cell(case, solver).geometric_mean());
            panel = panel.line(&solver.name, Style::solver(data.run(), solver), points);
        }
        panel
    });
    let mut caption = "Time a cell, on a logarithmic scale. Lower is faster.".to_owned();
    if let left_out @ 1.. = slices.len().saturating_sub(PANELS) {
        caption += &format!(" summary.csv has {} more.", counted(left_out, "input"));
    }
    let name = &ladder.group.part().name;
    let title = format!("Solvers against the read pass, part {name}");
    let figure = Figure::timed(&format!("speed-{name}"), title);
    figure.caption(caption).panels(panels).share_y()
}

fn source(data: &Dataset, tally: &Tally) -> String {
    data.source_label(tally.count.metric, tally.source)
}

fn heading(data: &Dataset, tally: &Tally) -> String {
    format!("{} ({})", tally.count.name, source(data, tally))
}

fn counts_note(data: &Dataset, ladder: &Ladder) -> String {
    let mut note = "Counts are for 1,000 cells. They show what differs between solvers, which is \
        not proof of what causes the difference in time."
        .to_owned();
    let (tallies, all) = (ladder.tallies.iter(), ladder.group.cases.len());
    for tally in tallies.clone().filter(|tally| tally.cases < all) {
        let cases = counted(tally.cases, "configuration");
        note += &format!(" The {} cover {cases} only.", heading(data, tally));
    }
    let is_missing = |count: &Count| tallies.clone().all(|tally| tally.count != *count);
    if let Some(missing) = some(COUNTS.into_iter().filter(is_missing).map(|each| each.name)) {
        note += &format!(" Not measured in this part: {missing}.");
    }
    note
}

fn count_table(data: &Dataset, ladder: &Ladder) -> Table {
    let tallies = || ladder.tallies.iter();
    let mut table = Table::new(cells![
        "solver",
        ..tallies().map(|each| heading(data, each))
    ]);
    for (index, rung) in ladder
        .rungs
        .iter()
        .enumerate()
        .filter(|_| tallies().len() > 0)
    {
        let counts = tallies().map(|tally| shown(tally.at(index), ""));
        table.row(cells![rung.solver.name, ..counts]);
    }
    table
}

fn count_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    // One count alone is as clear in the table.
    let counts = ladder.tallies.iter().filter(|_| ladder.tallies.len() > 1);
    let solvers = ladder.rungs.iter().map(|rung| rung.solver).collect_vec();
    let panels = counts.map(|tally| {
        let value = |solver: &Solver| tally.at(solvers.iter().position(|&each| each == solver)?);
        let axis = Axis::linear("per 1,000 cells");
        solver_bars(data, &heading(data, tally), axis, &solvers, &value)
    });
    let name = &ladder.group.part().name;
    let title = format!("Counts from the slowest solver to the fastest, part {name}");
    Figure::new(
        &format!("speed-counts-{name}"),
        title,
        "named in each panel",
    )
    .caption("The table below has the values that are too small to see.")
    .panels(panels)
    .columns(2)
}

/// A sentence for each solver and the next faster one.
fn steps(data: &Dataset, ladder: &Ladder) -> Vec<String> {
    let step = |((from, slower), (to, faster)): ((usize, &Rung), (usize, &Rung))| {
        let gain = slower.over(faster)?;
        let changes = ladder.tallies.iter().filter_map(|tally| {
            let (ends, name, source) = (
                tally.change(from, to)?,
                tally.count.name,
                source(data, tally),
            );
            let (verb, [before, after]) = (
                if ends[1] < ends[0] { "fall" } else { "rise" },
                ends.map(number),
            );
            Some(format!("{name} {verb} from {before} to {after} ({source})"))
        });
        let counts = match some(changes) {
            Some(changes) => format!("For 1,000 cells, {changes}"),
            None => format!("No measured count clearly changes by more than {NOTABLE}×"),
        };
        let speed = match gain.above(1.0) {
            true => format!("{} faster", gain.show("×")),
            false => format!("no clear difference, {}", gain.show("×")),
        };
        let (from, to) = (&slower.solver.name, &faster.solver.name);
        Some(format!("From {from} to {to}: {speed}. {counts}."))
    };
    let pairs = ladder.solvers().into_iter().tuple_windows();
    pairs.filter_map(step).collect()
}
