//! Storage and walk order: what walking against the layout costs.

use itertools::iproduct;
use maxsq_analysis::text::some;
use maxsq_analysis::{Case, Dataset, Estimate, Evidence};
use maxsq_record::metric::L1D_MISSES;
use maxsq_record::{Layout, Part, Solver};

use super::solver_bars;
use crate::chart::{Axis, Figure};
use crate::document::{Section, Table, shown};

const MOST_ROWS: usize = 36;

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Layouts");
    let has_layouts = |part: &&Part| {
        let is_by_column =
            |solver: &&Solver| matches!(solver.layout, Layout::ColMajor | Layout::Strided);
        data.solvers(part).iter().any(is_by_column) && !data.cases(&part.name).is_empty()
    };
    let parts = data.parts().iter().filter(has_layouts).rev();
    let Some(part) = parts.max_by_key(|part| data.strided_pairs(part).len()) else {
        return section;
    };
    let (mut solvers, pairs) = (data.contenders(part), data.strided_pairs(part));
    let source = data.best_source(&part.name, L1D_MISSES);
    let label = source.map(|source| data.source_label(L1D_MISSES, source));
    let miss_ratio = |case: &Case, pair: [&Solver; 2]| data.count_ratio(case, pair, L1D_MISSES);
    let time_ratio =
        |case: &Case, [one, other]: [&Solver; 2]| data.speedup(case, &one.name, &other.name);

    // The largest input with counts, at the most even density.
    let mut cases: Vec<&Case> = data.cases(&part.name).iter().collect();
    cases.sort_by_cached_key(|case| {
        let is_counted = iproduct!(source, &solvers)
            .any(|(source, each)| data.was_run(case, &each.name, source));
        (
            !is_counted,
            std::cmp::Reverse(case.size.cells()),
            case.off_half(),
        )
    });
    let (case, place) = (cases[0], cases[0].label());

    section.paragraph(
        "A -colmajor solver walks column-major storage down its columns, which matches the \
         layout as the plain solvers do. A -strided one walks the same storage along rows, \
         against it.",
    );
    let stated = |ratio: &dyn Fn(&Case, [&Solver; 2]) -> Option<Estimate>| {
        let clause = |&pair: &[&Solver; 2]| {
            Some(format!(
                "{} for {}",
                ratio(case, pair)?.show("×"),
                pair[0].family
            ))
        };
        some(pairs.iter().filter_map(clause))
    };
    if let Some((ratios, label)) = stated(&miss_ratio).zip(label.as_ref()) {
        section.paragraph(format!(
            "At {place}, the strided walk's L1 misses over the matched walk's are {ratios} \
             ({label})."
        ));
    }
    let by_time = |ratios| format!("At {place}, its time over the matched walk's is {ratios}.");
    section.paragraphs(stated(&time_ratio).map(by_time));

    solvers.sort_by_key(|solver| (&solver.family, solver.layout));
    solvers.truncate(MOST_ROWS);
    let time = |solver: &Solver| data.time_per_cell(case, solver).level();
    let misses = |solver: &Solver| {
        data.per_cell(case, &solver.name, source?, L1D_MISSES)
            .level()
    };
    let bars = |title, unit, value| solver_bars(data, title, Axis::linear(unit), &solvers, value);
    let sources = cells![Evidence::Timing.label(), ..label].join("; misses from ");
    let figure = Figure::new("layouts", format!("Layouts at {place}"), sources)
        .panel(bars("Time", "ns per cell", &time))
        .panel(bars("L1 data misses", "misses per cell", &misses))
        .caption("Error bars are 95% intervals over seeds; a value from one seed has none.");

    let mut table = Table::new(["input", "strided", "matched", "L1 misses", "time"]);
    for (case, &pair) in iproduct!(&cases, &pairs)
        .take(MOST_ROWS)
        .filter(|_| cases.len() > 1)
    {
        let ratios = [miss_ratio(case, pair), time_ratio(case, pair)].map(|each| shown(each, "×"));
        table.row(cells![case.label(), pair[0].name, pair[1].name, ..ratios]);
    }
    let title = format!("Strided over matched, by input (the first {MOST_ROWS} rows at most)");
    section.figure(figure).folded(table.under(title));
    section
}
