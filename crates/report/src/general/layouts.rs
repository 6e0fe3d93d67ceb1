//! Storage and walk order: what walking against the layout costs.

use maxsq_analysis::text::list;
use maxsq_analysis::{Case, Dataset, Estimate};
use maxsq_record::{Layout, Part, Role, Solver, Source, metric};

use crate::chart::{Axis, Colour, Figure, Panel};
use crate::document::{Section, Table, shown};

const MOST_ROWS: usize = 36;

pub(super) fn section(data: &Dataset) -> Section {
    let mut section = Section::new("Layouts");
    let has_layouts = |part: &&Part| {
        let is_by_column =
            |solver: &&Solver| matches!(solver.layout, Layout::ColMajor | Layout::Strided);
        data.solvers(part).iter().any(is_by_column) && !data.cases(&part.name).is_empty()
    };
    let parts = data.run().experiment.parts.iter().filter(has_layouts);
    let Some(part) = parts
        .rev()
        .max_by_key(|part| data.strided_pairs(part).len())
    else {
        return section;
    };
    let mut solvers = data.solvers(part);
    solvers.retain(|solver| solver.role != Role::Control);
    let pairs = data.strided_pairs(part);
    let source = data.best_source(&part.name, metric::L1D_MISSES);
    let misses = |case: &Case, solver: &Solver| {
        source
            .map(|source| data.per_cell(case, &solver.name, source, metric::L1D_MISSES))
            .unwrap_or_default()
    };
    let miss_ratio =
        |case: &Case, pair: [&Solver; 2]| data.count_ratio(case, pair, metric::L1D_MISSES);
    let source_label = source.map(|source| data.source_label(metric::L1D_MISSES, source));

    // The largest input with counts, at the most even density.
    let mut cases: Vec<&Case> = data.cases(&part.name).iter().collect();
    cases.sort_by_cached_key(|case| {
        let is_counted = source.is_some_and(|source| {
            solvers
                .iter()
                .any(|solver| data.was_run(case, &solver.name, source))
        });
        (
            !is_counted,
            std::cmp::Reverse(case.size.cells()),
            (case.density - 0.5).abs().to_bits(),
        )
    });
    let case = cases[0];

    section.paragraph(
        "A -colmajor solver walks column-major storage down its columns, which matches the layout as the plain solvers do. \
         A -strided one walks the same storage along rows, against it.",
    );
    let stated =
        |ratio: &dyn Fn([&Solver; 2]) -> Option<Estimate>| {
            list(pairs.iter().filter_map(|&pair| {
                Some(format!("{} for {}", ratio(pair)?.show("×"), pair[0].family))
            }))
        };
    let (by_misses, by_time) = (
        stated(&|pair| miss_ratio(case, pair)),
        stated(&|pair| data.speedup(case, &pair[0].name, &pair[1].name)),
    );
    if let Some(label) = source_label.as_ref().filter(|_| !by_misses.is_empty()) {
        section.paragraph(format!("At {}, the strided walk's L1 misses over the matched walk's are {by_misses} ({label}).", case.label()));
    }
    if !by_time.is_empty() {
        section.paragraph(format!(
            "At {}, its time over the matched walk's is {by_time}.",
            case.label()
        ));
    }

    solvers.sort_by_key(|solver| (&solver.family, solver.layout));
    solvers.truncate(MOST_ROWS);
    let bars = |title: &str, unit: &str, value: &dyn Fn(&Solver) -> Option<Estimate>| {
        let panel = Panel::bars(
            title,
            solvers.iter().map(|solver| &solver.name),
            Axis::linear(unit),
        );
        let bar = |solver| (Colour::solver(data.run(), solver), value(solver));
        panel.coloured(solvers.iter().copied().map(bar))
    };
    let sources = source_label
        .iter()
        .fold("wall-clock timing".into(), |time, label| {
            format!("{time}; misses from {label}")
        });
    let time = |solver: &Solver| {
        data.per_cell(case, &solver.name, Source::Native, metric::WALL_NS)
            .level()
    };
    let figure = Figure::new("layouts", format!("Layouts at {}", case.label()), sources)
        .panel(bars("Time", "ns per cell", &time))
        .panel(bars("L1 data misses", "misses per cell", &|solver| {
            misses(case, solver).level()
        }));
    section.figure(
        figure.caption("Error bars are 95% intervals over seeds; a value from one seed has none."),
    );

    let mut table = Table::new([
        "input",
        "strided",
        "matched",
        "L1 misses, strided over matched",
        "time, strided over matched",
    ]);
    for (case, &pair) in cases
        .iter()
        .flat_map(|case| pairs.iter().map(move |pair| (case, pair)))
        .take(MOST_ROWS)
    {
        let time = data.speedup(case, &pair[0].name, &pair[1].name);
        table.row([
            &case.label(),
            &pair[0].name,
            &pair[1].name,
            &shown(miss_ratio(case, pair), "×"),
            &shown(time, "×"),
        ]);
    }
    let mut detail = Section::new(format!(
        "Strided over matched, by input (the first {MOST_ROWS} rows at most)"
    ));
    if cases.len() > 1 {
        detail.table(table);
    }
    section.folded(detail);
    section
}
