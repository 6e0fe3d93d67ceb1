//! Time and misses as a ring grows or entries move apart: the same instructions at other addresses.

use itertools::iproduct;
use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::{Case, Dataset, Evidence, Group, clustered, spread, text};
use maxsq_record::{Factor, Solver, Source, metric};

use super::sources;
use maxsq_report::cells;
use maxsq_report::chart::{Axis, Colour, Figure, Panel, Style};
use maxsq_report::document::Section;
use maxsq_report::miss_axis;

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
    let is_alike = |one: &&Solver, other: &&Solver| one.is_same_but(other, &[sweep.factor]);
    let mut series = clustered(group.solvers(), is_alike);
    series.retain(|solvers| solvers.len() > 2);
    series
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    for sweep in &SWEEPS {
        let found = Group::random(data).map(|group| (series(sweep, &group), group));
        let found = found.filter(|(series, _)| !series.is_empty());
        if let Some((series, group)) = found.max_by_key(|(series, _)| series.concat().len()) {
            section.figure(figure(sweep, &group, &series));
        }
    }
}

fn figure(sweep: &Sweep, group: &Group, series: &[Vec<&Solver>]) -> Figure {
    let (data, size) = (group.data, group.cases[group.cases.len() - 1].size);
    let cases = spread(group.cases.iter().filter(|case| case.size == size), 3);
    let level = |solver: &&Solver| Some((sweep.level)(solver, cases[0])? as f64);
    let axis = Axis::log(sweep.axis).ticks(series.iter().flatten().filter_map(level));
    let draw = |title: &str, y: Axis, source: Source, metric: &str| {
        let mut panel = Panel::new(title, axis.clone(), y);
        for ((index, case), solvers) in iproduct!(cases.iter().enumerate(), series) {
            let (first, density) = (solvers[0], text::density(case.density));
            let ring = first.ring.filter(|_| sweep.factor != Factor::Ring);
            let name = cells![first.base, ..ring].join(" on a ring of ");
            let value = |solver: &Solver| data.per_cell(case, &solver.name, source, metric).level();
            let points = solvers
                .iter()
                .filter_map(|each| Some((level(each)?, value(each))));
            let style = Style::new(Colour::solver(data.run(), first)).variant(index);
            panel = panel.line(&format!("{name}, density {density}"), style, points);
        }
        panel
    };
    let time = Axis::from_zero("ns per cell");
    let mut panels = vec![draw("Time", time, Source::Native, metric::WALL_NS)];
    let mut labels = cells![Evidence::Timing.label()];
    for (metric, level) in LEVELS {
        if let Some(source) = data.best_source(&group.part().name, metric) {
            let title = format!("{level} misses, {}", Evidence::of(metric, source).label());
            labels.push(data.source_label(metric, source));
            panels.push(draw(&title, miss_axis(), source, metric));
        }
    }
    let title = format!("{}, {size}", sweep.title);
    Figure::new(sweep.name, title, sources(labels)).panels(panels)
}
