//! The solvers' times: against size, and on the edge cases.

use std::iter::zip;

use maxsq_analysis::stats::{exp, ln};
use maxsq_analysis::{Case, Estimate, text};
use maxsq_record::{Run, Size, Solver};
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use maxsq_report::general::size_axis;

use super::{Grid, PAPER, figure};
use crate::paper::Contest;
use crate::stated::STATED;

/// Each density has a line for each of two solvers.
const MOST_DENSITIES: usize = 5;
const MILLISECOND: f64 = 1e6;
const MICROSECOND: f64 = 1e3;

/// The time of a call, in units of so many nanoseconds.
fn time(contest: &Contest, case: &Case, solver: &Solver, unit: f64) -> Option<Estimate> {
    contest
        .data
        .time(case, &solver.name)
        .map(|ns| ns / unit)
        .level()
}

pub(super) fn by_size(run: &Run, contests: &[&Contest]) -> Figure {
    figure("time-by-size", "Time against size, on log-log axes")
        .panels(contests.iter().map(|contest| by_size_panel(run, contest)))
        .share_y()
        .caption(
            "P4 and P5. Only the slope of the paper's line has meaning, not its height. Error \
             bars are 95% intervals over seeds.",
        )
}

fn by_size_panel(run: &Run, contest: &Contest) -> Panel {
    let grid = Grid::with_densities(contest, MOST_DENSITIES);
    let sizes: Vec<Size> = grid.rows.iter().map(|row| row.size).collect();
    let (axis, sides) = size_axis(&sizes);
    let mut panel = Panel::new(contest.build(), axis, Axis::log("time for a call (ms)"));
    for solver in [contest.dp, contest.frequency] {
        for (column, &density) in grid.densities.iter().enumerate() {
            let times = grid
                .rows
                .iter()
                .map(|row| time(contest, row.cells[column]?.case, solver, MILLISECOND));
            let name = format!("{}, density {}", solver.base, text::density(density));
            let style = Style::new(Colour::solver(run, solver)).variant(column);
            panel = panel.line(&name, style, zip(sides.clone(), times));
        }
    }

    // The paper's slope, drawn so that it ends clear below the fastest line.
    let last = sides.len() - 1;
    let at_largest = grid.rows[last].cells.iter().flatten();
    let times =
        at_largest.filter_map(|each| time(contest, each.case, contest.frequency, MILLISECOND));
    let end = Estimate::least(times).map_or(f64::NAN, |fastest| fastest.value / 2.0);
    let slope = STATED.log_log_slope;
    let guide = sides
        .iter()
        .map(|&side| (side, end * exp(slope * ln(side / sides[last]))));
    panel.curve(
        &format!("paper: slope {slope}"),
        PAPER.dash(Dash::Dashed),
        guide,
    )
}

pub(super) fn edge_cases(run: &Run, contests: &[&Contest]) -> Figure {
    let title = "Time on the edge cases (paper: frequency is lower on both)";
    Figure::timed("paper-edge-cases", title)
        .panels(contests.iter().map(|contest| edge_panel(run, contest)))
        .share_y()
        .caption("P7. The paper's text gives no times. Error bars are 95% intervals over seeds.")
}

fn edge_panel(run: &Run, contest: &Contest) -> Panel {
    let cases: Vec<&Case> = contest
        .configurations
        .iter()
        .map(|each| each.case)
        .collect();
    let names = cases.iter().map(|case| {
        let value = if case.density == 0.0 { "zero" } else { "one" };
        format!("all-{value} {}", case.size)
    });
    let x = Axis::categories("", names);
    let mut panel = Panel::new(contest.build(), x, Axis::log("time for a call (µs)"));
    // The two solvers stand a little to either side of each category.
    let placed = [(contest.dp, -0.1), (contest.frequency, 0.1)];
    for (index, (solver, offset)) in placed.into_iter().enumerate() {
        let points = cases.iter().enumerate().map(|(category, case)| {
            (
                category as f64 + offset,
                time(contest, case, solver, MICROSECOND),
            )
        });
        let style = Style::new(Colour::solver(run, solver)).variant(index);
        panel = panel.points(&solver.base, style, points);
    }
    panel
}
