//! The paper's own statistics beside ours, and the check of the generator.

use maxsq_analysis::paper::{Build, Contest, Design, Speedups, predicted_side};
use maxsq_analysis::stats::{deviation, mean};
use maxsq_analysis::text::{counted, density, number};
use maxsq_analysis::{Dataset, SIDE};
use maxsq_record::Source;

use crate::document::{Section, Table};
use crate::general::spread;

const MOST_ROWS: usize = 70;
const MOST_SIZES: usize = 12;
const MOST_DENSITIES: usize = 9;

fn plus_minus(mean: f64, deviation: Option<f64>) -> String {
    deviation.map_or(number(mean), |deviation| {
        format!("{} ± {}", number(mean), number(deviation))
    })
}

pub(super) fn deviations(build: &Build) -> Section {
    let mut section = Section::new(format!(
        "Build {}: mean ± deviation as in the paper, beside paired intervals",
        build.name
    ));
    let contests: Vec<&Contest> = [&build.full, &build.rolling]
        .into_iter()
        .flatten()
        .collect();
    let Some(&first) = contests.first() else {
        return section;
    };
    section.paragraph(
        "Times are in ms, ± the standard deviation between the calls that trimming leaves. Speed-ups are the mean over seeds \
         ± their standard deviation, then the paired geometric mean with its 95% interval.",
    );
    section.list(contests.iter().map(|contest| {
        let trials = contest.trials();
        let [least, most] = [f64::min, f64::max]
            .map(|pick| number(trials.iter().copied().reduce(pick).unwrap_or(f64::NAN)));
        let spread = plus_minus(mean(&trials), deviation(&trials));
        format!(
            "Over {}, on single matrices ({}): {spread}, from {least}× to {most}×.",
            contest.dp.base,
            trials.len()
        )
    }));
    let columns = contests
        .iter()
        .flat_map(|contest| [contest.dp.base.clone(), "speed-up".into(), "paired".into()]);
    let mut table = Table::new(
        ["side", "density", "frequency"]
            .map(String::from)
            .into_iter()
            .chain(columns),
    );
    for case in spread(
        &first
            .configurations
            .iter()
            .map(|own| own.case)
            .collect::<Vec<_>>(),
        MOST_ROWS,
    ) {
        let time = |solver: &str| {
            let deviation = first.data.call_deviation(case, solver);
            plus_minus(
                mean(first.data.time(case, solver).values()) / 1e6,
                deviation.map(|ns| ns / 1e6),
            )
        };
        let mut row = vec![
            case.size.rows.to_string(),
            density(case.density),
            time(&first.frequency.name),
        ];
        for contest in &contests {
            let found = contest
                .configurations
                .iter()
                .find(|own| std::ptr::eq(own.case, case));
            row.extend(
                found.map_or([(); 3].map(|()| "not measured".into()), |own| {
                    let speedups = own.per_seed.values();
                    [
                        time(&contest.dp.name),
                        plus_minus(mean(speedups), deviation(speedups)),
                        own.paired.show("×"),
                    ]
                }),
            );
        }
        table.row(row);
    }
    section.table(table);
    section
}

pub(super) fn sides(data: &Dataset, design: &Design) -> Section {
    let mut section = Section::new("The generator against theory");
    let Some(contest) = design
        .builds
        .iter()
        .flat_map(|build| [&build.full, &build.rolling])
        .flatten()
        .next()
    else {
        return section;
    };
    let found =
        |own: &Speedups| data.per_seed(own.case, &contest.frequency.name, Source::Native, SIDE);
    let predicted = |own: &Speedups| predicted_side(own.case.size, own.case.density);
    let (mut matrices, mut near) = (0, 0);
    for own in &contest.configurations {
        let (sides, expected) = (found(own), predicted(own).floor());
        matrices += sides.len();
        near += sides
            .values()
            .iter()
            .filter(|&side| (side - expected).abs() <= 1.0)
            .count();
    }
    if matrices == 0 {
        return section;
    }
    section.paragraph(format!(
        "The first moment predicts a largest side near the k at which (m−k+1)(n−k+1)·p^(k²) = 1. The side found is within 1 of ⌊k⌋ \
         in {near} of {}. Each cell gives the mean side found, its range over seeds, and k.",
        counted(matrices, "case")
    ));
    let densities = spread(&contest.densities(), MOST_DENSITIES);
    let mut table = Table::new(
        ["size".into()].into_iter().chain(
            densities
                .iter()
                .map(|&level| format!("density {}", density(level))),
        ),
    );
    for size in spread(&contest.by_size(), MOST_SIZES) {
        let cell = |&level: &f64| {
            let own = size.iter().find(|own| own.case.density == level)?;
            let sides = found(own);
            let [least, most] =
                [f64::min, f64::max].map(|pick| sides.values().iter().copied().reduce(pick));
            Some(format!(
                "{:.1} ({}–{})\nk = {:.2}",
                mean(sides.values()),
                least?,
                most?,
                predicted(own)
            ))
        };
        let cells = densities
            .iter()
            .map(|level| cell(level).unwrap_or("not measured".into()));
        table.row([size[0].case.size.to_string()].into_iter().chain(cells));
    }
    section.table(table);
    section
}
