//! The paper's eight figures from this run's data, with a panel for each build.

mod by_density;
mod distributions;
mod times;

use maxsq_analysis::{Evidence, text};
use maxsq_record::Run;
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Marker, Panel, Style};
use maxsq_report::general::DENSITY;

use super::grid::Grid;
use crate::paper::{Contest, Replication};
use crate::stated::{Dp, STATED};

/// The look of whatever the paper states.
const PAPER: Style = Style::new(Colour::WINE).marker(Marker::Star);
const SPEEDUP: &str = "speed-up (×)";

pub(super) fn all(run: &Run, replication: &Replication) -> [Figure; 8] {
    let builds = &replication.builds;
    let full: Vec<&Contest> = builds.iter().flat_map(|build| &build.full).collect();
    let rolling: Vec<&Contest> = builds.iter().flat_map(|build| &build.rolling).collect();
    let edge: Vec<&Contest> = builds.iter().flat_map(|build| &build.edge).collect();
    [
        by_density::over_full(&full),
        times::by_size(run, &full),
        heat_map(&full),
        distributions::speedups(run, Dp::Full, &full),
        times::edge_cases(run, &edge),
        distributions::variation(run, &full),
        distributions::speedups(run, Dp::Rolling, &rolling),
        by_density::over_rolling(&rolling),
    ]
}

/// Each build's two mean speed-ups against the paper's.
pub(super) fn means(replication: &Replication) -> Figure {
    let builds = &replication.builds;
    let panels = Dp::BOTH.map(|dp| {
        let means: Vec<_> = builds
            .iter()
            .map(|build| build.against(dp).map(Contest::mean))
            .collect();
        let names = builds.iter().map(|build| text::build(build.name));
        let title = format!(
            "Against {} (the paper has {}×)",
            dp.name(),
            dp.stated_mean()
        );
        Panel::bars(&title, names, Axis::linear("times as fast (×)"))
            .grouped("", Colour::GREEN, &means)
            .vertical_in("the paper", PAPER.dash(Dash::Dashed), dp.stated_mean())
            .vertical("equal speed", 1.0)
    });
    let title = "How much faster the frequency algorithm is, in each build";
    Figure::new("means", title, sources())
        .caption("Means over all sizes and densities, with 95% intervals.")
        .panels(panels)
        .columns(1)
        .share_x()
}

/// The source line of a figure that has our times and the paper's values.
pub(in crate::report) fn sources() -> String {
    let timing = Evidence::Timing.label();
    format!("{timing}; the paper's values from {}", STATED.source)
}

fn figure(name: &str, title: &str) -> Figure {
    Figure::new(&format!("paper-{name}"), title, sources())
}

fn heat_map(contests: &[&Contest]) -> Figure {
    let mut panels: Vec<Panel> = contests
        .iter()
        .map(|each| measured_heat_map(each))
        .collect();
    if !panels.is_empty() {
        panels.push(stated_heat_map());
    }
    figure("heat-map", "Speed-up over full DP by size and density")
        .panels(panels)
        .caption("P3 and P4. The tables below give each cell's interval.")
}

fn measured_heat_map(contest: &Contest) -> Panel {
    let grid = Grid::of(contest);
    let sides: Vec<u64> = grid.rows.iter().map(|row| row.size.rows).collect();
    let mut values = Vec::new();
    for row in &grid.rows {
        let speedups = row
            .cells
            .iter()
            .map(|cell| cell.map(|each| each.paired.value));
        values.push(speedups.collect());
    }
    by_side_and_density(contest.build(), &sides, &grid.densities).heat_map(SPEEDUP, values)
}

fn stated_heat_map() -> Panel {
    let densities = &STATED.protocol.densities;
    let sides = [STATED.protocol.sides.least, STATED.protocol.sides.greatest];
    let mut values = Vec::new();
    for side in sides {
        let speedups = densities
            .iter()
            .map(|&density| stated_speedup(side, density));
        values.push(speedups.collect());
    }
    by_side_and_density("the values in the paper's text", &sides, densities)
        .heat_map(SPEEDUP, values)
}

fn stated_speedup(side: u64, density: f64) -> Option<f64> {
    let mut points = STATED.full.points.iter();
    let point = points.find(|point| point.side == side && point.density == density)?;
    Some(point.speedup)
}

fn by_side_and_density(title: &str, sides: &[u64], densities: &[f64]) -> Panel {
    let x = Axis::categories(DENSITY, densities.iter().copied().map(text::density));
    Panel::new(title, x, Axis::categories("side (cells)", sides))
}
