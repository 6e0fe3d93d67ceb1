//! Every way of writing DP against the paper's figures.

use std::iter::zip;

use crate::paper::{STATED, TOLERANCE};
use crate::styles::{Styles, departures};
use itertools::Itertools;
use maxsq_analysis::stats::range;
use maxsq_analysis::text::{counted, list, number, some};
use maxsq_analysis::{Dataset, Estimate};

use crate::report::paper;
use maxsq_report::cells;
use maxsq_report::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use maxsq_report::document::{Section, Table, stacked};

/// A DP's solver, then its name and the paper's mean speed-up over it.
type Dp<'a> = (&'a String, (&'a str, f64));

pub(crate) fn section(data: &Dataset) -> Section {
    let mut section = Section::open("Ways of writing DP");
    let Some(styles) = Styles::of(data) else {
        return section;
    };
    let (all, reach, bases) = (
        &styles.combinations,
        styles.reach(),
        &data.run().experiment.paper,
    );
    let builds = styles.group.solvers().into_iter().map(|each| &*each.build);
    let mut builds = builds.unique().collect_vec();
    builds.retain(|build| all.iter().any(|one| one.solver.build == *build));
    let dps = Vec::from_iter(zip([&bases.full, &bases.rolling], STATED.means()));
    let spans = dps.iter().filter_map(|&(base, (name, mean))| {
        let ours = all.iter().filter(|one| one.solver.base == *base);
        let [least, most] = range(ours.map(|one| one.speedup.value))?.map(number);
        Some(format!(
            "{least}× to {most}× as fast as {name} (the paper has {mean}×)"
        ))
    });
    let (total, spans) = (counted(all.len(), "combination"), list(spans));
    let missed = reach
        .iter()
        .filter(|each| each.highest.1.value < each.paper);
    let missed = match some(missed.map(|each| format!("{}× for {}", each.paper, each.name))) {
        Some(missed) => format!("No combination's estimate reaches the paper's {missed}."),
        None => "Some combination reaches each of the paper's figures.".into(),
    };
    section
        .opening([
            format!("Over {total} of source and build, frequency is {spans}."),
            missed,
        ])
        .opening(["This explores: a combination that happens to fit proves nothing."])
        .lead(figure(data, &styles, &builds, &dps));

    let mut effects = Table::new(cells!["in place of the author's habit", ..&builds]);
    for departure @ [key, _, level] in departures() {
        let effect = |build: &&str| stacked(styles.effect_of(departure, build), "×");
        effects.row(cells![
            format!("{key} = {level}"),
            ..builds.iter().map(effect)
        ]);
    }
    let compiled = builds[1..]
        .iter()
        .map(|build| stacked(styles.build_effect(builds[0], build), "×"));
    let name = format!("this build in place of {}", builds[0]);
    effects.row(cells![name, 1, ..compiled]);
    let near = format!("combinations within {}%", 100.0 * TOLERANCE);
    let mut reached = Table::new([
        "the paper's figure",
        "the paper",
        "highest here",
        "by",
        &near,
    ]);
    for figure in &reach {
        let ((solver, highest), paper) = (figure.highest, format!("{}×", figure.paper));
        reached.row(cells![
            figure.name,
            paper,
            stacked(highest, "×"),
            solver.name,
            figure.near
        ]);
    }
    let pairs = "Each cell multiplies the speed-up. It is the geometric mean over all pairs of \
        solvers that differ in that choice alone.";
    let scope = format!(
        "Every figure here is from {}, whatever size the paper's is for. The highest of many \
         estimates is likely to be too high.",
        styles.group.scope()
    );
    section
        .titled("How much each choice moves the speed-up", pairs, effects)
        .titled("The paper's figures", &scope, reached);
    section
}

fn figure(data: &Dataset, styles: &Styles, builds: &[&str], dps: &[Dp]) -> Figure {
    let spellings = departures().map(|[key, _, level]| format!("{key} = {level}"));
    let rows = Axis::categories("", cells![..builds, ..spellings]);
    let x = Axis::linear("combinations, from the least speed-up to the greatest");
    let y = Axis::from_zero("frequency's speed-up (×)");
    let mut speedups = Panel::new("", x.clone(), y).horizontal("", 1.0);
    let mut choices = Panel::new("The choices that made each", x, rows);
    for &(base, (name, mean)) in dps {
        let numbered = (1..).map(f64::from).zip(&styles.combinations);
        let ours = numbered.filter(|(_, one)| one.solver.base == *base);
        let Some((_, first)) = ours.clone().next() else {
            continue;
        };
        let style = Style::new(Colour::solver(data.run(), first.solver)).small();
        let points = ours.clone().map(|(place, one)| (place, Some(one.speedup)));
        let stated = format!("paper: {mean}× over {name}");
        speedups = speedups.points(name, style, points).horizontal_in(
            &stated,
            style.dash(Dash::Dashed),
            mean,
        );
        let marks = ours.flat_map(|(place, one)| {
            let is_built = builds.iter().map(|&build| one.solver.build == build);
            let is_spelt = departures().map(|[key, _, level]| one.solver.spelt(key) == level);
            let rows = is_built.chain(is_spelt).positions(|is_made| is_made);
            rows.map(move |row| (place, Some(Estimate::exact(row as f64))))
        });
        choices = choices.points("", style, marks);
    }
    Figure::new(
        "styles",
        "Frequency's speed-up for every way of writing and building DP",
        paper::sources(),
    )
    .caption(
        "Each column is one combination, with its 95% interval above and its choices below. One \
         that has no mark but its build is in the author's own style.",
    )
    .panels([speedups, choices])
    .columns(1)
    .share_x()
}
