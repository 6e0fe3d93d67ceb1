//! Tables with a row for each machine.

use maxsq_analysis::Estimate;
use maxsq_analysis::compare::Member;

use crate::document::{Section, Table, stacked};

/// Columns of figures that fit a laptop's page beside a column of names.
pub(super) const MOST_COLUMNS: usize = 6;

pub(super) struct Column {
    pub title: String,
    pub by_member: Vec<Option<Estimate>>,
}

pub(super) fn names(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| member.name.clone()).collect()
}

/// The name of `member` beside counts, which says so if they are of caches that it does not have.
pub(super) fn marked_name(member: &Member, is_simulated: bool) -> String {
    if is_simulated && member.is_modelled() {
        format!("{} (modelled)", member.name)
    } else {
        member.name.clone()
    }
}

/// Adds as many tables as the columns need.
pub(super) fn add(section: &mut Section, names: &[String], columns: &[Column], unit: &str) {
    if columns.len() <= MOST_COLUMNS / 2 {
        section.table(narrow(names, columns, unit));
        return;
    }
    for columns in columns.chunks(MOST_COLUMNS) {
        section.table(table(names, columns, |estimate| stacked(estimate, unit)));
    }
}

/// A table of so few columns that each interval fits beside its value.
pub(super) fn narrow(names: &[String], columns: &[Column], unit: &str) -> Table {
    table(names, columns, |estimate| estimate.show(unit))
}

/// A member without any figure gets no row.
fn table(names: &[String], columns: &[Column], show: impl Fn(Estimate) -> String) -> Table {
    let mut table = Table::new(cells![
        "machine",
        ..columns.iter().map(|column| &column.title)
    ]);
    for (member, name) in names.iter().enumerate() {
        let estimates: Vec<_> = columns
            .iter()
            .map(|column| column.by_member[member])
            .collect();
        if estimates.iter().any(Option::is_some) {
            let shown = estimates
                .into_iter()
                .map(|each| each.map_or("–".into(), &show));
            table.row(cells![name, ..shown]);
        }
    }
    table
}
