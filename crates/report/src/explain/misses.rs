//! The cache model's figures: misses by operand, miss-ratio curves, and the closed form.

use maxsq_analysis::counts::LEVELS;
use maxsq_analysis::{Case, Dataset, Evidence, Group, spread, text};
use maxsq_record::metric::{self, L1D_MISSES};
use maxsq_record::{Factor, Layout, Solver, Source};

use super::sources;
use crate::chart::{Axis, Colour, Figure, Panel, Style};
use crate::document::Section;

const MOST_SOLVERS: usize = 9;
const MOST_WIDTHS: usize = 60;
/// Fewer misses per cell would be drawn as a sliver that looks like more.
const VISIBLE: f64 = 1e-4;

/// The cases of one part that the model traced, at one density and in order of width.
struct Traced<'a> {
    group: Group<'a>,
    solvers: Vec<&'a Solver>,
    cases: Vec<&'a Case>,
}

impl<'a> Traced<'a> {
    fn of(group: Group<'a>) -> Option<Self> {
        let all = group.data.solvers(group.part());
        let is_traced =
            |case: &Case, solver: &Solver| group.data.was_run(case, &solver.name, Source::Model);
        let mut cases: Vec<&Case> = group
            .cases
            .iter()
            .copied()
            .filter(|case| all.iter().any(|solver| is_traced(case, solver)))
            .collect();
        let density = cases
            .iter()
            .map(|case| case.density)
            .min_by(|a, b| (a - 0.5).abs().total_cmp(&(b - 0.5).abs()))?;
        cases.retain(|case| case.density == density);
        cases.sort_by_key(|case| (case.size.cols, case.size.rows));
        cases.dedup_by_key(|case| case.size.cols);
        // New, reused and huge tables are one and the same to the model.
        let mut solvers: Vec<&Solver> = Vec::new();
        for &solver in all.iter().filter(|solver| is_traced(cases[0], solver)) {
            if solvers.len() < MOST_SOLVERS
                && solvers
                    .iter()
                    .all(|known| !known.is_same_but(solver, &[Factor::Table, Factor::Heap]))
            {
                solvers.push(solver);
            }
        }
        Some(Self {
            cases: spread(&cases, MOST_WIDTHS),
            solvers,
            group,
        })
    }

    fn largest(&self) -> &'a Case {
        self.cases
            .iter()
            .copied()
            .max_by_key(|case| case.size.cells())
            .unwrap_or(self.cases[0])
    }

    fn value(&self, case: &Case, solver: &Solver, metric: &str) -> Option<f64> {
        Some(
            self.group
                .data
                .per_cell(case, &solver.name, Source::Model, metric)
                .mean()?
                .value,
        )
    }

    fn strided(&self) -> usize {
        self.solvers
            .iter()
            .filter(|solver| solver.layout == Layout::Strided)
            .count()
    }
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    let traced: Vec<Traced> = Group::random(data).filter_map(Traced::of).collect();
    let Some(widths) = traced.iter().rev().max_by_key(|traced| traced.cases.len()) else {
        return;
    };
    let layouts = traced
        .iter()
        .rev()
        .max_by_key(|traced| traced.strided())
        .filter(|traced| traced.strided() > 0);
    let rings = traced.iter().find(|traced| {
        traced
            .solvers
            .iter()
            .filter(|solver| solver.ring.is_some() && solver.spacing.is_none())
            .count()
            > 1
    });
    let source = data.source_label(L1D_MISSES, Source::Model);

    let by_width = widths
        .solvers
        .iter()
        .find(|solver| solver.table.is_some())
        .map(|&solver| {
            let rows = spread(&widths.cases, 9).into_iter().map(|case| {
                (
                    format!("{} columns", text::count(case.size.cols)),
                    case,
                    solver,
                )
            });
            operands(widths, format!("{} by width", solver.name), rows.collect())
        });
    let by_solver = [layouts.unwrap_or(widths)].map(|traced| {
        let rows = traced
            .solvers
            .iter()
            .map(|&solver| (solver.name.clone(), traced.largest(), solver));
        operands(traced, traced.largest().label(), rows.collect())
    });
    let figure = Figure::new("misses-by-operand", "L1 misses by operand", &source).caption(
        format!("Operands with under {VISIBLE} misses per cell are left out."),
    );
    section.figure(figure.panels(by_width.into_iter().chain(by_solver)));

    let mut shown = vec![widths];
    for other in [layouts, rings].into_iter().flatten() {
        if shown.iter().all(|traced| !std::ptr::eq(*traced, other)) {
            shown.push(other);
        }
    }
    let figure = Figure::new("miss-ratio-curves", "Miss ratio by cache size", &source)
        .caption("Each point is a single eight-way cache of that size. A curve drops where something that is reused begins to fit.");
    section.figure(
        figure
            .panels(shown.iter().map(|traced| curves(traced)))
            .columns(shown.len().min(2)),
    );
    for traced in shown.into_iter().filter(|traced| traced.cases.len() > 1) {
        section.figure(closed_form(traced));
    }
}

