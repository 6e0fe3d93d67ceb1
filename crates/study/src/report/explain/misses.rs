//! The cache model's figures: misses by operand, miss-ratio curves, and the closed form.

use std::iter::zip;

use itertools::{Itertools, chain};
use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::{Case, Dataset, Estimate, Evidence, Group, spread, text, uncovered};
use maxsq_record::metric::{self, L1D_MISSES};
use maxsq_record::{Factor, Layout, Solver, Source};

use super::sources;
use maxsq_report::cells;
use maxsq_report::chart::{Axis, Colour, Figure, Marker, Panel, Style};
use maxsq_report::document::Section;
use maxsq_report::machine::byte_axis;
use maxsq_report::miss_axis;

const MOST_SOLVERS: usize = 9;
const MOST_WIDTHS: usize = 60;
/// Fewer misses per cell would be drawn as a sliver that looks like more.
const VISIBLE: f64 = 1e-4;

/// The cases of one part that the model traced, at one density and in order of width.
struct Traced<'a> {
    group: Group<'a>,
    solvers: Vec<&'a Solver>,
}

impl<'a> Traced<'a> {
    fn of(group: Group<'a>) -> Option<Self> {
        let (data, all) = (group.data, group.solvers());
        let is_traced =
            |case: &Case, solver: &Solver| data.was_run(case, &solver.name, Source::Model);
        let group = group.only(|case| all.iter().any(|solver| is_traced(case, solver)))?;
        let mut cases = group.nearest_half().cases;
        cases.sort_by_key(|case| (case.size.cols, case.size.rows));
        cases.dedup_by_key(|case| case.size.cols);
        let traced = all.into_iter().filter(|solver| is_traced(cases[0], solver));
        // New, reused and huge tables are one and the same to the model.
        let mut solvers = uncovered(traced, |a, b| {
            a.is_same_but(b, &[Factor::Table, Factor::Heap])
        });
        solvers.truncate(MOST_SOLVERS);
        let group = Group::new(data, spread(cases, MOST_WIDTHS))?;
        Some(Self { group, solvers })
    }

    fn largest(&self) -> &'a Case {
        let largest = self.group.cases.iter().max_by_key(|case| case.size.cells());
        largest.expect("a group has a case")
    }

    fn value(&self, case: &Case, solver: &Solver, metric: &str) -> Option<f64> {
        let data = self.group.data;
        Some(
            data.per_cell(case, &solver.name, Source::Model, metric)
                .mean()?
                .value,
        )
    }

    fn count(&self, wanted: impl Fn(&Solver) -> bool) -> usize {
        self.solvers.iter().filter(|solver| wanted(solver)).count()
    }

    fn strided(&self) -> usize {
        self.count(|solver| solver.layout == Layout::Strided)
    }
}

/// A matched walk down columns would draw the same curve as one along rows.
fn is_distinct(solver: &&&Solver) -> bool {
    solver.layout != Layout::ColMajor
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    let all: Vec<Traced> = Group::random(data).filter_map(Traced::of).collect();
    let Some(widths) = all.iter().rev().max_by_key(|each| each.group.cases.len()) else {
        return;
    };
    let layouts = all.iter().filter(|each| each.strided() > 0);
    let layouts = layouts.rev().max_by_key(|each| each.strided());
    let is_ring = |solver: &Solver| solver.ring.is_some() && solver.spacing.is_none();
    let rings = all.iter().find(|each| each.count(is_ring) > 1);
    let source = data.source_label(L1D_MISSES, Source::Model);

    let tabled = widths.solvers.iter().find(|solver| solver.table.is_some());
    let by_width = tabled.map(|&solver| {
        let row = |case: &&'_ Case| format!("{} columns", text::count(case.size.cols));
        let rows = spread(&widths.group.cases, 9)
            .into_iter()
            .map(|case| (row(case), *case, solver));
        operands(widths, &format!("{} by width", solver.name), rows.collect())
    });
    let (traced, case) = (
        layouts.unwrap_or(widths),
        layouts.unwrap_or(widths).largest(),
    );
    let rows = traced
        .solvers
        .iter()
        .map(|&each| (each.name.clone(), case, each));
    let by_solver = operands(traced, &case.label(), rows.collect());
    let caption = format!("Operands with under {VISIBLE} misses per cell are left out.");
    let figure = Figure::new("misses-by-operand", "L1 misses by operand", &source);
    section.figure(figure.caption(caption).panels(by_width).panel(by_solver));

    let shown = chain![[widths], layouts, rings].unique_by(|each| &each.group.part().name);
    let figure = Figure::new("miss-ratio-curves", "Miss ratio by cache size", &source).caption(
        "Each point is a single eight-way cache of that size. A curve drops where something that \
         is reused begins to fit.",
    );
    section.figure(figure.panels(shown.clone().map(curves)).columns(2));
    for traced in shown.filter(|traced| traced.group.cases.len() > 1) {
        section.figure(closed_form(traced));
    }
}

