//! The paper's eight figures from this run's data, with a panel for each build.

mod by_density;
mod distributions;

use std::iter::zip;

use crate::paper::{Contest, Replication, STATED, Speedups};
use itertools::{Itertools, iproduct};
use maxsq_analysis::stats::{exp, ln};
use maxsq_analysis::text::{self, density};
use maxsq_analysis::{Estimate, Evidence, spread};
use maxsq_record::{Run, Size, Solver};

use by_density::{full_by_density, rolling_by_density};
use distributions::{histogram, variation};
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Marker, Panel, Style};
use maxsq_report::general::{DENSITY, size_axis};

const MOST_SIZES: usize = 12;
pub(super) const MOST_DENSITIES: usize = 9;
const PAPER: Style = Style::new(Colour::WINE).marker(Marker::Star);
const SPEEDUP: &str = "speed-up (×)";

/// The builds in which a comparison was made, by name.
type Contests<'a> = Vec<(&'a str, &'a Contest<'a>)>;

pub(super) fn all(run: &Run, replication: &Replication) -> [Figure; 8] {
    let [mut full, mut rolling, mut edge] = Default::default();
    for build in &replication.builds {
        let made = [&build.full, &build.rolling, &build.edge];
        for (contests, made) in zip([&mut full, &mut rolling, &mut edge], made) {
            Contests::extend(contests, made.iter().map(|contest| (build.name, contest)));
        }
    }
    let (over_full, over_rolling) = (&STATED.full, &STATED.rolling);
    let full_ends = [("least", over_full.least), ("greatest", over_full.greatest)];
    let rolling_ends = [("greatest", over_rolling.greatest)];
    [
        full_by_density(&full),
        time_by_size(run, &full),
        heat_map(&full),
        histogram("full", run, &full, over_full.mean, &full_ends),
        edge_cases(run, &edge),
        variation(run, &full),
        histogram("rolling", run, &rolling, over_rolling.mean, &rolling_ends),
        rolling_by_density(&rolling),
    ]
}

/// Each build's two mean speed-ups against the paper's.
pub(super) fn means(replication: &Replication) -> Figure {
    let builds = &replication.builds;
    let panels = STATED
        .means()
        .into_iter()
        .enumerate()
        .map(|(index, (dp, stated))| {
            let made = builds
                .iter()
                .map(|build| [&build.full, &build.rolling][index]);
            let means = Vec::from_iter(made.map(|contest| Some(contest.as_ref().ok()?.mean())));
            let names = builds.iter().map(|build| text::build(build.name));
            let title = format!("Against {dp} (the paper has {stated}×)");
            Panel::bars(&title, names, Axis::linear("times as fast (×)"))
                .grouped("", Colour::GREEN, &means)
                .vertical_in("the paper", PAPER.dash(Dash::Dashed), stated)
                .vertical("equal speed", 1.0)
        });
    let title = "How much faster the frequency algorithm is, in each build";
    Figure::new("means", title, sources())
        .caption("Means over all sizes and densities, with 95% intervals.")
        .panels(panels)
        .columns(1)
        .share_x()
}

pub(crate) fn sources() -> String {
    let timing = Evidence::Timing.label();
    format!("{timing}; the paper's values from {}", STATED.source)
}

fn figure(name: &str, title: &str) -> Figure {
    Figure::new(&format!("paper-{name}"), title, sources())
}

/// Some densities, and each of some sizes with its speed-ups at them.
type Shown<'a> = (Vec<f64>, Vec<(Size, Vec<Option<&'a Speedups<'a>>>)>);

pub(super) fn shown<'a>(contest: &'a Contest, most_densities: usize) -> Shown<'a> {
    let densities = spread(contest.densities(), most_densities);
    let row = |size: &'a [Speedups]| {
        let at = |&level: &f64| size.iter().find(|each| each.case.density == level);
        (size[0].case.size, densities.iter().map(at).collect())
    };
    let sizes = spread(contest.by_size(), MOST_SIZES).into_iter();
    let sizes = sizes.map(row).collect();
    (densities, sizes)
}