fn operands(traced: &Traced, title: String, rows: Vec<(String, &Case, &Solver)>) -> Panel {
    let mut panel = Panel::bars(
        title,
        rows.iter().map(|row| &row.0),
        Axis::linear("L1 misses per cell"),
    );
    for (index, operand) in metric::OPERANDS.into_iter().enumerate() {
        let metric = metric::by_operand(L1D_MISSES, operand);
        let values = rows.iter().map(|(_, case, solver)| {
            traced
                .value(case, solver, &metric)
                .filter(|&misses| misses >= VISIBLE)
                .map(maxsq_analysis::Estimate::exact)
        });
        panel = panel.stacked(operand, Colour::nth(index), values);
    }
    panel
}

fn curves(traced: &Traced) -> Panel {
    let (run, case) = (traced.group.data.run(), traced.largest());
    let sizes: Vec<u64> = (0..20)
        .map(|power| 1 << power)
        .filter(|&kib| {
            traced.group.data.has(
                &traced.group.part().name,
                Source::Model,
                &metric::misses_at(kib),
            )
        })
        .collect();
    let ticks = sizes
        .iter()
        .step_by(4)
        .map(|&kib| (kib as f64, text::bytes(kib << 10)));
    let mut panel = Panel::new(
        case.label(),
        Axis::log("cache size").named_ticks(ticks),
        Axis::linear("misses per access").including(0.0),
    );
    // A matched walk down columns draws the same curve as one along rows.
    for solver in traced
        .solvers
        .iter()
        .filter(|solver| solver.layout != Layout::ColMajor)
    {
        let ratio = |kib| {
            Some(
                traced.value(case, solver, &metric::misses_at(kib))?
                    / traced.value(case, solver, metric::ACCESSES)?,
            )
        };
        let points = sizes
            .iter()
            .map(|&kib| (kib as f64, ratio(kib).map(maxsq_analysis::Estimate::exact)));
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
    let (data, cases) = (traced.group.data, &traced.cases);
    let widths: Vec<f64> = cases.iter().map(|case| case.size.cols as f64).collect();
    // A power of two and its neighbours would fall on one spot of a scale.
    let (axis, places) = match cases.len() {
        ..=5 => (
            Axis::categories("columns", cases.iter().map(|case| case.size.cols)),
            (0..cases.len()).map(|index| index as f64).collect(),
        ),
        _ => (Axis::log("columns"), widths),
    };
    let along = || places.iter().copied().zip(cases);
    let solvers: Vec<_> = traced
        .solvers
        .iter()
        .filter(|solver| solver.layout != Layout::ColMajor)
        .collect();
    let mut labels = vec![Evidence::Timing.label().to_string()];
    let mut panels = Vec::new();
    for (misses, level) in LEVELS {
        // On a linear axis a strided walk would flatten the steps of the others.
        let scale = match misses == L1D_MISSES && traced.strided() > 0 {
            true => Axis::log("misses per cell"),
            false => super::miss_axis(),
        };
        let mut panel = Panel::new(format!("Misses, {level}"), axis.clone(), scale);
        for solver in &solvers {
            let style = Style::solver(data.run(), solver);
            let predicted = along().filter_map(|(x, case)| {
                Some((x, traced.value(case, solver, &metric::closed_form(misses))?))
            });
            panel = panel.curve("", style, predicted);
            // The most direct source is drawn last, so that it shows where they agree.
            for source in Source::ALL.into_iter().rev() {
                let points: Vec<_> = along()
                    .map(|(x, case)| (x, data.per_cell(case, &solver.name, source, misses).level()))
                    .collect();
                if points.iter().any(|point| point.1.is_some()) {
                    labels.push(data.source_label(misses, source));
                    panel = match source {
                        Source::Model => panel.points("", style, points),
                        Source::Valgrind => {
                            panel.points("Valgrind", Style::new(Colour::BLACK).hollow(), points)
                        }
                        Source::Native => panel.points(
                            &format!("{}, hardware", solver.name),
                            style.marker(crate::chart::Marker::Star),
                            points,
                        ),
                    };
                }
            }
        }
        panels.push(panel);
    }
    let mut time = Panel::new("Time", axis, Axis::linear("ns per cell").including(0.0));
    for solver in data
        .solvers(traced.group.part())
        .into_iter()
        .filter(|solver| solver.layout != Layout::ColMajor && solver.twin_of.is_none())
        .take(MOST_SOLVERS)
    {
        let points = along().map(|(x, case)| {
            (
                x,
                data.per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
                    .level(),
            )
        });
        time = time.line(&solver.name, Style::solver(data.run(), solver), points);
    }
    let part = &traced.group.part().name;
    let title = format!(
        "The closed form over counted misses: part {part}, density {}",
        text::density(cases[0].density)
    );
    Figure::new(&format!("closed form {part}"), title, sources(labels))
        .caption("In the panels of misses, lines join the closed form's values and coloured points are the cache model's. Where solvers miss alike, one hides the other.")
        .panels(panels)
        .panel(time)
        .columns(2)
}
