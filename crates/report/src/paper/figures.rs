//! The paper's eight figures from this run's data, with a panel for each build.

mod by_density;
mod distributions;

use maxsq_analysis::paper::{Build, Contest, Replication, STATED, Speedups};
use maxsq_analysis::stats::{exp, ln};
use maxsq_analysis::text::{self, density};
use maxsq_analysis::{Estimate, Evidence, spread};
use maxsq_record::Run;

use crate::chart::{Axis, Colour, Dash, Figure, Marker, Panel, Style};
use crate::general::size_axis;
use by_density::{full_by_density, rolling_by_density};
use distributions::{histogram, variation};

const MOST_SIZES: usize = 10;
const MOST_DENSITIES: usize = 9;
const PAPER: Style = Style::new(Colour::WINE).marker(Marker::Star);
const SPEEDUP: &str = "speed-up (×)";

/// The builds in which a comparison was made, by name.
type Contests<'a> = Vec<(&'a str, &'a Contest<'a>)>;

pub(super) fn all(run: &Run, replication: &Replication) -> [Figure; 8] {
    let contests =
        |pick: for<'a> fn(&'a Build<'a>) -> &'a Result<Contest<'a>, String>| -> Contests {
            replication
                .builds
                .iter()
                .filter_map(|build| Some((build.name, pick(build).as_ref().ok()?)))
                .collect()
        };
    let (full, rolling) = (
        contests(|build| &build.full),
        contests(|build| &build.rolling),
    );
    let (over_full, over_rolling) = (&STATED.full, &STATED.rolling);
    let full_ends = [("least", over_full.least), ("greatest", over_full.greatest)];
    [
        full_by_density(&full),
        time_by_size(run, &full),
        heat_map(&full),
        histogram("full", run, &full, over_full.mean, &full_ends),
        edge_cases(run, &contests(|build| &build.edge)),
        variation(run, &full),
        histogram(
            "rolling",
            run,
            &rolling,
            over_rolling.mean,
            &[("greatest", over_rolling.greatest)],
        ),
        rolling_by_density(&rolling),
    ]
}

/// Each build's two mean speed-ups against the paper's.
pub(super) fn means(replication: &Replication) -> Figure {
    let builds = &replication.builds;
    let panels = [
        ("full DP", STATED.full.mean),
        ("rolling DP", STATED.rolling.mean),
    ];
    let panels = panels
        .into_iter()
        .enumerate()
        .map(|(index, (name, stated))| {
            let mean = |build: &Build| {
                Some(
                    [&build.full, &build.rolling][index]
                        .as_ref()
                        .ok()?
                        .mean_of(|speedup| speedup),
                )
            };
            let names = builds.iter().map(|build| text::build(build.name));
            Panel::bars(
                format!("Against {name} (the paper has {stated}×)"),
                names,
                Axis::linear("times as fast (×)"),
            )
            .grouped("", Colour::GREEN, builds.iter().map(mean))
            .vertical_in("the paper", PAPER.dash(Dash::Dashed), stated)
            .vertical("equal speed", 1.0)
        });
    Figure::new(
        "means",
        "How much faster the frequency algorithm is, in each build",
        sources(),
    )
    .caption("Means over all sizes and densities, with 95% intervals.")
    .panels(panels)
    .columns(1)
    .share_x()
}

fn sources() -> String {
    format!(
        "{}; the paper's values from {}",
        Evidence::Timing.label(),
        STATED.source
    )
}

fn figure(name: &str, title: &str) -> Figure {
    Figure::new(&format!("paper-{name}"), title, sources())
}

fn shown_densities(contest: &Contest) -> Vec<f64> {
    spread(&contest.densities(), MOST_DENSITIES)
}

fn at<'a>(size: &'a [Speedups], density: f64) -> Option<&'a Speedups<'a>> {
    size.iter()
        .find(|speedups| speedups.case.density == density)
}