fn time_by_size(run: &Run, contests: &Contests) -> Figure {
    let panel = |&(build, contest): &(&str, &Contest)| {
        let (densities, sizes) = shown(contest, 5);
        let (axis, sides) = size_axis(&sizes.iter().map(|&(size, _)| size).collect_vec());
        let mut panel = Panel::new(build, axis, Axis::log("time for a call (ms)"));
        let time = |at: &Option<&Speedups>, solver: &Solver| {
            contest
                .data
                .time((*at)?.case, &solver.name)
                .map(|ns| ns / 1e6)
                .level()
        };
        for (solver, index) in iproduct!([contest.dp, contest.frequency], 0..densities.len()) {
            let times = sizes.iter().map(|(_, row)| time(&row[index], solver));
            let name = format!("{}, density {}", solver.base, density(densities[index]));
            let style = Style::new(Colour::solver(run, solver)).variant(index);
            panel = panel.line(&name, style, zip(sides.clone(), times));
        }
        let (last, slope) = (sizes.len() - 1, STATED.log_log_slope);
        let largest = sizes[last]
            .1
            .iter()
            .filter_map(|at| time(at, contest.frequency));
        let anchor = Estimate::least(largest).map_or(f64::NAN, |time| time.value / 2.0);
        let guide = |&side: &f64| (side, anchor * exp(slope * ln(side / sides[last])));
        let name = format!("paper: slope {slope}");
        panel.curve(&name, PAPER.dash(Dash::Dashed), sides.iter().map(guide))
    };
    let caption = "P4 and P5. Only the slope of the paper's line has meaning, not its height. \
        Error bars are 95% intervals over seeds.";
    figure("time-by-size", "Time against size, on log-log axes")
        .panels(contests.iter().map(panel))
        .share_y()
        .caption(caption)
}

fn heat_map(contests: &Contests) -> Figure {
    let panel = |title: &str, densities: &[f64], rows: Vec<(u64, Vec<Option<f64>>)>| {
        let (sides, rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let x = Axis::categories(DENSITY, densities.iter().map(|&level| density(level)));
        Panel::new(title, x, Axis::categories("side (cells)", sides)).heat_map(SPEEDUP, rows)
    };
    let ours = contests.iter().map(|&(build, contest)| {
        let (densities, sizes) = shown(contest, MOST_DENSITIES);
        let value = |at: Option<&Speedups>| Some(at?.paired.value);
        let row = |(size, row): (Size, Vec<_>)| (size.rows, row.into_iter().map(value).collect());
        panel(build, &densities, sizes.into_iter().map(row).collect())
    });
    let (densities, points) = (&STATED.protocol.densities, &STATED.full.points);
    let stated = STATED.protocol.sides.map(|side| {
        let at = |&level| {
            points
                .iter()
                .find(|each| (each.side, each.density) == (side, level))
        };
        (
            side,
            Vec::from_iter(densities.iter().map(|level| Some(at(level)?.speedup))),
        )
    });
    let paper = panel("the values in the paper's text", densities, stated.into());
    figure("heat-map", "Speed-up over full DP by size and density")
        .panels(ours.chain(contests.first().and(Some(paper))))
        .caption("P3 and P4. The tables below give each cell's interval.")
}

fn edge_cases(run: &Run, contests: &Contests) -> Figure {
    let panel = |&(build, contest): &(&str, &Contest)| {
        let cases = || contest.configurations.iter().map(|speedups| speedups.case);
        let names = cases().map(|case| {
            format!(
                "all-{} {}",
                ["zero", "one"][case.density as usize],
                case.size
            )
        });
        let y = Axis::log("time for a call (µs)");
        let mut panel = Panel::new(build, Axis::categories("", names), y);
        for (index, solver) in [contest.dp, contest.frequency].into_iter().enumerate() {
            let times = cases().map(|case| {
                contest
                    .data
                    .time(case, &solver.name)
                    .map(|ns| ns / 1e3)
                    .level()
            });
            let places = [[-0.1, 0.9], [0.1, 1.1]][index];
            let style = Style::new(Colour::solver(run, solver)).variant(index);
            panel = panel.points(&solver.base, style, zip(places, times));
        }
        panel
    };
    let title = "Time on the edge cases (paper: frequency is lower on both)";
    Figure::timed("paper-edge-cases", title)
        .panels(contests.iter().map(panel))
        .share_y()
        .caption("P7. The paper's text gives no times. Error bars are 95% intervals over seeds.")
}
