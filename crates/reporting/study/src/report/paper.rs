//! The paper's claims, P1–P9: the answer, the table of verdicts, and the evidence.

mod assumptions;
mod figures;
mod grid;
mod headline;
mod tables;

use maxsq_analysis::Dataset;
use maxsq_report::document::{Section, Table};

use super::verdicts::{self, Judged};
use crate::Verdict;
use crate::paper::Replication;
use crate::stated::{STATED, TOLERANCE};
pub(super) use figures::sources;

pub(super) fn question() -> String {
    format!(
        "Is the frequency algorithm {}× as fast as full dynamic programming (DP) and {}× as fast \
         as rolling DP, as the paper reports?",
        STATED.full.mean, STATED.rolling.mean
    )
}

/// `verdicts` may hold those on the explanation too.
pub(super) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let replication = Replication::of(data);
    let claims = Judged::all(verdicts.iter().filter(|each| each.by_build.is_none()));
    vec![
        answer(&replication, &claims),
        rules(&claims),
        assumptions::section(data.run(), &replication),
        evidence(data, &replication),
        tables::sides(&replication),
    ]
}

fn answer(replication: &Replication, claims: &[Judged]) -> Section {
    let mut section = Section::open("The paper's claims");
    // The opening has the figures, so the terminal needs no table.
    section
        .opening(headline::sentences(replication))
        .aside("As in the paper, each speed-up is a mean of single matrices' ratios. All are for a first call, which gets new memory.")
        .brief(Table::default())
        .lead(figures::means(replication))
        .table(verdicts::table(claims));
    section.paragraph(format!(
        "A claim is reproduced if its direction holds and its figures agree within {}%, and \
         direction-only if they do not. It is inconclusive if this run cannot tell. The author \
         published no full DP, so ours is extrapolated from the author's habits. Source: \
         wall-clock timing.",
        TOLERANCE * 100.0
    ));
    section
}

fn rules(claims: &[Judged]) -> Section {
    let mut section = verdicts::rules(claims);
    section.paragraph(
        "The mean is arithmetic. It ranges over single matrices, as do the extremes of P2 and the \
         greatest of P6. Other bounds range over configurations, each a geometric mean of its \
         seeds. A rise is the last speed-up over the first, and a step the ratio of neighbours.",
    );
    section
}

fn evidence(data: &Dataset, replication: &Replication) -> Section {
    let mut section = Section::new("The paper's figures, from this run");
    for figure in figures::all(data.run(), replication) {
        section.figure(figure);
    }
    for build in &replication.builds {
        section.folded(tables::deviations(build));
    }
    section
}
