//! Every verdict by machine.

use std::path::{Path, PathBuf};

use crate::Verdict;
use itertools::{Itertools, chain};
use maxsq_analysis::compare::Member;
use maxsq_analysis::contrast::splits;
use maxsq_analysis::{Outcome, clustered, text};
use maxsq_report::Written;
use maxsq_report::compare::{self, Contribution, Error};

use crate::report::verdicts::findings;
use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

/// A verdict is wider than a figure, so fewer fit a page.
const MACHINES_IN_TABLE: usize = 4;

/// Compares the runs in `dirs`, each with the verdicts of its whole record, and writes the report
/// to `out`.
pub fn write_comparison(dirs: &[PathBuf], out: &Path) -> Result<Written, Error> {
    let members = compare::read(dirs)?;
    let verdicts: Vec<Vec<Verdict>> = members
        .iter()
        .map(|member| crate::verdicts(&member.data, &splits(&member.data)))
        .collect();
    let contribution = Contribution {
        section: section(&members, &verdicts),
        verdicts: verdicts.iter().map(|all| serde_json::json!(all)).collect(),
    };
    compare::write(&members, out, contribution)
}

/// One claim in one build, with each member's verdict on it.
struct Claim<'a> {
    name: String,
    statement: &'a str,
    verdicts: Vec<Option<&'a Verdict>>,
}

impl Claim<'_> {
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
        let mut tested = self.verdicts.iter().flatten();
        let differs =
            tested.any(|other| !other.evidence.is_empty() && other.evidence != verdict.evidence);
        let evidence = verdict.evidence.iter().filter(|_| differs);
        chain([verdict.verdict.name()], evidence.map(|kind| kind.label())).join("\n")
    }
}

/// Each claim's verdicts in every build, with their members' places.
fn by_id(verdicts: &[Vec<Verdict>]) -> Vec<Vec<(usize, &Verdict)>> {
    let all = verdicts.iter().enumerate().flat_map(|(index, verdicts)| {
        let by_build = verdicts.iter().flat_map(Verdict::of_each_build);
        by_build.map(move |verdict| (index, verdict))
    });
    clustered(all, |(_, one), (_, other)| one.id == other.id)
}

fn claims<'a>(by_id: &[Vec<(usize, &'a Verdict)>], machines: usize) -> Vec<Claim<'a>> {
    let by_build = |found| clustered(found, |a: &(usize, &Verdict), b| a.1.build == b.1.build);
    let claims = by_id.iter().cloned().flat_map(by_build).map(|found| {
        let (first, mut verdicts) = (found[0].1, vec![None; machines]);
        for (member, verdict) in found {
            verdicts[member] = Some(verdict);
        }
        Claim {
            name: format!("{} ({})", first.id, first.build_name()),
            statement: first.claim_and_numbers().0,
            verdicts,
        }
    });
    claims.collect()
}

fn section(members: &[Member], verdicts: &[Vec<Verdict>]) -> Section {
    let mut section = Section::new("Verdicts");
    let by_id = by_id(verdicts);
    let claims = claims(&by_id, members.len());
    if claims.is_empty() {
        return section;
    }
    let [gist, detail] = agreement(&claims);
    section
        .opening([&gist])
        .paragraph(gist + &detail)
        .paragraph(
            "Each verdict comes from that machine's own run, whole. Where machines used \
             different instruments, the cell names them.",
        );
    let numbered: Vec<_> = members.iter().enumerate().collect();
    for shown in numbered.chunks(MACHINES_IN_TABLE) {
        let names = shown.iter().map(|(_, member)| match member.is_modelled() {
            true => format!("{}\n(modelled caches)", member.name),
            false => member.name.clone(),
        });
        let mut table = Table::new(cells!["claim", ..names]);
        for claim in &claims {
            let cells = shown.iter().map(|&(member, _)| claim.cell(member));
            table.row(cells![
                format!("{}: {}", claim.name, claim.statement),
                ..cells
            ]);
        }
        section.table(table);
    }
    section.heading("The claims, and what each machine found");
    for found in by_id {
        let place =
            |at: usize, each: &Verdict| format!("{}\n{}", members[at].name, each.build_name());
        let found = found.into_iter().map(|(at, each)| (place(at, each), each));
        section.folded(findings("machine", &found.collect_vec()));
    }
    section
}

/// How far the machines agree, and then on which claims they do not.
fn agreement(claims: &[Claim]) -> [String; 2] {
    let names = |wanted: fn(Vec<Outcome>) -> bool| {
        let claims = claims.iter().filter(|claim| wanted(claim.decisions()));
        claims.map(|claim| &claim.name).collect_vec()
    };
    let open = names(|decisions| decisions.len() < 2);
    let disputed = names(|decisions| !decisions.iter().all_equal());
    let decided = claims.len() - open.len();
    if decided == 0 {
        return ["No claim was decided on more than one machine.", ""].map(String::from);
    }
    let (agreed, total) = (decided - disputed.len(), text::counted(decided, "verdict"));
    let gist = format!("The machines that reached a decision agree on {agreed} of {total}.");
    let disputed = text::some(disputed).map(|names| format!(" They differ on {names}."));
    let open = text::some(open).map(|names| format!(" Fewer than two machines decided {names}."));
    [gist, chain(disputed, open).collect()]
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
