//! Every way of writing DP against the paper's figures.

use maxsq_analysis::paper::{STATED, TOLERANCE};
use maxsq_analysis::styles::Styles;
use maxsq_analysis::text::{counted, list, number};
use maxsq_analysis::{Dataset, Estimate, Evidence, grouped};
use maxsq_record::{SPELLINGS, Solver};

use crate::chart::{Axis, Colour, Dash, Figure, Panel, Style};
use crate::document::{Section, Table, stacked};

pub(crate) fn section(data: &Dataset) -> Section {
    let mut section = Section::open("Ways of writing DP");
    let Some(styles) = Styles::of(data) else {
        return section;
    };
    let (all, reach) = (&styles.combinations, styles.reach());
    let in_order = data
        .solvers(styles.group.part())
        .into_iter()
        .map(|solver| (&*solver.build, ()));
    let mut builds: Vec<&str> = grouped(in_order)
        .into_iter()
        .map(|(build, _)| build)
        .collect();
    builds.retain(|build| all.iter().any(|one| one.solver.build == *build));
    let range = |wanted: &dyn Fn(&Solver) -> bool| {
        let mut speedups = all
            .iter()
            .filter(|one| wanted(one.solver))
            .map(|one| number(one.speedup.value));
        let least = speedups.next()?;
        Some(format!(
            "{least}× to {}×",
            speedups.next_back().unwrap_or(least.clone())
        ))
    };
    let paper = &data.run().experiment.paper;
    let ranges = [
        (&paper.full, "full DP", STATED.full.mean),
        (&paper.rolling, "rolling DP", STATED.rolling.mean),
    ];
    let spans = ranges.iter().filter_map(|(base, name, mean)| {
        Some(format!(
            "{} as fast as {name} (the paper has {mean}×)",
            range(&|solver| solver.base == **base)?
        ))
    });
    let missed = reach
        .iter()
        .filter(|figure| figure.highest.1.value < figure.paper);
    let missed = match list(missed.map(|figure| format!("{}× for {}", figure.paper, figure.name)))
    {
        missed if missed.is_empty() => {
            "Some combination reaches each of the paper's figures.".into()
        }
        missed => format!("No combination's estimate reaches the paper's {missed}."),
    };
    section
        .opening(format!(
            "Over {} of source and build, frequency is {}.",
            counted(all.len(), "combination"),
            list(spans)
        ))
        .opening(missed)
        .opening("This explores: a combination that happens to fit proves nothing.");
    section.lead(figure(
        data,
        &styles,
        &builds,
        ranges.map(|(base, name, mean)| (&**base, name, mean)),
    ));

    let mut effects = Table::new(["in place of the author's habit"].iter().chain(&builds));
    let by_build: Vec<_> = builds.iter().map(|build| styles.effects(build)).collect();
    for (row, (key, level, _)) in by_build[0].iter().enumerate() {
        effects.row(
            [format!("{key} = {level}")]
                .into_iter()
                .chain(by_build.iter().map(|effects| stacked(effects[row].2, "×"))),
        );
    }
    let compiled = builds[1..]
        .iter()
        .map(|build| stacked(styles.build_effect(builds[0], build), "×"));
    effects.row(
        [format!("this build in place of {}", builds[0]), "1".into()]
            .into_iter()
            .chain(compiled),
    );
    let mut reached = Table::new([
        "the paper's figure",
        "the paper",
        "highest here",
        "by",
        &format!("combinations within {}%", 100.0 * TOLERANCE),
    ]);
    for figure in &reach {
        let (solver, highest) = figure.highest;
        reached.row([
            figure.name.clone(),
            format!("{}×", figure.paper),
            stacked(highest, "×"),
            solver.name.clone(),
            figure.near.to_string(),
        ]);
    }
    section
        .heading("How much each choice moves the speed-up")
        .paragraph("Each cell multiplies the speed-up. It is the geometric mean over all pairs of solvers that differ in that choice alone.")
        .table(effects)
        .heading("The paper's figures")
        .paragraph(format!("Every figure here is from {}, whatever size the paper's is for. The highest of many estimates is likely to be too high.", styles.group.scope()))
        .table(reached);
    section
}

fn figure(
    data: &Dataset,
    styles: &Styles,
    builds: &[&str],
    kinds: [(&str, &str, f64); 2],
) -> Figure {
    let departures = SPELLINGS
        .iter()
        .flat_map(|&(key, levels)| levels[1..].iter().map(move |&level| (key, level)));
    let departures: Vec<(&str, &str)> = departures.collect();
    let rows = builds.iter().map(|&build| build.to_owned()).chain(
        departures
            .iter()
            .map(|(key, level)| format!("{key} = {level}")),
    );
    let axis = Axis::linear("combinations, from the least speed-up to the greatest");
    let mut speedups = Panel::new(
        "",
        axis.clone(),
        Axis::linear("frequency's speed-up (×)").including(0.0),
    )
    .horizontal("", 1.0);
    let mut choices = Panel::new(
        "The choices that made each",
        axis,
        Axis::categories("", rows),
    );
    for (base, name, mean) in kinds {
        let numbered = (1..).map(f64::from).zip(&styles.combinations);
        let ours: Vec<_> = numbered
            .filter(|(_, one)| one.solver.base == base)
            .collect();
        let Some((_, first)) = ours.first() else {
            continue;
        };
        let style = Style::new(Colour::solver(data.run(), first.solver)).small();
        speedups = speedups
            .points(
                name,
                style,
                ours.iter().map(|&(place, one)| (place, Some(one.speedup))),
            )
            .horizontal_in(
                &format!("paper: {mean}× over {name}"),
                style.dash(Dash::Dashed),
                mean,
            );
        let marks = ours.iter().flat_map(|&(place, one)| {
            let is_built = builds.iter().map(|&build| one.solver.build == build);
            let made = is_built.chain(
                departures
                    .iter()
                    .map(|&(key, level)| one.solver.spelt(key) == level),
            );
            (0..)
                .zip(made)
                .filter(|&(_, is_made)| is_made)
                .map(move |(row, _)| (place, Some(Estimate::exact(f64::from(row)))))
        });
        choices = choices.points("", style, marks);
    }
    Figure::new("styles", "Frequency's speed-up for every way of writing and building DP", format!("{}; the paper's values from {}", Evidence::Timing.label(), STATED.source))
        .caption("Each column is one combination, with its 95% interval above and its choices below. One that has no mark but its build is in the author's own style.")
        .panels([speedups, choices])
        .columns(1)
        .share_x()
}
