//! The cache model's figures: misses by operand, and miss-ratio curves.

use itertools::Itertools;
use maxsq_analysis::{Case, Dataset, Estimate, Group, spread, text};
use maxsq_record::metric::{self, L1D_MISSES};
use maxsq_record::{Solver, Source};
use maxsq_report::chart::{Axis, Colour, Figure, Panel, Style};
use maxsq_report::document::Section;
use maxsq_report::machine::byte_axis;

use super::closed_form;
use super::traced::{Traced, with_own_curve};

/// Fewer misses per cell would be drawn as a sliver that looks like more.
const VISIBLE: f64 = 1e-4;
const MOST_WIDTHS: usize = 9;
/// Rings get a shade for each doubling of their rows, up to this many.
const RING_SHADES: usize = 12;
/// Curves are looked for at cache sizes from 1 KiB, doubling this often.
const CURVE_POINTS: u32 = 20;

/// One bar of misses by operand.
struct Bar<'a> {
    name: String,
    case: &'a Case,
    solver: &'a Solver,
}

pub(super) fn add(section: &mut Section, data: &Dataset) {
    let parts: Vec<Traced> = Group::random(data).filter_map(Traced::of).collect();
    // Reversed, so that the first part wins a tie.
    let Some(widths) = parts.iter().rev().max_by_key(|each| each.group.cases.len()) else {
        return;
    };
    let layouts = parts
        .iter()
        .rev()
        .filter(|each| each.strided_solvers() > 0)
        .max_by_key(|each| each.strided_solvers());
    let rings = parts.iter().find(|each| each.has_several_rings());
    let shown: Vec<&Traced> = [Some(widths), layouts, rings]
        .into_iter()
        .flatten()
        .unique_by(|each| &each.group.part().name)
        .collect();

    let source = data.source_label(L1D_MISSES, Source::Model);
    section.figure(
        Figure::new("misses-by-operand", "L1 misses by operand", &source)
            .caption(format!(
                "Operands with under {VISIBLE} misses per cell are left out."
            ))
            .panels(operands_by_width(widths))
            .panel(operands_by_solver(layouts.unwrap_or(widths))),
    );
    section.figure(
        Figure::new("miss-ratio-curves", "Miss ratio by cache size", &source)
            .caption(
                "Each point is a single eight-way cache of that size. A curve drops where \
                 something that is reused begins to fit.",
            )
            .panels(shown.iter().map(|traced| curves(traced)))
            .columns(2),
    );
    for traced in shown {
        if traced.group.cases.len() > 1 {
            section.figure(closed_form::figure(traced).unless_flat());
        }
    }
}

/// For the first solver that has a whole table.
fn operands_by_width(traced: &Traced) -> Option<Panel> {
    let solver = traced
        .solvers
        .iter()
        .find(|solver| solver.table.is_some())?;
    let bars: Vec<Bar> = spread(&traced.group.cases, MOST_WIDTHS)
        .into_iter()
        .map(|case| Bar {
            name: format!("{} columns", text::count(case.size.cols)),
            case,
            solver,
        })
        .collect();
    Some(operands(
        traced,
        &format!("{} by width", solver.name),
        &bars,
    ))
}

fn operands_by_solver(traced: &Traced) -> Panel {
    let case = traced.largest();
    let bars: Vec<Bar> = traced
        .solvers
        .iter()
        .map(|solver| Bar {
            name: solver.name.clone(),
            case,
            solver,
        })
        .collect();
    operands(traced, &case.label(), &bars)
}

fn operands(traced: &Traced, title: &str, bars: &[Bar]) -> Panel {
    let names = bars.iter().map(|bar| &bar.name);
    let mut panel = Panel::bars(title, names, Axis::linear("L1 misses per cell"));
    for (index, operand) in metric::OPERANDS.into_iter().enumerate() {
        let metric = metric::by_operand(L1D_MISSES, operand);
        let mut lengths = Vec::new();
        for bar in bars {
            let misses = traced.value(bar.case, bar.solver, &metric);
            lengths.push(
                misses
                    .filter(|&misses| misses >= VISIBLE)
                    .map(Estimate::exact),
            );
        }
        panel = panel.stacked(operand, Colour::nth(index), &lengths);
    }
    panel
}

fn curves(traced: &Traced) -> Panel {
    let case = traced.largest();
    let y = Axis::from_zero("misses per access");
    let mut panel = Panel::new(case.label(), byte_axis("cache size", 10, 4), y);
    for solver in with_own_curve(&traced.solvers) {
        let accesses = traced.value(case, solver, metric::ACCESSES);
        let mut points = Vec::new();
        for doublings in 0..CURVE_POINTS {
            let kib: u64 = 1 << doublings;
            if let Some(misses) = traced.value(case, solver, &metric::misses_at(kib))
                && let Some(accesses) = accesses
            {
                points.push(((kib << 10) as f64, Some(Estimate::exact(misses / accesses))));
            }
        }
        let mut style = Style::solver(traced.group.data.run(), solver);
        if let Some(rows) = solver.ring {
            let doublings = rows.max(1).ilog2() as usize;
            style.colour = Colour::ordered(doublings.min(RING_SHADES - 1), RING_SHADES);
        }
        panel = panel.line(&solver.name, style, points);
    }
    panel
}
