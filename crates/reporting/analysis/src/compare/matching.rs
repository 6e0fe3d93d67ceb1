//! Finds, for each measured configuration, the same one in the other runs.

use std::collections::HashSet;
use std::ptr;

use maxsq_record::{Part, Solver};

use super::index::{Index, Protocol, Reason, Wanted, same_code};
use super::omissions::Omissions;
use super::{Configuration, Member, Series, SharedPart, has_two};
use crate::Case;

/// The series of the parts that have one name and protocol.
struct Design<'a> {
    name: &'a str,
    protocol: Protocol,
    series: Vec<Series<'a>>,
}

struct Matcher<'a, 'b> {
    members: &'a [Member],
    /// By member.
    indexes: Vec<Index<'a>>,
    /// The cases and solvers that are in a series already. A case is known by its address, since
    /// those of two runs can be equal.
    matched: HashSet<(*const Case, &'a str)>,
    omissions: &'b mut Omissions,
}

/// Every configuration that two or more members measured alike.
pub(super) fn shared_parts<'a>(
    members: &'a [Member],
    omissions: &mut Omissions,
) -> Vec<SharedPart<'a>> {
    let mut matcher = Matcher {
        members,
        indexes: members
            .iter()
            .map(|member| Index::new(&member.data))
            .collect(),
        matched: HashSet::new(),
        omissions,
    };
    let mut designs = Vec::new();
    for (holder, member) in members.iter().enumerate() {
        for part in member.data.parts() {
            for solver in member.data.contenders(part) {
                let series = matcher.series(holder, part, solver);
                if !series.configurations.is_empty() {
                    design_of(part, &mut designs).add(series);
                }
            }
        }
    }
    // As in a run's own report, its leading part comes first.
    if let Some(first) = members.first() {
        designs.sort_by_key(|design| design.name != first.data.run().experiment.lead);
    }
    named(designs)
}

/// The one among `designs` that `part` belongs to. It is added if it is new.
fn design_of<'a, 'b>(part: &'a Part, designs: &'b mut Vec<Design<'a>>) -> &'b mut Design<'a> {
    let protocol = Protocol::of(part);
    let known = designs
        .iter()
        .position(|each| each.name == part.name && each.protocol == protocol);
    let place = known.unwrap_or_else(|| {
        designs.push(Design {
            name: &part.name,
            protocol,
            series: Vec::new(),
        });
        designs.len() - 1
    });
    &mut designs[place]
}

/// Designs that share a name are told apart by their protocols.
fn named(designs: Vec<Design>) -> Vec<SharedPart> {
    let names: Vec<&str> = designs.iter().map(|design| design.name).collect();
    let mut parts = Vec::new();
    for design in designs {
        let mut name = design.name.to_owned();
        if names.iter().filter(|&&other| other == design.name).count() > 1 {
            name += &format!(" ({})", design.protocol.settings().join("; "));
        }
        parts.push(SharedPart {
            name,
            series: design.series,
        });
    }
    parts
}

impl<'a> Design<'a> {
    /// A later member's configurations continue the series of the same solver.
    fn add(&mut self, mut series: Series<'a>) {
        match self
            .series
            .iter_mut()
            .find(|each| same_code(each.solver, series.solver))
        {
            Some(earlier) => earlier.configurations.append(&mut series.configurations),
            None => self.series.push(series),
        }
    }
}

impl<'a> Matcher<'a, '_> {
    /// What member `holder` measured of `solver` in `part`, where that has a counterpart and is in
    /// no series yet.
    fn series(&mut self, holder: usize, part: &'a Part, solver: &'a Solver) -> Series<'a> {
        let data = self.indexes[holder].data;
        let mut series = Series::new(self.members, solver, data.reference(part, solver));
        for case in data.cases(&part.name) {
            let index = &self.indexes[holder];
            let is_matched = self.matched.contains(&(ptr::from_ref(case), &solver.name));
            if is_matched || !index.was_run(case, solver) {
                continue;
            }
            let wanted = Wanted {
                part,
                solver,
                case,
                file: index.file_of(case),
            };
            if let Some(configuration) = self.look_around(holder, &wanted) {
                for &found in configuration.cases.iter().flatten() {
                    self.matched.insert((ptr::from_ref(found), &solver.name));
                }
                series.configurations.push(configuration);
            }
        }
        series
    }

    /// What member `holder` measured, with its counterparts; `None` if it has none.
    fn look_around(&mut self, holder: usize, wanted: &Wanted<'a>) -> Option<Configuration<'a>> {
        let mut cases = vec![None; self.indexes.len()];
        let mut failures = Vec::new();
        for (member, index) in self.indexes.iter().enumerate() {
            let found = if member == holder {
                Ok(wanted.case)
            } else {
                index.find(wanted)
            };
            match found {
                Ok(case) => cases[member] = Some(case),
                Err(reason) => failures.push((member, reason)),
            }
        }
        if !has_two(&cases) {
            let nearest_miss = failures.into_iter().map(|(_, reason)| reason).max()?;
            self.omissions.configuration(holder, nearest_miss, wanted);
            return None;
        }
        for (member, reason) in failures {
            // A member that measured it in another way is told so when its own turn comes.
            if reason == Reason::NotMeasured {
                self.omissions
                    .configuration(member, Reason::Lacking, wanted);
            }
        }
        Some(Configuration {
            case: wanted.case,
            cases,
        })
    }
}
