//! Every solver against the read pass, and the counts behind each step towards it.

#[cfg(test)]
mod tests;

use maxsq_analysis::Dataset;
use maxsq_analysis::counts::COUNTS;
use maxsq_analysis::ladder::{Ladder, NOTABLE, Rung, Tally};
use maxsq_analysis::text::{counted, list, number};
use maxsq_record::{Source, metric};

use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::{Section, Table, shown};

/// The most parts that are shown, and the most panels in a figure.
const PARTS: usize = 8;
const PANELS: usize = 6;

/// No sections unless a part has timed a floor and a solver.
pub(crate) fn sections(data: &Dataset) -> Vec<Section> {
    let parts = data.run().experiment.parts.iter();
    let ladders: Vec<_> = parts
        .filter_map(|part| Ladder::of(data, part))
        .take(PARTS)
        .collect();
    let Some(first) = ladders.first() else {
        return Vec::new();
    };
    let mut section = Section::open("Against the read pass");
    section.opening(headline(first)).lead(time_figure(data, first)).table(time_table(first)).paragraph(
        "The read pass reads every byte of the matrix once, on one thread, and solves nothing. A solver \
         can beat it only by skipping cells, by taking packed input (an eighth of the bytes; packing \
         is not timed) or with more threads. Times are geometric means over configurations, and \
         counts plain means; brackets hold 95% intervals over seeds.",
    );
    let mut sections = vec![section];
    for (index, ladder) in ladders.iter().enumerate() {
        let mut section = Section::new(format!(
            "Against the read pass: {} ({})",
            ladder.group.part().name,
            ladder.group.scope()
        ));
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
        "On {}, reading the matrix once takes {} a cell. The solvers take these multiples of that time: {}.",
        ladder.group.scope(),
        shown(floor.ns_per_cell, " ns"),
        list(clauses),
    )
}

fn time_table(ladder: &Ladder) -> Table {
    let reference = ladder
        .rungs
        .iter()
        .find(|rung| rung.solver.name == ladder.group.part().reference);
    let reference = reference.unwrap_or(ladder.floor());
    let mut table = Table::new([
        "solver",
        "path",
        "ns per cell (timing)",
        &format!("time / {}", ladder.floor().solver.name),
        &format!("speed-up over {}", reference.solver.name),
    ]);
    let ratio = |a: &Rung, b: &Rung| match a.solver.name == b.solver.name {
        true => "1".into(),
        false => shown(a.over(b), "×"),
    };
    for rung in &ladder.rungs {
        table.row([
            rung.solver.name.clone(),
            rung.solver.path.clone().unwrap_or_default(),
            shown(rung.ns_per_cell, ""),
            ratio(rung, ladder.floor()),
            ratio(reference, rung),
        ]);
    }
    table
}

fn time_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    let groups = ladder
        .group
        .cases
        .chunk_by(|a, b| (&a.input, a.size) == (&b.input, b.size));
    let left_out = groups.clone().count().saturating_sub(PANELS);
    let panels = groups.take(PANELS).map(|cases| {
        let title = format!("{}, {}", cases[0].input, cases[0].size);
        let panel = Panel::new(title, Axis::linear("density"), Axis::log("ns per cell"));
        ladder
            .rungs
            .iter()
            .fold(panel, |panel, Rung { solver, .. }| {
                let points = cases.iter().map(|case| {
                    let time = data.per_cell(case, &solver.name, Source::Native, metric::WALL_NS);
                    (case.density, time.geometric_mean())
                });
                panel.line(&solver.name, Style::solver(data.run(), solver), points)
            })
    });
    let mut caption = "Time a cell, on a logarithmic scale. Lower is faster.".to_owned();
    if left_out > 0 {
        caption += &format!(" summary.csv has {} more.", counted(left_out, "input"));
    }
    let name = &ladder.group.part().name;
    let title = format!("Solvers against the read pass, part {name}");
    let source = data.source_label(metric::WALL_NS, Source::Native);
    Figure::new(&format!("speed-{name}"), title, source)
        .caption(caption)
        .panels(panels)
        .share_y()
}

fn source(data: &Dataset, tally: &Tally) -> String {
    data.source_label(tally.count.metric, tally.source)
}

fn counts_note(data: &Dataset, ladder: &Ladder) -> String {
    let mut note = "Counts are for 1,000 cells. They show what differs between solvers, which is \
                    not proof of what causes the difference in time."
        .to_owned();
    for tally in ladder
        .tallies
        .iter()
        .filter(|tally| tally.cases < ladder.group.cases.len())
    {
        let (source, cases) = (source(data, tally), counted(tally.cases, "configuration"));
        note += &format!(" The {} ({source}) cover {cases} only.", tally.count.name);
    }
    let missing: Vec<_> = COUNTS
        .iter()
        .filter(|event| ladder.tallies.iter().all(|tally| tally.count != **event))
        .map(|event| event.name)
        .collect();
    if !missing.is_empty() {
        note += &format!(" Not measured in this part: {}.", list(missing));
    }
    note
}

fn count_table(data: &Dataset, ladder: &Ladder) -> Table {
    let heading = |tally: &Tally| format!("{} ({})", tally.count.name, source(data, tally));
    let mut table = Table::new(
        ["solver".into()]
            .into_iter()
            .chain(ladder.tallies.iter().map(heading)),
    );
    for (index, rung) in ladder
        .rungs
        .iter()
        .enumerate()
        .filter(|_| !ladder.tallies.is_empty())
    {
        let cells = ladder
            .tallies
            .iter()
            .map(|tally| shown(tally.at(index), ""));
        table.row([rung.solver.name.clone()].into_iter().chain(cells));
    }
    table
}

fn count_figure(data: &Dataset, ladder: &Ladder) -> Figure {
    // One count alone is as clear in the table.
    let counts = ladder.tallies.iter().filter(|_| ladder.tallies.len() > 1);
    let panels = counts.map(|tally| {
        let names = ladder.rungs.iter().map(|rung| &rung.solver.name);
        let title = format!("{} ({})", tally.count.name, source(data, tally));
        let axis = Axis::linear("per 1,000 cells").including(0.0);
        let values = (0..ladder.rungs.len()).map(|rung| tally.at(rung));
        let rungs = ladder.rungs.iter();
        let colours = rungs.map(|rung| Colour::solver(data.run(), rung.solver));
        Panel::bars(title, names, axis).coloured(colours.zip(values))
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
    let step = |pair: &[(usize, &Rung)]| {
        let [(from, slower), (to, faster)] = *pair else {
            return None;
        };
        let gain = slower.over(faster)?;
        let changes = ladder.tallies.iter().filter_map(|tally| {
            let [before, after] = tally.change(from, to)?;
            let verb = if after < before { "fall" } else { "rise" };
            Some(format!(
                "{} {verb} from {} to {} ({})",
                tally.count.name,
                number(before),
                number(after),
                source(data, tally)
            ))
        });
        let changes: Vec<_> = changes.collect();
        let counts = match changes.is_empty() {
            true => format!("No measured count clearly changes by more than {NOTABLE}×"),
            false => format!("For 1,000 cells, {}", list(changes)),
        };
        let speed = match gain.above(1.0) {
            true => format!("{} faster", gain.show("×")),
            false => format!("no clear difference, {}", gain.show("×")),
        };
        Some(format!(
            "From {} to {}: {speed}. {counts}.",
            slower.solver.name, faster.solver.name
        ))
    };
    ladder.solvers().windows(2).filter_map(step).collect()
}
