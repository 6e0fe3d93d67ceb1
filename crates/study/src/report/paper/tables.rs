//! The paper's own statistics beside ours, and the check of the generator.

use crate::paper::{Build, Replication, Speedups, predicted_side};
use itertools::{Itertools, chain};
use maxsq_analysis::text::{counted, density, number};
use maxsq_analysis::{Estimate, spread};

use super::figures::{MOST_DENSITIES, shown};
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

const MOST_ROWS: usize = 70;

fn plus_minus(figure: Estimate) -> String {
    chain([figure.value], figure.margin())
        .map(number)
        .join(" ± ")
}

pub(super) fn deviations(build: &Build) -> Section {
    let title = "mean ± deviation as in the paper, beside paired intervals";
    let mut section = Section::new(format!("Build {}: {title}", build.name));
    let contests = Vec::from_iter([&build.full, &build.rolling].into_iter().flatten());
    let Some(&first) = contests.first() else {
        return section;
    };
    section.paragraph(
        "Times are in ms, ± the standard deviation between the calls that trimming leaves. \
         Speed-ups are the mean over seeds ± their standard deviation, then the paired \
         geometric mean with its 95% interval.",
    );
    section.list(contests.iter().map(|contest| {
        let (trials, ends) = contest.trials_in_brief();
        let ([least, most], spread) = (ends.map(number), plus_minus(trials));
        let (dp, matrices) = (&contest.dp.base, trials.seeds);
        format!(
            "Over {dp}, on single matrices ({matrices}): {spread}, from {least}× to \
             {most}×."
        )
    }));
    let columns = contests
        .iter()
        .flat_map(|each| [&each.dp.base, "speed-up", "paired"]);
    let mut table = Table::new(cells!["side", "density", "frequency", ..columns]);
    for &Speedups { case, .. } in spread(&first.configurations, MOST_ROWS) {
        let time = plus_minus(first.call_time(case, first.frequency));
        let mut row = cells![case.size.rows, density(case.density), time];
        for contest in &contests {
            row.extend(
                match contest
                    .configurations
                    .iter()
                    .find(|each| std::ptr::eq(each.case, case))
                {
                    Some(found) => {
                        let means = [contest.call_time(case, contest.dp), found.with_deviation()];
                        cells![..means.map(plus_minus), found.paired.show("×")]
                    }
                    None => cells![..["not measured"; 3]],
                },
            );
        }
        table.row(row);
    }
    section.table(table);
    section
}

pub(super) fn sides(replication: &Replication) -> Section {
    let mut section = Section::new("The generator against theory");
    let mut contests = replication.builds.iter().flat_map(Build::contests);
    let Some((contest, ..)) = contests.next() else {
        return section;
    };
    let all = contest.configurations.iter();
    let found = all.filter_map(|speedups| contest.sides(speedups.case));
    let (matrices, near) = found.fold((0, 0), |(all, near), (sides, more)| {
        (all + sides.seeds, near + more)
    });
    let total = counted(matrices, "case");
    let (densities, sizes) = shown(contest, MOST_DENSITIES);
    let columns = densities
        .iter()
        .map(|&at| format!("density {}", density(at)));
    let mut table = Table::new(cells!["size", ..columns]);
    let cell = |at: Option<&Speedups>| {
        let (case, (sides, _)) = (at?.case, contest.sides(at?.case)?);
        let ((low, high), k) = (sides.interval()?, predicted_side(case.size, case.density));
        Some(format!("{:.1} ({low}–{high})\nk = {k:.2}", sides.value))
    };
    for (size, row) in sizes {
        let cells = row
            .iter()
            .map(|&at| cell(at).unwrap_or("not measured".into()));
        table.row(cells![size, ..cells]);
    }
    if matrices > 0 {
        section.paragraph(format!(
            "The first moment predicts a largest side near the k at which (m−k+1)(n−k+1)·p^(k²) \
             = 1. The side found is within 1 of ⌊k⌋ in {near} of {total}. Each cell gives \
             the mean side found, its range over seeds, and k."
        ));
        section.table(table);
    }
    section
}
