//! Every verdict by machine.

use maxsq_analysis::compare::Member;
use maxsq_analysis::{Outcome, Verdict, grouped, text};

use crate::document::{Section, Table};

/// A verdict is wider than a figure, so fewer fit a page.
const MACHINES_IN_TABLE: usize = 4;

/// One claim in one build, with each member's verdict on it.
struct Claim<'a> {
    name: String,
    statement: &'a str,
    verdicts: Vec<Option<&'a Verdict>>,
}

impl Claim<'_> {
    /// The verdicts of the members that had the evidence to decide.
    fn decisions(&self) -> Vec<Outcome> {
        let outcomes = self
            .verdicts
            .iter()
            .flatten()
            .map(|verdict| verdict.verdict);
        outcomes
            .filter(|outcome| !matches!(outcome, Outcome::Inconclusive | Outcome::NotTested))
            .collect()
    }

    /// Names the evidence too, where that is not the same for all.
    fn cell(&self, member: usize) -> String {
        let Some(verdict) = self.verdicts[member] else {
            return "–".into();
        };
        let mut tested = self.verdicts.iter().flatten();
        let differs =
            tested.any(|other| !other.evidence.is_empty() && other.evidence != verdict.evidence);
        let evidence = verdict.evidence.iter().filter(|_| differs);
        let lines = [verdict.verdict.name()]
            .into_iter()
            .chain(evidence.map(|kind| kind.label()));
        lines.collect::<Vec<_>>().join("\n")
    }
}

fn claims(members: &[Member]) -> Vec<Claim<'_>> {
    let all = members.iter().enumerate().flat_map(|(index, member)| {
        let by_build = member.verdicts.iter().flat_map(|verdict| {
            verdict
                .by_build
                .as_deref()
                .unwrap_or(std::slice::from_ref(verdict))
        });
        by_build.map(move |verdict| ((&verdict.id, &verdict.build), (index, verdict)))
    });
    let mut groups = grouped(all);
    let ids: Vec<&String> = groups.iter().map(|((id, _), _)| *id).collect();
    groups.sort_by_key(|((id, _), _)| ids.iter().position(|other| other == id));
    let mut claims = Vec::new();
    for ((id, build), found) in groups {
        let mut verdicts = vec![None; members.len()];
        for &(member, verdict) in &found {
            verdicts[member] = Some(verdict);
        }
        let name = build
            .as_ref()
            .map_or(id.clone(), |build| format!("{id} ({build})"));
        claims.push(Claim {
            name,
            statement: &found[0].1.claim,
            verdicts,
        });
    }
    claims
}

pub(super) fn section(members: &[Member]) -> Section {
    let mut section = Section::new("Verdicts");
    let claims = claims(members);
    if claims.is_empty() {
        return section;
    }
    let [gist, detail] = agreement(&claims);
    section.opening(&gist).paragraph(gist + &detail).paragraph(
        "Each verdict comes from that machine's own run, whole. Where machines used different \
         instruments, the cell names them.",
    );
    let numbered: Vec<_> = members.iter().enumerate().collect();
    for shown in numbered.chunks(MACHINES_IN_TABLE) {
        let names = shown.iter().map(|(_, member)| match member.is_modelled() {
            true => format!("{}\n(modelled caches)", member.name),
            false => member.name.clone(),
        });
        let mut table = Table::new(["claim".into()].into_iter().chain(names));
        for claim in &claims {
            let cells = shown.iter().map(|&(member, _)| claim.cell(member));
            // The paper's claims go on to give its numbers.
            let gist = claim.statement.split(": ").next().unwrap_or_default();
            table.row([format!("{}: {gist}", claim.name)].into_iter().chain(cells));
        }
        section.table(table);
    }
    section.heading("The claims, and what each machine found");
    let by_id = claims.iter().flat_map(|claim| {
        let found = members.iter().zip(&claim.verdicts);
        found.filter_map(|(member, &verdict)| {
            Some(((&verdict?.id, claim.statement), (member, verdict?)))
        })
    });
    for ((id, statement), found) in grouped(by_id) {
        let mut table = Table::new(["machine", "verdict", "finding"]);
        for (member, verdict) in found {
            let machine = format!(
                "{}\n{}",
                member.name,
                verdict.build.as_deref().unwrap_or_default()
            );
            table.row([
                machine.trim_end(),
                verdict.verdict.name(),
                &verdict.sentence,
            ]);
        }
        let mut detail = Section::new(format!("{id}: {statement}"));
        detail.table(table);
        section.folded(detail);
    }
    section
}

/// How far the machines agree, and then on which claims they do not.
fn agreement(claims: &[Claim]) -> [String; 2] {
    let (decided, open): (Vec<_>, Vec<_>) = claims
        .iter()
        .partition(|claim| claim.decisions().len() >= 2);
    if decided.is_empty() {
        return [
            "No claim was decided on more than one machine.".into(),
            String::new(),
        ];
    }
    let differs = |claim: &&&Claim| claim.decisions().windows(2).any(|pair| pair[0] != pair[1]);
    let disputed: Vec<&String> = decided
        .iter()
        .filter(differs)
        .map(|claim| &claim.name)
        .collect();
    let total = text::counted(decided.len(), "verdict");
    let gist = format!(
        "The machines that reached a decision agree on {} of {total}.",
        decided.len() - disputed.len()
    );
    let open: Vec<&String> = open.iter().map(|claim| &claim.name).collect();
    let detail = [
        ("They differ on", disputed),
        ("Fewer than two machines decided", open),
    ]
    .into_iter();
    let detail = detail
        .filter(|(_, names)| !names.is_empty())
        .map(|(lead, names)| format!(" {lead} {}.", text::list(names)));
    [gist, detail.collect()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_undecided_machine_neither_agrees_nor_differs() {
        use Outcome::{Inconclusive, NotTested, Refuted, Supported};
        let verdicts = [Supported, Refuted, Inconclusive, NotTested].map(|verdict| Verdict {
            id: String::new(),
            verdict,
            build: None,
            claim: String::new(),
            figures: Vec::new(),
            rule: String::new(),
            evidence: Vec::new(),
            sentence: String::new(),
            by_build: None,
        });
        let claim = |name: &str, picks: [usize; 3]| Claim {
            name: name.into(),
            statement: "",
            verdicts: picks.map(|pick| Some(&verdicts[pick])).into(),
        };
        let claims = [
            claim("H1", [0, 2, 0]),
            claim("H2", [0, 3, 1]),
            claim("H3", [1, 2, 3]),
        ];
        assert_eq!(
            agreement(&claims).concat(),
            "The machines that reached a decision agree on 1 of 2 verdicts. They differ on H2. \
             Fewer than two machines decided H3."
        );
    }
}
