//! The paper's own statistics beside ours, and the check of the generator.

use maxsq_analysis::stats::{mean, range};
use maxsq_analysis::text::{counted, density, number};
use maxsq_analysis::{Case, Estimate, PerSeed, SIDE, spread};
use maxsq_record::Source;
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

use super::grid::Grid;
use crate::paper::{Contest, Contests, Replication, predicted_side};

const MOST_ROWS: usize = 70;
const NOT_MEASURED: &str = "not measured";

fn plus_minus(figure: Estimate) -> String {
    match figure.margin() {
        Some(margin) => format!("{} ± {}", number(figure.value), number(margin)),
        None => number(figure.value),
    }
}

pub(super) fn deviations(build: &Contests) -> Section {
    let mut section = Section::new(format!(
        "Build {}: mean ± deviation as in the paper, beside paired intervals",
        build.name
    ));
    let contests = build.contests();
    let Some(first) = contests.first() else {
        return section;
    };
    section.paragraph(
        "Times are in ms, ± the standard deviation between the calls that trimming leaves. \
         Speed-ups are the mean over seeds ± their standard deviation, then the paired geometric \
         mean with its 95% interval.",
    );
    section.list(contests.iter().map(|contest| on_single_matrices(contest)));

    let mut header = vec!["side", "density", "frequency"];
    for contest in &contests {
        header.extend([contest.dp.base.as_str(), "speed-up", "paired"]);
    }
    let mut table = Table::new(header);
    for configuration in spread(&first.configurations, MOST_ROWS) {
        let case = configuration.case;
        let time = plus_minus(first.call_time(case, first.frequency));
        let mut row = cells![case.size.rows, density(case.density), time];
        for contest in &contests {
            row.extend(time_and_speedups(contest, case));
        }
        table.row(row);
    }
    section.table(table);
    section
}

fn on_single_matrices(contest: &Contest) -> String {
    let trials = contest.trials();
    let matrices = trials.len();
    let [least, greatest] = range(trials).unwrap_or_default();
    format!(
        "Over {}, on single matrices ({matrices}): {}, from {}× to {}×.",
        contest.dp.base,
        plus_minus(contest.with_deviation()),
        number(least),
        number(greatest)
    )
}

/// The three cells of one DP in the row of `case`.
fn time_and_speedups(contest: &Contest, case: &Case) -> Vec<String> {
    match contest.configurations.iter().find(|each| each.case == case) {
        Some(speedups) => vec![
            plus_minus(contest.call_time(case, contest.dp)),
            plus_minus(speedups.with_deviation()),
            speedups.paired.show("×"),
        ],
        None => vec![NOT_MEASURED.into(); 3],
    }
}

pub(super) fn sides(replication: &Replication) -> Section {
    let mut section = Section::new("The generator against theory");
    let Some(contest) = replication
        .builds
        .iter()
        .flat_map(Contests::contests)
        .next()
    else {
        return section;
    };
    let mut matrices = 0;
    let mut near = 0;
    for configuration in &contest.configurations {
        let case = configuration.case;
        let predicted = predicted_side(case.size, case.density).floor();
        for side in sides_found(contest, case).values() {
            matrices += 1;
            if (side - predicted).abs() <= 1.0 {
                near += 1;
            }
        }
    }
    if matrices > 0 {
        section.paragraph(format!(
            "The first moment predicts a largest side near the k at which (m−k+1)(n−k+1)·p^(k²) \
             = 1. The side found is within 1 of ⌊k⌋ in {near} of {}. Each cell gives the mean \
             side found, its range over seeds, and k.",
            counted(matrices, "case")
        ));
        section.table(sides_table(contest));
    }
    section
}

fn sides_found(contest: &Contest, case: &Case) -> PerSeed {
    contest
        .data
        .per_seed(case, &contest.frequency.name, Source::Native, SIDE)
}

fn sides_table(contest: &Contest) -> Table {
    let grid = Grid::of(contest);
    let columns = grid
        .densities
        .iter()
        .map(|&level| format!("density {}", density(level)));
    let mut table = Table::new(cells!["size", ..columns]);
    for row in &grid.rows {
        let mut line = cells![row.size];
        for cell in &row.cells {
            let found = cell.and_then(|speedups| side_against_theory(contest, speedups.case));
            line.push(found.unwrap_or(NOT_MEASURED.into()));
        }
        table.row(line);
    }
    table
}

fn side_against_theory(contest: &Contest, case: &Case) -> Option<String> {
    let sides = sides_found(contest, case);
    let [least, greatest] = range(sides.values().iter().copied())?;
    let k = predicted_side(case.size, case.density);
    Some(format!(
        "{:.1} ({least}–{greatest})\nk = {k:.2}",
        mean(sides.values())
    ))
}
