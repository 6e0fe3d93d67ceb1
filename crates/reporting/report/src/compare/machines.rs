//! The machines side by side.

use itertools::Itertools;
use maxsq_analysis::compare::Member;
use maxsq_analysis::facts::{self, Fact, HARDWARE};

use super::tables::MOST_COLUMNS;
use crate::chart::Figure;
use crate::document::{Section, Table};
use crate::machine::{CURVES, curves, prices};

pub(super) fn section(members: &[Member]) -> Section {
    let mut differing = Vec::new();
    let mut common = Table::new(["setting", "value"]);
    for (name, read) in facts::others() {
        match members
            .iter()
            .map(|member| read(member.data.run()))
            .all_equal_value()
        {
            Ok(Some(value)) => {
                common.row([name, &value]);
            }
            Ok(None) => {}
            Err(_) => differing.push((name, read)),
        }
    }
    let mut section = Section::new("Machines");
    section.table(side_by_side(members, &HARDWARE));
    for facts in differing.chunks(MOST_COLUMNS) {
        section.table(side_by_side(members, facts));
    }
    section.folded(common.under("The same on all"));
    section
}

fn side_by_side(members: &[Member], facts: &[Fact]) -> Table {
    let mut table = Table::new(cells!["machine", ..facts.iter().map(|(name, _)| name)]);
    for member in members {
        let values = facts
            .iter()
            .map(|(_, read)| read(member.data.run()).unwrap_or("–".into()));
        table.row(cells![member.name, ..values]);
    }
    table
}

/// Each machine's latency curve over the others', and its prices.
pub(super) fn measured(members: &[Member]) -> Section {
    let mut section = Section::new("The machines, as measured");
    let measured = members
        .iter()
        .filter_map(|each| Some((&*each.name, each.data.measured()?)))
        .collect_vec();
    let Some((_, first)) = measured.first() else {
        return section;
    };
    let mut table = Table::new(cells!["machine", ..prices(first).map(|(name, _)| name)]);
    for (name, measured) in &measured {
        let values = prices(measured).map(|(_, value)| value.unwrap_or("–".into()));
        table.row(cells![name, ..values]);
    }
    let figure = Figure::timed("machines", CURVES).panels(curves(&measured));
    section.figure(figure).table(table);
    section
}
