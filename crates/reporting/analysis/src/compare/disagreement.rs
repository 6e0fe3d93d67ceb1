//! One line on a fact in which runs differ.

use itertools::Itertools;
use maxsq_record::Run;

use super::Member;
use crate::{grouped, text};

/// Such as `Different flags: -O2 on x; -O3 on 3 others.` Of a list, it
/// leaves out the items that all have.
pub(super) fn disagreement(
    name: &str,
    members: &[&Member],
    read: impl Fn(&Run) -> Option<String>,
) -> Option<String> {
    let values = members
        .iter()
        .filter_map(|member| Some((read(member.data.run())?, &member.name)));
    let mut groups = grouped(values);
    if groups.len() < 2 {
        return None;
    }
    groups.sort_by_key(|(_, names)| names.len());
    let is_common = |item: &str| {
        groups
            .iter()
            .all(|(value, _)| value.split(", ").contains(&item))
    };

    let mut clauses = Vec::new();
    for (place, (value, names)) in groups.iter().enumerate() {
        let own = value.split(", ").filter(|item| !is_common(item)).join(", ");
        if own.is_empty() {
            continue;
        }
        if place + 1 == groups.len() && names.len() > 1 && !clauses.is_empty() {
            clauses.push(format!("{own} on {} others", names.len()));
        } else {
            clauses.push(format!("{own} on {}", text::names(names)));
        }
    }
    if clauses.is_empty() {
        return Some(format!("Different order of the {name}."));
    }
    Some(format!("Different {name}: {}.", clauses.join("; ")))
}
