//! The paper's eight figures from this run's data, with a panel for each build.

use maxsq_analysis::paper::{Build, Contest, Design, LITTLE_VARIATION, STATED, Speedups};
use maxsq_analysis::stats::{deviation, exp, ln, mean};
use maxsq_analysis::text::{density, number};
use maxsq_analysis::{Estimate, Evidence};
use maxsq_record::Run;

use crate::chart::{Axis, Colour, Dash, Figure, Marker, Panel, Style};
use crate::general::{density_axis, size_axis, spread};

const MOST_SIZES: usize = 10;
const MOST_DENSITIES: usize = 9;
const PAPER: Style = Style::new(Colour::WINE).marker(Marker::Star);
const OUR_MEAN: Style = Style::new(Colour::BLACK);
const SPEEDUP: &str = "speed-up (×)";

/// The builds in which a comparison was made, by name.
type Contests<'a> = Vec<(&'a str, &'a Contest<'a>)>;

pub(super) fn all(run: &Run, design: &Design) -> [Figure; 8] {
    let contests =
        |pick: for<'a> fn(&'a Build<'a>) -> &'a Result<Contest<'a>, String>| -> Contests {
            design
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

fn figure(name: &str, title: &str) -> Figure {
    Figure::new(
        &format!("paper-{name}"),
        title,
        format!(
            "{}; the paper's values from {}",
            Evidence::Timing.label(),
            STATED.source
        ),
    )
}

fn shown_densities(contest: &Contest) -> Vec<f64> {
    spread(&contest.densities(), MOST_DENSITIES)
}

fn at<'a>(size: &'a [Speedups], density: f64) -> Option<&'a Speedups<'a>> {
    size.iter().find(|own| own.case.density == density)
}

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

fn full_by_density(contests: &Contests) -> Figure {
    let (paper, [least, _, dense, greatest]) = (&STATED.full, density_bands());
    let panel = |&(build, contest): &(&str, &Contest)| {
        let mut panel = by_density(build, contest, |own| own.paired);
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

fn rolling_by_density(contests: &Contests) -> Figure {
    let (paper, [least, sparse, dense, greatest]) = (&STATED.rolling, density_bands());
    let with_deviation = |own: &Speedups| {
        Estimate::around(
            mean(own.per_seed.values()),
            deviation(own.per_seed.values()),
            own.per_seed.len(),
        )
    };
    let panel = |&(build, contest): &(&str, &Contest)| {
        let name = format!("{}–{}× if sparse", paper.sparse[0], paper.sparse[1]);
        let panel = by_density(build, contest, with_deviation);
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
        let time = |own: &Speedups, solver: &str| {
            contest
                .data
                .time(own.case, solver)
                .map(|ns| ns / 1e6)
                .level()
        };
        for solver in [contest.dp, contest.frequency] {
            for (index, level) in spread(&contest.densities(), 5).into_iter().enumerate() {
                let points = sides.iter().zip(&sizes).map(|(&side, size)| {
                    (
                        side,
                        at(size, level).and_then(|own| time(own, &solver.name)),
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
            .filter_map(|own| time(own, &contest.frequency.name));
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
            at(sizes[row], level).map(|own| own.paired.value)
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

fn histogram(
    dp: &str,
    run: &Run,
    contests: &Contests,
    stated_mean: f64,
    stated_ends: &[(&str, f64)],
) -> Figure {
    let mut range: Vec<f64> = contests
        .iter()
        .flat_map(|(_, contest)| contest.trials())
        .collect();
    range.extend(stated_ends.iter().map(|end| end.1));
    let ends = stated_ends
        .iter()
        .map(|(name, value)| format!("{name} {value:.2}×"))
        .collect::<Vec<_>>()
        .join(", ");
    let panel = |&(build, contest): &(&str, &Contest)| {
        let ours = contest.mean_of(|speedup| speedup).value;
        let panel = Panel::new(
            format!("{build}: mean {}×", number(ours)),
            Axis::linear(SPEEDUP),
            Axis::linear("matrices"),
        )
        .histogram(
            "",
            Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3),
            &contest.trials(),
            &range,
        )
        .vertical("", 1.0)
        .vertical_in("our mean", OUR_MEAN, ours)
        .vertical_in(
            &format!("paper: mean {stated_mean:.2}×"),
            PAPER.dash(Dash::Dashed),
            stated_mean,
        );
        stated_ends.iter().fold(panel, |panel, end| {
            panel.vertical_in(&format!("paper: {ends}"), PAPER.dash(Dash::Dotted), end.1)
        })
    };
    let figure = figure(
        &format!("{dp}-histogram"),
        &format!("Distribution of the speed-up over {dp} DP"),
    );
    figure
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("Each size, density and seed counts once. Left of the grey line, DP is faster.")
}

fn edge_cases(run: &Run, contests: &Contests) -> Figure {
    let panel = |&(build, contest): &(&str, &Contest)| {
        let cases = || contest.configurations.iter().map(|own| own.case);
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

fn variation(run: &Run, contests: &Contests) -> Figure {
    let values = |contest: &Contest| {
        contest
            .configurations
            .iter()
            .filter_map(Speedups::variation)
            .collect::<Vec<_>>()
    };
    let range: Vec<f64> = contests
        .iter()
        .flat_map(|(_, contest)| values(contest))
        .chain([0.0, LITTLE_VARIATION])
        .collect();
    let panel = |&(build, contest): &(&str, &Contest)| {
        let values = values(contest);
        let title = format!("{build}: mean {}%", number(mean(&values)));
        Panel::new(
            title,
            Axis::linear("coefficient of variation (%)"),
            Axis::linear("configurations"),
        )
        .histogram(
            "",
            Colour::solver(run, contest.dp).mix(Colour::WHITE, 0.3),
            &values,
            &range,
        )
        .vertical_in("our mean", OUR_MEAN, mean(&values))
        .vertical(
            &format!("our limit for “low”: {LITTLE_VARIATION}%"),
            LITTLE_VARIATION,
        )
    };
    let title = "Variation of the speed-up over full DP between seeds (paper: low)";
    let figure = Figure::new("paper-variation", title, Evidence::Timing.label());
    figure
        .panels(contests.iter().map(panel))
        .share_x()
        .share_y()
        .caption("P8. The paper's text gives no number.")
}
