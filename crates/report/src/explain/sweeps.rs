//! Time and misses as a ring grows or entries move apart: the same instructions at other addresses.

use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::{Case, Dataset, Evidence, Group, spread, text};
use maxsq_record::{Factor, Solver, Source, metric};

use super::{miss_axis, sources};
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::Section;

/// A factor with several levels.
struct Sweep {
    factor: Factor,
    name: &'static str,
    title: &'static str,
    axis: &'static str,
    level: fn(&Solver, &Case) -> Option<u64>,
}

const SWEEPS: [Sweep; 2] = [
    Sweep {
        factor: Factor::Ring,
        name: "ring",
        title: "The same instructions on a ring of table rows, up to the whole table",
        axis: "rows in the ring",
        level: |solver, case| Some(solver.ring.unwrap_or(u64::MAX).min(case.size.rows + 1)),
    },
    Sweep {
        factor: Factor::Spacing,
        name: "spacing",
        title: "The same instructions, with misses forced by spacing the entries",
        axis: "spacing, in entries",
        level: |solver, _| solver.spacing,
    },
];

/// The sets of three or more solvers that are the same but for the sweep's factor.
fn series<'a>(sweep: &Sweep, group: &Group<'a>) -> Vec<Vec<&'a Solver>> {
    let mut series: Vec<Vec<&Solver>> = Vec::new();
    for solver in group.data.solvers(group.part()) {
        match series
            .iter_mut()
            .find(|known| known[0].is_same_but(solver, &[sweep.factor]))
        {
            Some(known) => known.push(solver),
            None => series.push(vec![solver]),
        }
    }
    series.retain(|solvers| solvers.len() > 2);
    series
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    for sweep in &SWEEPS {
        let found = Group::random(data).map(|group| (series(sweep, &group), group));
        if let Some((series, group)) = found
            .filter(|(series, _)| !series.is_empty())
            .max_by_key(|(series, _)| series.concat().len())
        {
            section.figure(figure(sweep, &group, &series));
        }
    }
}

fn figure(sweep: &Sweep, group: &Group, series: &[Vec<&Solver>]) -> Figure {
    let (data, size) = (group.data, group.cases[group.cases.len() - 1].size);
    let cases: Vec<&Case> = group
        .cases
        .iter()
        .copied()
        .filter(|case| case.size == size)
        .collect();
    let level = |solver: &Solver| Some((sweep.level)(solver, cases[0])? as f64);
    let axis =
        Axis::log(sweep.axis).ticks(series.iter().flatten().filter_map(|solver| level(solver)));
    let draw = |mut panel: Panel, source: Source, metric: &str| {
        for (index, case) in spread(&cases, 3).into_iter().enumerate() {
            for solvers in series {
                let first = solvers[0];
                let ring = first
                    .ring
                    .filter(|_| sweep.factor != Factor::Ring)
                    .map(|rows| format!(" on a ring of {rows}"));
                let name = format!(
                    "{}{}, density {}",
                    first.base,
                    ring.unwrap_or_default(),
                    text::density(case.density)
                );
                let points = solvers.iter().filter_map(|solver| {
                    Some((
                        level(solver)?,
                        data.per_cell(case, &solver.name, source, metric).level(),
                    ))
                });
                panel = panel.line(
                    &name,
                    Style::new(Colour::solver(data.run(), first)).variant(index),
                    points,
                );
            }
        }
        panel
    };
    let time = Panel::new(
        "Time",
        axis.clone(),
        Axis::linear("ns per cell").including(0.0),
    );
    let (mut panels, mut labels) = (
        vec![draw(time, Source::Native, metric::WALL_NS)],
        vec![Evidence::Timing.label().to_string()],
    );
    for (metric, level) in LEVELS {
        if let Some(source) = data.best_source(&group.part().name, metric) {
            let title = format!("{level} misses, {}", Evidence::of(metric, source).label());
            labels.push(data.source_label(metric, source));
            panels.push(draw(
                Panel::new(title, axis.clone(), miss_axis()),
                source,
                metric,
            ));
        }
    }
    Figure::new(
        sweep.name,
        format!("{}, {size}", sweep.title),
        sources(labels),
    )
    .columns(if panels.len() == 3 { 3 } else { 2 })
    .panels(panels)
}
