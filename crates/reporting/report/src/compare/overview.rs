//! The table that a comparison opens with: a row for each machine.

use std::iter::zip;

use itertools::Itertools;
use maxsq_analysis::compare::{Causes, Comparison, Member};
use maxsq_analysis::contrast::Split;
use maxsq_analysis::text::{bytes, duration};
use maxsq_record::Heap;

use super::causes::Titles;
use super::speed;
use crate::document::{Section, Table, stacked};

/// So many fit a terminal beside the machine's own figures. The later sections have all.
pub(super) const MOST_RATIOS: usize = 3;
const NOT_MEASURED: &str = "not measured";
const OTHER_SOURCE: &str = "†";

/// A title, and a cell for each member.
pub(super) struct Column {
    pub title: String,
    pub cells: Vec<String>,
}

pub(super) fn section(comparison: &Comparison) -> Section {
    let members = comparison.members;
    let (introduction, mut columns) = match &comparison.causes[..] {
        [] => speed::columns(comparison),
        all => of_contrasts(&all[..all.len().min(MOST_RATIOS)]),
    };
    let has_mark = comparison.causes.iter().take(MOST_RATIOS).any(|causes| {
        let mut splits = zip(&causes.splits, causes.alike());
        splits.any(|(split, alike)| split.is_some() && alike.is_none())
    });
    columns.push(of_machines("caches, as\nmeasured", members, caches));
    columns.push(of_machines("a page\nfault", members, page_fault));

    let mut table = Table::new(cells!["machine", ..columns.iter().map(|each| &each.title)]);
    for (index, member) in members.iter().enumerate() {
        table.row(cells![
            member.name,
            ..columns.iter().map(|each| &each.cells[index])
        ]);
    }
    let mut section = Section::default();
    section.opening([introduction]).headline(table);
    if has_mark {
        section.aside(format!(
            "{OTHER_SOURCE} Built from other source, so not held against the unmarked ones."
        ));
    }
    for sentence in &comparison.unrecorded {
        section.aside(sentence);
    }
    section.aside(on_intervals(members));
    section
}

fn of_contrasts(contrasts: &[Causes]) -> (String, Vec<Column>) {
    let titles = Titles::of(contrasts);
    let mut columns = Vec::new();
    for (causes, title) in zip(contrasts, titles.each) {
        let cells = zip(&causes.splits, causes.alike()).map(|(split, alike)| match split {
            Some(split) if alike.is_some() => ratio_and_cause(split, ""),
            Some(split) => ratio_and_cause(split, OTHER_SOURCE),
            None => NOT_MEASURED.into(),
        });
        columns.push(Column {
            title,
            cells: cells.collect(),
        });
    }
    let scopes = contrasts.iter().map(|causes| causes.first().group.scope());
    let input = match scopes.clone().all_equal_value() {
        Ok(scope) => format!("The input is {scope}"),
        Err(_) => format!("The inputs are, by column: {}", scopes.format("; ")),
    };
    let mut solvers = contrasts
        .iter()
        .flat_map(|causes| causes.first().solvers.into_array());
    let gets_new_memory =
        solvers.all(|solver| solver.heap == Heap::Returned && !solver.runs_in_child());
    let call = if gets_new_memory {
        " in a first call"
    } else {
        ""
    };
    let introduction = format!(
        "The table has {}{call}, and below it the largest cause of the gap. {input}.",
        titles.quantity,
    );
    (introduction, columns)
}

fn ratio_and_cause(split: &Split, mark: &str) -> String {
    let cause = match split.largest() {
        Some(share) if split.is_largest_clear() => share.cause.words(),
        Some(_) => "no clear cause",
        None => "no clear gap",
    };
    format!("{}\n{cause}", stacked(split.ratio, &format!("×{mark}")))
}

fn of_machines(title: &str, members: &[Member], read: fn(&Member) -> Option<String>) -> Column {
    let cell = |member| read(member).unwrap_or(NOT_MEASURED.into());
    Column {
        title: title.into(),
        cells: members.iter().map(cell).collect(),
    }
}

fn caches(member: &Member) -> Option<String> {
    let levels = member.data.measured()?.caches.iter();
    let mut sizes = levels.map(|cache| format!("L{} {}", cache.level, bytes(cache.bytes)));
    Some(sizes.join("\n")).filter(|sizes| !sizes.is_empty())
}

fn page_fault(member: &Member) -> Option<String> {
    member.data.measured()?.page_fault_ns.map(duration)
}

fn on_intervals(members: &[Member]) -> &'static str {
    if members.iter().all(Member::is_repeated) {
        "Brackets are 95% confidence intervals, over each machine's repeated runs."
    } else {
        "Brackets are 95% confidence intervals. A single run cannot show how much a machine's runs \
         differ; --repeat 4 --pause 300 can."
    }
}
