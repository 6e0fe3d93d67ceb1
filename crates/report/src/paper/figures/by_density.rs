//! Speed-up against density, over full and over rolling DP.

use maxsq_analysis::paper::{Contest, STATED, Speedups};
use maxsq_analysis::{Estimate, spread};

use super::{Contests, MOST_SIZES, PAPER, SPEEDUP, at, figure, shown_densities};
use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use crate::general::density_axis;

/// One line for each size.
fn by_density(build: &str, contest: &Contest, value: fn(&Speedups) -> Estimate) -> Panel {
    let (sizes, densities) = (
        spread(&contest.by_size(), MOST_SIZES),
        shown_densities(contest),
    );
    let panel = Panel::new(
        build,
        density_axis(&densities),
        Axis::linear(SPEEDUP).including(0.0),
    )
    .horizontal("", 1.0);
    sizes
        .iter()
        .enumerate()
        .fold(panel, |panel, (index, size)| {
            let style = Style::new(Colour::ordered(index, sizes.len())).variant(index);
            panel.line(
                &size[0].case.size.to_string(),
                style,
                densities
                    .iter()
                    .map(|&level| (level, at(size, level).map(value))),
            )
        })
}

/// A bound that the paper states for the densities from `start` to `end`.
fn bound(panel: Panel, name: &str, dash: Dash, speedup: f64, [start, end]: [f64; 2]) -> Panel {
    panel.curve(
        &format!("paper: {name}"),
        PAPER.dash(dash),
        [(start, speedup), (end, speedup)],
    )
}

/// The paper's densities: the least, where sparse ends, where dense starts, and the greatest.
fn density_bands() -> [f64; 4] {
    let (densities, bands) = (&STATED.protocol.densities, &STATED.bands);
    [
        densities[0],
        bands.sparse_density,
        bands.dense_density,
        densities[densities.len() - 1],
    ]
}

pub(super) fn full_by_density(contests: &Contests) -> Figure {
    let (paper, [least, _, dense, greatest]) = (&STATED.full, density_bands());
    let panel = |&(build, contest): &(&str, &Contest)| {
        let mut panel = by_density(build, contest, |speedups| speedups.paired);
        panel = bound(
            panel,
            &format!("above {}×", paper.floor),
            Dash::Dotted,
            paper.floor,
            [least, greatest],
        );
        panel = bound(
            panel,
            &format!("above {}× if dense", paper.dense_floor),
            Dash::Dashed,
            paper.dense_floor,
            [dense, greatest],
        );
        paper.points.iter().fold(panel, |panel, point| {
            let style = if point.side < STATED.bands.large_side {
                PAPER.hollow()
            } else {
                PAPER
            };
            panel.points(
                &format!("paper: {0}×{0}", point.side),
                style,
                [(point.density, Some(Estimate::exact(point.speedup)))],
            )
        })
    };
    let figure = figure(
        "speedup-by-density",
        "Speed-up over full DP against density",
    );
    figure
        .panels(contests.iter().map(panel))
        .share_y()
        .caption("P1 and P3. Error bars are 95% intervals over seeds.")
}

pub(super) fn rolling_by_density(contests: &Contests) -> Figure {
    let (paper, [least, sparse, dense, greatest]) = (&STATED.rolling, density_bands());
    let panel = |&(build, contest): &(&str, &Contest)| {
        let name = format!("{}–{}× if sparse", paper.sparse[0], paper.sparse[1]);
        let panel = by_density(build, contest, |speedups| speedups.with_deviation());
        let panel = paper.sparse.iter().fold(panel, |panel, &end| {
            bound(panel, &name, Dash::Dotted, end, [least, sparse])
        });
        bound(
            panel,
            &format!("above {}× if dense", paper.dense_floor),
            Dash::Dashed,
            paper.dense_floor,
            [dense, greatest],
        )
    };
    let figure = figure(
        "rolling-by-density",
        "Speed-up over rolling DP against density (mean ± standard deviation)",
    );
    figure
        .panels(contests.iter().map(panel))
        .share_y()
        .caption("P6. As in the paper, error bars are one standard deviation over seeds.")
}