fn time_by_size(run: &Run, contests: &Contests) -> Figure {
    let panel = |&(build, contest): &(&str, &Contest)| {
        let sizes = spread(&contest.by_size(), MOST_SIZES);
        let (axis, sides) = size_axis(
            &sizes
                .iter()
                .map(|size| size[0].case.size)
                .collect::<Vec<_>>(),
        );
        let mut panel = Panel::new(build, axis, Axis::log("time for a call (ms)"));
        let time = |speedups: &Speedups, solver: &str| {
            contest
                .data
                .time(speedups.case, solver)
                .map(|ns| ns / 1e6)
                .level()
        };
        for solver in [contest.dp, contest.frequency] {
            for (index, level) in spread(&contest.densities(), 5).into_iter().enumerate() {
                let points = sides.iter().zip(&sizes).map(|(&side, size)| {
                    (
                        side,
                        at(size, level).and_then(|speedups| time(speedups, &solver.name)),
                    )
                });
                let style = Style::new(Colour::solver(run, solver)).variant(index);
                panel = panel.line(
                    &format!("{}, density {}", solver.base, density(level)),
                    style,
                    points,
                );
            }
        }
        let largest = sizes[sizes.len() - 1]
            .iter()
            .filter_map(|speedups| time(speedups, &contest.frequency.name));
        let anchor = Estimate::least(largest).map_or(f64::NAN, |time| time.value / 2.0);
        let guide = sides.iter().map(|&side| {
            (
                side,
                anchor * exp(STATED.log_log_slope * ln(side / sides[sides.len() - 1])),
            )
        });
        panel.curve(
            &format!("paper: slope {}", STATED.log_log_slope),
            PAPER.dash(Dash::Dashed),
            guide,
        )
    };
    let caption = "P4 and P5. Only the slope of the paper's line has meaning, not its height. Error bars are 95% intervals over seeds.";
    figure("time-by-size", "Time against size, on log-log axes")
        .panels(contests.iter().map(panel))
        .share_y()
        .caption(caption)
}

fn heat_map(contests: &Contests) -> Figure {
    let panel = |title: &str,
                 sides: &[u64],
                 densities: &[f64],
                 value: &dyn Fn(usize, f64) -> Option<f64>| {
        let x = Axis::categories(
            "density (share of ones)",
            densities.iter().map(|&level| density(level)),
        );
        let rows =
            (0..sides.len()).map(|row| densities.iter().map(|&level| value(row, level)).collect());
        Panel::heat_map(
            title,
            x,
            Axis::categories("side (cells)", sides),
            SPEEDUP,
            rows.collect(),
        )
    };
    let ours = contests.iter().map(|&(build, contest)| {
        let sizes = spread(&contest.by_size(), MOST_SIZES);
        let sides: Vec<u64> = sizes.iter().map(|size| size[0].case.size.rows).collect();
        panel(build, &sides, &shown_densities(contest), &|row, level| {
            at(sizes[row], level).map(|speedups| speedups.paired.value)
        })
    });
    let (sides, points) = (STATED.protocol.sides, &STATED.full.points);
    let stated = |row: usize, level| {
        points
            .iter()
            .find(|point| (point.side, point.density) == (sides[row], level))
            .map(|point| point.speedup)
    };
    let paper = (!contests.is_empty()).then(|| {
        panel(
            "the values in the paper's text",
            &sides,
            &STATED.protocol.densities,
            &stated,
        )
    });
    let figure = figure("heat-map", "Speed-up over full DP by size and density")
        .panels(ours)
        .panels(paper);
    figure.caption("P3 and P4. The tables below give each cell's interval.")
}

fn edge_cases(run: &Run, contests: &Contests) -> Figure {
    let panel = |&(build, contest): &(&str, &Contest)| {
        let cases = || contest.configurations.iter().map(|speedups| speedups.case);
        let names = cases().map(|case| {
            format!(
                "all-{} {}",
                if case.density == 0.0 { "zero" } else { "one" },
                case.size
            )
        });
        let panel = Panel::new(
            build,
            Axis::categories("", names),
            Axis::log("time for a call (µs)"),
        );
        [(contest.dp, -0.1), (contest.frequency, 0.1)]
            .into_iter()
            .fold(panel, |panel, (solver, offset)| {
                let times = cases().map(|case| {
                    contest
                        .data
                        .time(case, &solver.name)
                        .map(|ns| ns / 1e3)
                        .level()
                });
                let places = (0..).map(|index| f64::from(index) + offset);
                panel.points(
                    &solver.base,
                    Style::new(Colour::solver(run, solver)).variant(usize::from(offset > 0.0)),
                    places.zip(times),
                )
            })
    };
    let figure = Figure::new(
        "paper-edge-cases",
        "Time on the edge cases (paper: frequency is lower on both)",
        Evidence::Timing.label(),
    );
    figure
        .panels(contests.iter().map(panel))
        .share_y()
        .caption("P7. The paper's text gives no times. Error bars are 95% intervals over seeds.")
}
