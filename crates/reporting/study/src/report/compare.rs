//! A comparison of runs, with every verdict by machine.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use maxsq_analysis::compare::Member;
use maxsq_analysis::contrast::splits;
use maxsq_analysis::{Outcome, clustered, text};
use maxsq_report::compare::{self, Contribution, Error};
use maxsq_report::document::{Section, Table};
use maxsq_report::{Written, cells};

use super::break_even;
use super::verdicts::findings;
use crate::Verdict;

/// A verdict is wider than a figure, so fewer fit a page.
const MACHINES_IN_TABLE: usize = 4;

/// Compares the runs in `dirs`, each with the verdicts of its whole record, and writes the report
/// to `out`.
pub fn write_comparison(dirs: &[PathBuf], out: &Path) -> Result<Written, Error> {
    let members = compare::read(dirs)?;
    let mut verdicts = Vec::new();
    let mut places = Vec::new();
    for member in &members {
        let splits = splits(&member.data);
        verdicts.push(crate::verdicts(&member.data, &splits));
        for split in splits {
            places.push((format!("{}\n{}", member.name, split.build_name()), split));
        }
    }
    let mut section = section(&members, &verdicts);
    let places = places.iter().map(|(name, split)| (name.clone(), split));
    section.unfolded(break_even::section(places));
    let contribution = Contribution {
        section,
        verdicts: verdicts.iter().map(|all| serde_json::json!(all)).collect(),
    };
    compare::write(&members, out, contribution)
}

/// One member's verdict on one claim in one build.
#[derive(Clone, Copy)]
struct Found<'a> {
    member: usize,
    verdict: &'a Verdict,
}

/// One claim in one build, with each member's verdict on it.
struct Row<'a> {
    name: String,
    claim: &'a str,
    verdicts: Vec<Option<&'a Verdict>>,
}

impl<'a> Row<'a> {
    fn of(found: &[Found<'a>], members: usize) -> Self {
        let first = found[0].verdict;
        let mut verdicts = vec![None; members];
        for each in found {
            verdicts[each.member] = Some(each.verdict);
        }
        Self {
            name: format!("{} ({})", first.id, first.build_name()),
            claim: first.bare_claim(),
            verdicts,
        }
    }

    /// The verdicts of the members that had the evidence to decide.
    fn decisions(&self) -> Vec<Outcome> {
        let verdicts = self.verdicts.iter().flatten();
        verdicts.filter_map(|each| each.decision()).collect()
    }

    /// Names the evidence too, where that is not the same for all.
    fn cell(&self, member: usize) -> String {
        let Some(verdict) = self.verdicts[member] else {
            return "–".into();
        };
        let mut lines = vec![verdict.verdict.name()];
        let mut all = self.verdicts.iter().flatten();
        if all.any(|other| other.is_tested() && other.evidence != verdict.evidence) {
            lines.extend(verdict.evidence.iter().map(|kind| kind.label()));
        }
        lines.join("\n")
    }
}

/// `verdicts` are by member.
fn section(members: &[Member], verdicts: &[Vec<Verdict>]) -> Section {
    let mut section = Section::new("Verdicts");
    let claims = by_claim(verdicts);
    if claims.is_empty() {
        return section;
    }
    let mut rows = Vec::new();
    for claim in &claims {
        let builds = clustered(claim.clone(), |a, b| a.verdict.build == b.verdict.build);
        rows.extend(builds.iter().map(|found| Row::of(found, members.len())));
    }

    let agreement = agreement(&rows);
    section.paragraph(agreement.join(" "));
    section.paragraph(
        "Each verdict comes from that machine's own run, whole. Where machines used different \
         instruments, the cell names them.",
    );
    let all: Vec<usize> = (0..members.len()).collect();
    for shown in all.chunks(MACHINES_IN_TABLE) {
        section.table(table(members, shown, &rows));
    }

    section.heading("The claims, and what each machine found");
    for claim in claims {
        let mut placed = Vec::new();
        for Found { member, verdict } in claim {
            let place = format!("{}\n{}", members[member].name, verdict.build_name());
            placed.push((place, verdict));
        }
        section.folded(findings("machine", &placed));
    }
    section
}

fn by_claim(verdicts: &[Vec<Verdict>]) -> Vec<Vec<Found<'_>>> {
    let mut all = Vec::new();
    for (member, of_member) in verdicts.iter().enumerate() {
        for verdict in of_member.iter().flat_map(Verdict::of_each_build) {
            all.push(Found { member, verdict });
        }
    }
    clustered(all, |a, b| a.verdict.id == b.verdict.id)
}

/// With a column for each of the members that are `shown`.
fn table(members: &[Member], shown: &[usize], rows: &[Row]) -> Table {
    let names = shown.iter().map(|&index| {
        let member = &members[index];
        if member.is_modelled() {
            format!("{}\n(modelled caches)", member.name)
        } else {
            member.name.clone()
        }
    });
    let mut table = Table::new(cells!["claim", ..names]);
    for row in rows {
        let claim = format!("{}: {}", row.name, row.claim);
        table.row(cells![
            claim,
            ..shown.iter().map(|&member| row.cell(member))
        ]);
    }
    table
}

/// A sentence on how far the machines agree, and then any on the claims where they do not.
fn agreement(rows: &[Row]) -> Vec<String> {
    let mut agreed = 0;
    let mut disputed = Vec::new();
    let mut open = Vec::new();
    for row in rows {
        let decisions = row.decisions();
        if decisions.len() < 2 {
            open.push(&row.name);
        } else if decisions.iter().all_equal() {
            agreed += 1;
        } else {
            disputed.push(&row.name);
        }
    }
    let decided = agreed + disputed.len();
    if decided == 0 {
        return vec!["No claim was decided on more than one machine.".into()];
    }
    let mut sentences = vec![format!(
        "The machines that reached a decision agree on {agreed} of {}.",
        text::counted(decided, "verdict")
    )];
    if !disputed.is_empty() {
        sentences.push(format!("They differ on {}.", text::list(disputed)));
    }
    if !open.is_empty() {
        sentences.push(format!(
            "Fewer than two machines decided {}.",
            text::list(open)
        ));
    }
    sentences
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(outcome: Outcome) -> Verdict {
        Verdict {
            id: String::new(),
            verdict: outcome,
            build: None,
            claim: String::new(),
            figures: Vec::new(),
            rule: String::new(),
            evidence: Vec::new(),
            sentence: String::new(),
            by_build: None,
        }
    }

    fn row<'a>(name: &str, verdicts: [&'a Verdict; 3]) -> Row<'a> {
        Row {
            name: name.into(),
            claim: "",
            verdicts: verdicts.map(Some).into(),
        }
    }

    #[test]
    fn an_undecided_machine_neither_agrees_nor_differs() {
        let supported = verdict(Outcome::Supported);
        let refuted = verdict(Outcome::Refuted);
        let inconclusive = verdict(Outcome::Inconclusive);
        let untested = verdict(Outcome::NotTested);
        let rows = [
            row("H1", [&supported, &inconclusive, &supported]),
            row("H2", [&supported, &untested, &refuted]),
            row("H3", [&refuted, &inconclusive, &untested]),
        ];
        assert_eq!(
            agreement(&rows),
            [
                "The machines that reached a decision agree on 1 of 2 verdicts.",
                "They differ on H2.",
                "Fewer than two machines decided H3."
            ]
        );
    }
}
