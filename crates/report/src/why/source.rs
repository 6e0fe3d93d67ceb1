//! Where each solver's events fall: by function, and as annotated source.

use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{configuration, list, number};
use maxsq_record::{Cause, Costs, Profile, Side, Source, metric};

use super::checks::per_thousand;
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
    let counts = [
        costs.instructions,
        costs.l1d_misses,
        costs.llc_misses,
        costs.branch_misses,
    ];
    counts.map(|count| per_thousand(count as f64 / profile.size.cells() as f64))
}

fn percent(costs: &Costs, profile: &Profile) -> String {
    let share = costs.instructions as f64 / profile.total.instructions.max(1) as f64;
    format!("{:.0}%", 100.0 * share)
}

pub(crate) fn section(splits: &[&Split]) -> Section {
    let mut section = Section::new("Where the work is done");
    let mut seen = std::collections::BTreeSet::new();
    for (split, side) in splits
        .iter()
        .flat_map(|split| [(split, Side::Candidate), (split, Side::Baseline)])
    {
        let data = split.group.data;
        let profile = data.run().profile(split.solvers[side].original());
        let Some(profile) = profile.filter(|profile| seen.insert(&profile.solver)) else {
            continue;
        };
        if section.is_empty() {
            section.paragraph(format!(
                "Counts are for 1,000 cells of one call that starts with empty caches. They \
                 count events, not time. A line includes the library code that it inlines \
                 or calls. Source: {}.",
                data.source_label(metric::L1D_MISSES, Source::Valgrind)
            ));
        }
        let cause = split
            .largest()
            .map_or(Cause::Instructions, |each| each.cause);
        let mut lines = Table::new(cells!["line", "source", ..COLUMNS]);
        for line in split.hottest_lines(side, cause).into_iter().take(MOST_ROWS) {
            let place = format!("{}:{}", line.file, line.line);
            lines.row(cells![place, line.text, ..counts(&line.costs, profile)]);
        }
        let mut functions = Table::new(cells!["function", "share of\ninstructions", ..COLUMNS]);
        let mut leading = Vec::new();
        for (rank, function) in profile.functions.iter().take(MOST_ROWS).enumerate() {
            let (name, costs) = (&function.name, &function.costs);
            let share = percent(costs, profile);
            functions.row(cells![name, share, ..counts(costs, profile)]);
            if rank < NAMED_FUNCTIONS && 50 * costs.instructions > profile.total.instructions {
                leading.push(format!("{share} in {name}"));
            }
        }
        let per_cell = number(profile.total.instructions as f64 / profile.size.cells() as f64);
        let order = match (lines.is_empty(), cause) {
            (true, _) => "It has no lines here: they need its source, debug information and the \
                addr2line program."
                .into(),
            (_, Cause::PageFaults) => {
                "The lines that first write to memory come first, since that is where page \
                 faults fall."
                    .into()
            }
            (_, cause) => format!(
                "The lines with the most {} beyond the other solver's come first.",
                cause.words()
            ),
        };
        let Profile { solver, input, .. } = profile;
        let (leading, size) = (list(leading), configuration(profile.size, profile.density));
        let title = format!("{solver}: {per_cell} instructions a cell, {leading}");
        let mut detail = Section::new(title);
        detail.paragraph(format!("On {input} input of {size}. {order}"));
        detail.table(lines).table(functions);
        match splits.len() {
            1 => section.unfolded(detail),
            _ => section.folded(detail),
        };
    }
    section
}