fn operands(traced: &Traced, title: &str, rows: Vec<(String, &Case, &Solver)>) -> Panel {
    let names = rows.iter().map(|(name, ..)| name);
    let mut panel = Panel::bars(title, names, Axis::linear("L1 misses per cell"));
    for (index, operand) in metric::OPERANDS.into_iter().enumerate() {
        let metric = metric::by_operand(L1D_MISSES, operand);
        let values = rows
            .iter()
            .map(|(_, case, solver)| traced.value(case, solver, &metric));
        let values = values.map(|each| {
            each.filter(|&misses| misses >= VISIBLE)
                .map(Estimate::exact)
        });
        panel = panel.stacked(operand, Colour::nth(index), &values.collect_vec());
    }
    panel
}

fn curves(traced: &Traced) -> Panel {
    let (run, case) = (traced.group.data.run(), traced.largest());
    let y = Axis::from_zero("misses per access");
    let mut panel = Panel::new(case.label(), byte_axis("cache size", 10, 4), y);
    for solver in traced.solvers.iter().filter(is_distinct) {
        let value = |metric: &str| traced.value(case, solver, metric);
        let points = (0..20).map(|power| 1 << power).filter_map(|kib: u64| {
            let ratio = value(&metric::misses_at(kib))? / value(metric::ACCESSES)?;
            Some(((kib << 10) as f64, Some(Estimate::exact(ratio))))
        });
        let mut style = Style::solver(run, solver);
        if let Some(ring) = solver.ring {
            style.colour = Colour::ordered(ring.max(1).ilog2().min(11) as usize, 12);
        }
        panel = panel.line(&solver.name, style, points);
    }
    panel
}

/// The closed form as lines, under the points of every source that counted, and the time beside.
fn closed_form(traced: &Traced) -> Figure {
    let (data, cases) = (traced.group.data, &traced.group.cases);
    let widths = cases.iter().map(|case| case.size.cols);
    // A power of two and its neighbours would fall on one spot of a scale.
    let (axis, places): (_, Vec<u64>) = match cases.len() as u64 {
        few @ ..=5 => (Axis::categories("columns", widths), (0..few).collect()),
        _ => (Axis::log("columns"), widths.collect()),
    };
    let along = || zip(places.iter().map(|&x| x as f64), cases);
    let points = |solver: &Solver, source, metric| {
        Vec::from_iter(
            along().map(|(x, case)| (x, data.per_cell(case, &solver.name, source, metric).level())),
        )
    };
    let (mut labels, mut panels) = (cells![Evidence::Timing.label()], Vec::new());
    for (misses, level) in LEVELS {
        // On a linear axis a strided walk would flatten the steps of the others.
        let scale = match misses == L1D_MISSES && traced.strided() > 0 {
            true => Axis::log("misses per cell"),
            false => miss_axis(),
        };
        let mut panel = Panel::new(format!("Misses, {level}"), axis.clone(), scale);
        for solver in traced.solvers.iter().filter(is_distinct) {
            let (style, form) = (
                Style::solver(data.run(), solver),
                metric::closed_form(misses),
            );
            let predicted =
                along().filter_map(|(x, case)| Some((x, traced.value(case, solver, &form)?)));
            panel = panel.curve("", style, predicted);
            // The most direct source is drawn last, so that it shows where they agree.
            for source in Source::ALL.into_iter().rev() {
                let (name, style) = match source {
                    Source::Model => (String::new(), style),
                    Source::Valgrind => ("Valgrind".into(), Style::new(Colour::BLACK).hollow()),
                    Source::Native => (
                        format!("{}, hardware", solver.name),
                        style.marker(Marker::Star),
                    ),
                };
                let points = points(solver, source, misses);
                if points.iter().any(|point| point.1.is_some()) {
                    labels.push(data.source_label(misses, source));
                    panel = panel.points(&name, style, points);
                }
            }
        }
        panels.push(panel);
    }
    let mut time = Panel::new("Time", axis, Axis::from_zero("ns per cell"));
    for solver in traced
        .group
        .solvers()
        .iter()
        .filter(is_distinct)
        .take(MOST_SOLVERS)
    {
        let points = points(solver, Source::Native, metric::WALL_NS);
        time = time.line(&solver.name, Style::solver(data.run(), solver), points);
    }
    let (part, density) = (&traced.group.part().name, text::density(cases[0].density));
    let title = format!("The closed form over counted misses: part {part}, density {density}");
    Figure::new(&format!("closed form {part}"), title, sources(labels))
        .caption(
            "In the panels of misses, lines join the closed form's values and coloured points \
             are the cache model's. Where solvers miss alike, one hides the other.",
        )
        .panels(panels)
        .panel(time)
        .columns(2)
}
