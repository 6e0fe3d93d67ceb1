//! The paper's own statistics beside ours, and the check of the generator.

use maxsq_analysis::paper::{Build, Contest, Replication, Speedups, predicted_side};
use maxsq_analysis::text::{counted, density, number};
use maxsq_analysis::{Estimate, spread};

use crate::document::{Section, Table};

const MOST_ROWS: usize = 70;
const MOST_SIZES: usize = 12;
const MOST_DENSITIES: usize = 9;

fn plus_minus(figure: Estimate) -> String {
    let deviation = figure
        .margin()
        .map(|deviation| format!(" ± {}", number(deviation)));
    number(figure.value) + &deviation.unwrap_or_default()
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
        let (trials, ends) = contest.trials_in_brief();
        let ([least, most], spread) = (ends.map(number), plus_minus(trials));
        format!(
            "Over {}, on single matrices ({}): {spread}, from {least}× to {most}×.",
            contest.dp.base, trials.seeds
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
            .map(|speedups| speedups.case)
            .collect::<Vec<_>>(),
        MOST_ROWS,
    ) {
        let mut row = vec![
            case.size.rows.to_string(),
            density(case.density),
            plus_minus(first.call_time(case, first.frequency)),
        ];
        for contest in &contests {
            let found = contest
                .configurations
                .iter()
                .find(|speedups| std::ptr::eq(speedups.case, case));
            row.extend(
                found.map_or([(); 3].map(|()| "not measured".into()), |speedups| {
                    [
                        plus_minus(contest.call_time(case, contest.dp)),
                        plus_minus(speedups.with_deviation()),
                        speedups.paired.show("×"),
                    ]
                }),
            );
        }
        table.row(row);
    }
    section.table(table);
    section
}

pub(super) fn sides(replication: &Replication) -> Section {
    let mut section = Section::new("The generator against theory");
    let Some(contest) = replication
        .builds
        .iter()
        .flat_map(|build| [&build.full, &build.rolling])
        .flatten()
        .next()
    else {
        return section;
    };
    let predicted = |speedups: &Speedups| predicted_side(speedups.case.size, speedups.case.density);
    let found = contest
        .configurations
        .iter()
        .filter_map(|speedups| contest.sides(speedups.case));
    let (matrices, near) = found.fold((0, 0), |(matrices, near), (sides, more)| {
        (matrices + sides.seeds, near + more)
    });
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
            let speedups = size
                .iter()
                .find(|speedups| speedups.case.density == level)?;
            let (sides, _) = contest.sides(speedups.case)?;
            Some(format!(
                "{:.1} ({}–{})\nk = {:.2}",
                sides.value,
                sides.low?,
                sides.high?,
                predicted(speedups)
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
