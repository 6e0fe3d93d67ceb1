//! The machines side by side.

use itertools::{Itertools, chain};
use maxsq_analysis::compare::Member;
use maxsq_analysis::facts::{self, Fact, HARDWARE};

use super::TABLE_COLUMNS;
use crate::chart::Figure;
use crate::document::{Section, Table};
use crate::machine::{CURVES, curves, prices};

pub(super) fn section(members: &[Member]) -> Section {
    let mut section = Section::new("Machines");
    let values =
        |(_, read): &Fact| Vec::from_iter(members.iter().map(|each| read(each.data.run())));
    let (common, differing): (Vec<_>, Vec<_>) =
        facts::others().partition(|fact| values(fact).iter().all_equal());
    for facts in chain([&HARDWARE[..]], differing.chunks(TABLE_COLUMNS)) {
        let mut table = Table::new(cells!["machine", ..facts.iter().map(|(name, _)| name)]);
        for member in members {
            let value = |(_, read): &Fact| read(member.data.run()).unwrap_or("–".into());
            table.row(cells![member.name, ..facts.iter().map(value)]);
        }
        section.table(table);
    }
    let mut table = Table::new(["setting", "value"]);
    for (name, read) in common {
        if let Some(value) = read(members[0].data.run()) {
            table.row([name, &value]);
        }
    }
    section.folded(table.under("The same on all"));
    section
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
