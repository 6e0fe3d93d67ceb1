//! Speed-up against density, over full and over rolling DP.

use std::iter::zip;

use crate::paper::{Contest, STATED, Speedups};
use maxsq_analysis::Estimate;
use maxsq_analysis::stats::range;

use super::{Contests, MOST_DENSITIES, PAPER, SPEEDUP, figure, shown};
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use maxsq_report::general::density_axis;

/// A bound that the paper states: its name, its dash, the speed-up and the densities at its ends.
type Bound = (String, Dash, f64, [f64; 2]);

/// One line for each size, and the paper's bounds.
fn panel(
    build: &str,
    contest: &Contest,
    value: fn(&Speedups) -> Estimate,
    bounds: &[Bound],
) -> Panel {
    let (densities, sizes) = shown(contest, MOST_DENSITIES);
    let mut panel = Panel::new(build, density_axis(&densities), Axis::from_zero(SPEEDUP));
    for (index, (size, row)) in sizes.iter().enumerate() {
        let style = Style::new(Colour::ordered(index, sizes.len())).variant(index);
        let points = zip(densities.clone(), row.iter().map(|at| at.map(value)));
        panel = panel.line(&size.to_string(), style, points);
    }
    for (name, dash, speedup, ends) in bounds {
        let name = format!("paper: {name}");
        panel = panel.curve(&name, PAPER.dash(*dash), ends.map(|end| (end, *speedup)));
    }
    panel.horizontal("", 1.0)
}

/// The paper's least and greatest density.
fn ends() -> [f64; 2] {
    range(STATED.protocol.densities.clone()).unwrap_or_default()
}

fn if_dense(floor: f64) -> Bound {
    let dense = [STATED.bands.dense_density, ends()[1]];
    (
        format!("above {floor}× if dense"),
        Dash::Dashed,
        floor,
        dense,
    )
}

pub(super) fn full_by_density(contests: &Contests) -> Figure {
    let (paper, floor) = (&STATED.full, STATED.full.floor);
    let throughout = (format!("above {floor}×"), Dash::Dotted, floor, ends());
    let bounds = [throughout, if_dense(paper.dense_floor)];
    let panels = contests.iter().map(|&(build, contest)| {
        let mut panel = panel(build, contest, |speedups| speedups.paired, &bounds);
        for point in &paper.points {
            let is_small = point.side < STATED.bands.large_side;
            let style = if is_small { PAPER.hollow() } else { PAPER };
            let at = (point.density, Some(Estimate::exact(point.speedup)));
            panel = panel.points(&format!("paper: {0}×{0}", point.side), style, [at]);
        }
        panel
    });
    let title = "Speed-up over full DP against density";
    let figure = figure("speedup-by-density", title).panels(panels).share_y();
    figure.caption("P1 and P3. Error bars are 95% intervals over seeds.")
}

pub(super) fn rolling_by_density(contests: &Contests) -> Figure {
    let (paper, sparse) = (&STATED.rolling, [ends()[0], STATED.bands.sparse_density]);
    let name = format!("{}–{}× if sparse", paper.sparse[0], paper.sparse[1]);
    let [low, high] = paper
        .sparse
        .map(|end| (name.clone(), Dash::Dotted, end, sparse));
    let bounds = [low, high, if_dense(paper.dense_floor)];
    let panels = contests
        .iter()
        .map(|&(build, contest)| panel(build, contest, |each| each.with_deviation(), &bounds));
    let title = "Speed-up over rolling DP against density (mean ± standard deviation)";
    let figure = figure("rolling-by-density", title).panels(panels).share_y();
    figure.caption("P6. As in the paper, error bars are one standard deviation over seeds.")
}
