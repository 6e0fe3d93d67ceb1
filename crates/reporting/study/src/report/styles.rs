//! Every way of writing DP against the paper's figures.

use maxsq_analysis::stats::range;
use maxsq_analysis::text::{counted, list, number};
use maxsq_analysis::{Dataset, Estimate};
use maxsq_report::cells;
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use maxsq_report::document::{Section, Table, stacked};

use super::paper;
use crate::stated::{Dp, TOLERANCE};
use crate::styles::{Departure, Reach, Styles};

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::open("Ways of writing DP");
    let Some(styles) = Styles::of(data) else {
        return section;
    };
    let reach = styles.reach();
    section.opening([
        span_of_speedups(&styles),
        figures_out_of_reach(&reach),
        "This explores: a combination that happens to fit proves nothing.".into(),
    ]);
    section.lead(figure(&styles));
    section.titled(
        "How much each choice moves the speed-up",
        "Each cell multiplies the speed-up. It is the geometric mean over all pairs of solvers \
         that differ in that choice alone.",
        effects(&styles),
    );
    let scope = format!(
        "Every figure here is from {}, whatever size the paper's is for. As in the paper, a mean \
         is that of single matrices' ratios. The highest of many estimates is likely to be too \
         high.",
        styles.group.scope()
    );
    section.titled("The paper's figures", &scope, reach_table(&reach));
    section
}

fn span_of_speedups(styles: &Styles) -> String {
    let mut spans = Vec::new();
    for dp in Dp::BOTH {
        let of_dp = styles.combinations.iter().filter(|each| each.dp == dp);
        if let Some([least, greatest]) = range(of_dp.map(|each| each.speedup.value)) {
            spans.push(format!(
                "{}× to {}× as fast as {} (the paper has {}×)",
                number(least),
                number(greatest),
                dp.name(),
                dp.stated_mean()
            ));
        }
    }
    let total = counted(styles.combinations.len(), "combination");
    format!(
        "Over {total} of source and build, frequency is {}.",
        list(spans)
    )
}

fn figures_out_of_reach(reach: &[Reach]) -> String {
    let missed: Vec<String> = reach
        .iter()
        .filter(|each| each.highest.value < each.paper)
        .map(|each| format!("{}× for {}", each.paper, each.name))
        .collect();
    if missed.is_empty() {
        "Some combination reaches each of the paper's figures.".into()
    } else {
        format!(
            "No combination's estimate reaches the paper's {}.",
            list(missed)
        )
    }
}

fn effects(styles: &Styles) -> Table {
    let builds = styles.builds();
    let mut table = Table::new(cells!["in place of the author's habit", ..&builds]);
    for departure in Departure::all() {
        let effects = builds
            .iter()
            .map(|build| stacked(styles.effect_of(departure, build), "×"));
        table.row(cells![departure, ..effects]);
    }
    let first = builds[0];
    let effects = builds[1..]
        .iter()
        .map(|build| stacked(styles.build_effect(first, build), "×"));
    table.row(cells![
        format!("this build in place of {first}"),
        1,
        ..effects
    ]);
    table
}

fn reach_table(reach: &[Reach]) -> Table {
    let near = format!("combinations within {}%", 100.0 * TOLERANCE);
    let mut table = Table::new([
        "the paper's figure",
        "the paper",
        "highest here",
        "by",
        &near,
    ]);
    for figure in reach {
        table.row(cells![
            figure.name,
            format!("{}×", figure.paper),
            stacked(figure.highest, "×"),
            figure.highest_by.name,
            figure.near
        ]);
    }
    table
}

/// The combinations in order of speed-up, over a chart of the choices that made each.
fn figure(styles: &Styles) -> Figure {
    let builds = styles.builds();
    let departures = Departure::all();
    let x = Axis::linear("combinations, from the least speed-up to the greatest");
    let y = Axis::from_zero("frequency's speed-up (×)");
    let rows = Axis::categories("", cells![..&builds, ..&departures]);
    let mut speedups = Panel::new("", x.clone(), y).horizontal("", 1.0);
    let mut choices = Panel::new("The choices that made each", x, rows);

    for dp in Dp::BOTH {
        let Some(first) = styles.combinations.iter().find(|each| each.dp == dp) else {
            continue;
        };
        let mut points = Vec::new();
        let mut marks = Vec::new();
        for (index, combination) in styles.combinations.iter().enumerate() {
            if combination.dp != dp {
                continue;
            }
            let place = (index + 1) as f64;
            let solver = combination.solver;
            points.push((place, Some(combination.speedup)));
            let has_build = builds.iter().map(|&build| solver.build == build);
            let departs = departures.iter().map(|each| each.is_made_by(solver));
            for (row, is_marked) in has_build.chain(departs).enumerate() {
                if is_marked {
                    marks.push((place, Some(Estimate::exact(row as f64))));
                }
            }
        }
        let style = Style::new(Colour::solver(styles.group.data.run(), first.solver)).small();
        let stated = format!("paper: {}× over {}", dp.stated_mean(), dp.name());
        speedups = speedups.points(dp.name(), style, points);
        speedups = speedups.horizontal_in(&stated, style.dash(Dash::Dashed), dp.stated_mean());
        choices = choices.points("", style, marks);
    }

    let title = "Frequency's speed-up for every way of writing and building DP";
    Figure::new("styles", title, paper::sources())
        .caption(
            "Each column is one combination, with its 95% interval above and its choices below. \
             One that has no mark but its build is in the author's own style.",
        )
        .panels([speedups, choices])
        .columns(1)
        .share_x()
}
