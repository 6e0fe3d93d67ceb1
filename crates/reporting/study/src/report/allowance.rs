//! Where the allowance for a virtual machine's host, which is assumed, changed a verdict.

use std::iter::zip;

use maxsq_report::cells;
use maxsq_report::document::{Section, Table};

use crate::Verdict;
use crate::verdict::Finding;

/// `with` and `without` are the verdicts of one run, with the allowance and without it.
pub(super) fn section(with: &[Verdict], without: &[Verdict]) -> Section {
    let mut table = Table::new(["changed by the allowance", "build", "with it", "without it"]);
    for (with, without) in zip(of_each_build(with), of_each_build(without)) {
        let mut compare = |subject: String, with_it: &str, without_it: &str| {
            if with_it != without_it {
                table.row(cells![subject, with.build_name(), with_it, without_it]);
            }
        };
        compare(with.id.clone(), with.verdict.name(), without.verdict.name());
        for figure in &with.figures {
            let other = without.figure(&figure.name).and_then(|other| other.agrees);
            if let Some((agrees, other)) = figure.agrees.zip(other) {
                let subject = format!("{}: {}", with.id, figure.name);
                compare(subject, agreement(agrees), agreement(other));
            }
        }
    }
    let mut section = Section::check("The allowance for the host");
    if table.is_empty() {
        section.paragraph("Every verdict is the same without the allowance.");
    } else {
        section
            .paragraph("These verdicts, or figures that must agree with the paper's, depend on it.")
            .table(table);
    }
    section
}

fn of_each_build(verdicts: &[Verdict]) -> impl Iterator<Item = &Verdict> {
    verdicts.iter().flat_map(Verdict::of_each_build)
}

fn agreement(finding: Finding) -> &'static str {
    match finding {
        Finding::Holds | Finding::Partly => "agrees",
        Finding::Fails => "differs",
        Finding::Open => "undecided",
    }
}
