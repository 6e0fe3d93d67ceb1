//! Where each solver's time and events fall: as annotated source, and by function.

use std::collections::BTreeSet;

use maxsq_analysis::Dataset;
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{configuration, count, list, number, percent};
use maxsq_record::{Costs, Profile, Sampler, Scene, Side, Source, TimeProfile, Unit, metric};

use super::checks::per_thousand;
use crate::document::{Section, Table};

const MOST_ROWS: usize = 12;
const NAMED_FUNCTIONS: usize = 4;
/// A function with a smaller share of the instructions is not named in a title.
const NOTABLE_PERCENT: f64 = 2.0;
const COUNT_COLUMNS: [&str; 4] = [
    "instructions",
    "L1 misses",
    "last-level misses",
    "branch misses",
];

pub(super) fn section(splits: &[&Split]) -> Section {
    let mut section = Section::new("Where the work is done");
    let mut seen = BTreeSet::new();
    for split in splits {
        for side in [Side::Candidate, Side::Baseline] {
            let is_profiled = split.profile(side).is_some() || split.time_profile(side).is_some();
            if !is_profiled || !seen.insert(split.solvers[side].original()) {
                continue;
            }
            if section.is_empty() {
                section.paragraph(
                    "A line includes the library code that it inlines or calls, and its time \
                     includes the kernel's. Counts are events, not time.",
                );
            }
            match splits.len() {
                1 => section.unfolded(of_solver(split, side)),
                _ => section.folded(of_solver(split, side)),
            };
        }
    }
    section
}

fn of_solver(split: &Split, side: Side) -> Section {
    let name = split.solvers[side].original();
    let counted = split.profile(side);
    let mut section = Section::new(match counted {
        Some(profile) => format!("{name}: {}", instructions(profile, split.group.data.unit())),
        None => name.to_owned(),
    });
    section.paragraphs(split.time_profile(side).map(about_time));
    section.paragraphs(counted.map(|profile| about_counts(profile, split.group.data)));
    let lines = lines(split, side);
    section.paragraph(if lines.is_empty() {
        "It has no lines here: they need its source and debug information."
    } else {
        about_order(split, side)
    });
    section.table(lines);
    section.table(counted.map(functions).unwrap_or_default());
    section
}

fn about_order(split: &Split, side: Side) -> &'static str {
    let is_slower = split.slower() == Some(side);
    let is_sampled = split.time_profile(side).is_some();
    match (is_slower, is_sampled) {
        (true, true) => "The lines with the most time beyond the other solver's come first.",
        (true, false) => {
            "The lines with the most events of the largest cause, beyond the other solver's, come \
             first."
        }
        (false, true) => "The lines with the most time come first.",
        (false, false) => "The lines with the most instructions come first.",
    }
}

fn input(scene: &Scene) -> String {
    let configuration = configuration(scene.size, scene.density);
    if scene.size.is_of_workload() {
        return configuration;
    }
    format!("{} input of {configuration}", scene.input)
}

fn about_time(profile: &TimeProfile) -> String {
    let sampler = match profile.sampler {
        Sampler::PreciseCycles => "the processor's precise sampling of cycles",
        Sampler::CpuClock => "perf's software clock",
        Sampler::Timer => "a timer's signal",
    };
    format!(
        "Time is shared out by {} samples on {}. Source: {sampler}.",
        count(profile.total.all().round() as u64),
        input(&profile.scene)
    )
}

fn about_counts(profile: &Profile, data: &Dataset) -> String {
    let caches = if profile.warm { "warm" } else { "empty" };
    format!(
        "Counts are for 1,000 {}s of one call with {caches} caches, on {}. Source: {}.",
        data.unit(),
        input(&profile.scene),
        data.source_label(metric::L1D_MISSES, Source::Valgrind)
    )
}

/// Such as `16 instructions a cell, 99% in maxsq_solve`.
fn instructions(profile: &Profile, unit: Unit) -> String {
    let mut leading = Vec::new();
    for function in profile.functions.iter().take(NAMED_FUNCTIONS) {
        let share = percent_of_instructions(&function.costs, profile);
        if share > NOTABLE_PERCENT {
            leading.push(format!("{} in {}", percent(share), function.name));
        }
    }
    let per_cell = number(profile.total.instructions as f64 / cells(profile));
    format!("{per_cell} instructions {}, {}", unit.one(), list(leading))
}

fn lines(split: &Split, side: Side) -> Table {
    let is_timed = split.time_profile(side).is_some();
    let counted = split.profile(side);
    let mut header = cells!["line", "source"];
    if is_timed {
        header.extend(cells![
            format!("ns {}", split.group.data.unit().one()),
            "share of\nthe gap"
        ]);
    }
    if counted.is_some() {
        header.extend(COUNT_COLUMNS.map(String::from));
    }
    let mut table = Table::new(header);
    for line in split.lines(side).into_iter().take(MOST_ROWS) {
        let place = format!("{}:{}", line.source.file, line.source.line);
        let mut row = cells![place, line.source.text];
        if is_timed {
            row.push(line.ns_per_cell.map_or("–".into(), |ns| format!("{ns:.2}")));
            row.push(
                line.share
                    .map_or("–".into(), |share| percent(100.0 * share)),
            );
        }
        if let Some((costs, profile)) = line.costs.zip(counted) {
            row.extend(counts(&costs, profile));
        }
        table.row(row);
    }
    table
}

fn functions(profile: &Profile) -> Table {
    let mut table = Table::new(cells![
        "function",
        "share of\ninstructions",
        ..COUNT_COLUMNS
    ]);
    for function in profile.functions.iter().take(MOST_ROWS) {
        let share = percent(percent_of_instructions(&function.costs, profile));
        table.row(cells![
            function.name,
            share,
            ..counts(&function.costs, profile)
        ]);
    }
    table
}

fn cells(profile: &Profile) -> f64 {
    profile.scene.size.cells() as f64
}

/// One for each of [`COUNT_COLUMNS`].
fn counts(costs: &Costs, profile: &Profile) -> [String; 4] {
    let counts = [
        costs.instructions,
        costs.l1d_misses,
        costs.llc_misses,
        costs.branch_misses,
    ];
    counts.map(|count| per_thousand(count as f64 / cells(profile)))
}

fn percent_of_instructions(costs: &Costs, profile: &Profile) -> f64 {
    100.0 * costs.instructions as f64 / profile.total.instructions.max(1) as f64
}
