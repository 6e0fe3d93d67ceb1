//! Where each solver's events fall: by function, and as annotated source.

use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{configuration, list, number};
use maxsq_record::{Cause, Costs, Profile, Source, metric};

use crate::document::{Section, Table};

const MOST_ROWS: usize = 12;
const NAMED_FUNCTIONS: usize = 4;
const COLUMNS: [&str; 4] = [
    "instructions",
    "L1 misses",
    "last-level misses",
    "branch misses",
];

fn counts(costs: &Costs, profile: &Profile) -> [String; 4] {
    [
        costs.instructions,
        costs.l1d_misses,
        costs.llc_misses,
        costs.branch_misses,
    ]
    .map(
        |count| match 1000.0 * count as f64 / profile.size.cells() as f64 {
            tiny if tiny > 0.0 && tiny < 0.1 => "<0.1".into(),
            per_thousand => number(per_thousand),
        },
    )
}

fn percent(costs: &Costs, profile: &Profile) -> String {
    format!(
        "{:.0}%",
        100.0 * costs.instructions as f64 / profile.total.instructions.max(1) as f64
    )
}

pub(crate) fn section(splits: &[&Split]) -> Section {
    let mut section = Section::new("Where the work is done");
    let mut seen = std::collections::BTreeSet::new();
    for (split, side) in splits.iter().flat_map(|split| [(split, 1), (split, 0)]) {
        let data = split.group.data;
        let Some(profile) = data
            .run()
            .profile(split.solvers[side].original())
            .filter(|profile| seen.insert(&profile.solver))
        else {
            continue;
        };
        if section.is_empty() {
            section.paragraph(format!(
                "Counts are for 1,000 cells of one call that starts with empty caches. They count events, not time. A line includes the library code that it inlines or calls. Source: {}.",
                data.source_label(metric::L1D_MISSES, Source::Valgrind)
            ));
        }
        let cause = split
            .largest()
            .map_or(Cause::Instructions, |share| share.cause);
        let mut lines = Table::new(["line", "source"].into_iter().chain(COLUMNS));
        for line in split.hottest_lines(side, cause).into_iter().take(MOST_ROWS) {
            lines.row(
                [format!("{}:{}", line.file, line.line), line.text.clone()]
                    .into_iter()
                    .chain(counts(&line.costs, profile)),
            );
        }
        let mut functions = Table::new(
            ["function", "share of\ninstructions"]
                .into_iter()
                .chain(COLUMNS),
        );
        for function in profile.functions.iter().take(MOST_ROWS) {
            functions.row(
                [function.name.clone(), percent(&function.costs, profile)]
                    .into_iter()
                    .chain(counts(&function.costs, profile)),
            );
        }
        let leading = profile
            .functions
            .iter()
            .take(NAMED_FUNCTIONS)
            .filter(|function| 50 * function.costs.instructions > profile.total.instructions);
        let leading = leading
            .map(|function| format!("{} in {}", percent(&function.costs, profile), function.name));
        let per_cell = number(profile.total.instructions as f64 / profile.size.cells() as f64);
        let order = match (lines.is_empty(), cause) {
            (true, _) => "It has no lines here: they need its source, debug information and the addr2line program.".into(),
            (_, Cause::PageFaults) => "The lines that first write to memory come first, since that is where page faults fall.".into(),
            (_, cause) => format!("The lines with the most {} beyond the other solver's come first.", cause.words()),
        };
        let mut detail = Section::new(format!(
            "{}: {per_cell} instructions a cell, {}",
            profile.solver,
            list(leading)
        ));
        detail
            .paragraph(format!(
                "On {} input of {}. {order}",
                profile.input,
                configuration(profile.size, profile.density)
            ))
            .table(lines)
            .table(functions);
        match splits.len() {
            1 => section.unfolded(detail),
            _ => section.folded(detail),
        };
    }
    section
}
