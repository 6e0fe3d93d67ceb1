//! Speed-up against density, over full and over rolling DP.

use std::iter::zip;

use maxsq_analysis::Estimate;
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use maxsq_report::general::density_axis;

use super::{Grid, PAPER, SPEEDUP, figure};
use crate::paper::{Contest, Speedups};
use crate::stated::{STATED, Span};

/// A speed-up that the paper states as a bound.
struct Bound {
    name: String,
    dash: Dash,
    speedup: f64,
    densities: Span<f64>,
}

fn stated_densities() -> Span<f64> {
    let densities = &STATED.protocol.densities;
    Span {
        least: densities[0],
        greatest: densities[densities.len() - 1],
    }
}

fn floor_if_dense(speedup: f64) -> Bound {
    Bound {
        name: format!("above {speedup}× if dense"),
        dash: Dash::Dashed,
        speedup,
        densities: Span {
            least: STATED.bands.dense_density,
            ..stated_densities()
        },
    }
}

/// One line for each size, and the paper's bounds.
fn panel(contest: &Contest, value: fn(&Speedups) -> Estimate, bounds: &[Bound]) -> Panel {
    let grid = Grid::of(contest);
    let x = density_axis(&grid.densities);
    let mut panel = Panel::new(contest.build(), x, Axis::from_zero(SPEEDUP));
    for (index, row) in grid.rows.iter().enumerate() {
        let style = Style::new(Colour::ordered(index, grid.rows.len())).variant(index);
        let values = row.cells.iter().map(|cell| cell.map(value));
        panel = panel.line(
            &row.size.to_string(),
            style,
            zip(grid.densities.clone(), values),
        );
    }
    for bound in bounds {
        let ends = [
            (bound.densities.least, bound.speedup),
            (bound.densities.greatest, bound.speedup),
        ];
        panel = panel.curve(
            &format!("paper: {}", bound.name),
            PAPER.dash(bound.dash),
            ends,
        );
    }
    panel.horizontal("", 1.0)
}

fn with_stated_points(mut panel: Panel) -> Panel {
    for point in &STATED.full.points {
        let is_small = point.side < STATED.bands.large_side;
        let style = if is_small { PAPER.hollow() } else { PAPER };
        let place = (point.density, Some(Estimate::exact(point.speedup)));
        panel = panel.points(&format!("paper: {0}×{0}", point.side), style, [place]);
    }
    panel
}

pub(super) fn over_full(contests: &[&Contest]) -> Figure {
    let paper = &STATED.full;
    let throughout = Bound {
        name: format!("above {}×", paper.floor),
        dash: Dash::Dotted,
        speedup: paper.floor,
        densities: stated_densities(),
    };
    let bounds = [throughout, floor_if_dense(paper.dense_floor)];
    let panels = contests
        .iter()
        .map(|contest| panel(contest, |each| each.paired, &bounds));
    figure(
        "speedup-by-density",
        "Speed-up over full DP against density",
    )
    .panels(panels.map(with_stated_points))
    .share_y()
    .caption("P1 and P3. Error bars are 95% intervals over seeds.")
}

pub(super) fn over_rolling(contests: &[&Contest]) -> Figure {
    let paper = &STATED.rolling;
    let if_sparse = |speedup| Bound {
        name: format!(
            "{}–{}× if sparse",
            paper.sparse.least, paper.sparse.greatest
        ),
        dash: Dash::Dotted,
        speedup,
        densities: Span {
            greatest: STATED.bands.sparse_density,
            ..stated_densities()
        },
    };
    let bounds = [
        if_sparse(paper.sparse.least),
        if_sparse(paper.sparse.greatest),
        floor_if_dense(paper.dense_floor),
    ];
    let panels = contests
        .iter()
        .map(|contest| panel(contest, |each| each.with_deviation(), &bounds));
    let title = "Speed-up over rolling DP against density (mean ± standard deviation)";
    figure("rolling-by-density", title)
        .panels(panels)
        .share_y()
        .caption("P6. As in the paper, error bars are one standard deviation over seeds.")
}
