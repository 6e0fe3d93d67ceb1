//! The paper's claims, P1–P8: the answer, the table of verdicts, and the evidence.

mod assumptions;
mod figures;
mod tables;

use crate::Verdict;
use crate::paper::{Replication, STATED, TOLERANCE, agrees};
use itertools::Itertools;
use maxsq_analysis::text::{self, list};
use maxsq_analysis::{Dataset, grouped};
use maxsq_record::Solver;

use crate::report::verdicts;
pub(crate) use figures::sources;
use maxsq_report::document::{Section, Table};

pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let replication = Replication::of(data);
    let claims = verdicts::by_claim(verdicts.iter().filter(|each| each.by_build.is_none()));
    let mut answer = Section::open("The paper's claims");
    // The opening has the figures, so the terminal needs no table.
    answer
        .opening(headline(&replication))
        .brief(Table::default())
        .lead(figures::means(&replication))
        .table(verdicts::table(&claims));
    answer.paragraph(format!(
        "A claim is reproduced if its direction holds and its figures agree within {}%, and \
         direction-only if they do not. It is inconclusive if this run cannot tell. The \
         author published no full DP, so ours is extrapolated from the author's habits. \
         Source: wall-clock timing.",
        TOLERANCE * 100.0
    ));
    let mut rules = verdicts::rules(&claims);
    rules.paragraph(
        "The mean is arithmetic, over single matrices. The least and the greatest range over \
         configurations, each a geometric mean of its seeds. A rise is the last speed-up \
         over the first, and a step the ratio of neighbours.",
    );
    let mut setting = Section::new("How this run differs from the paper's");
    setting
        .heading("Assumptions where the paper is silent")
        .list(assumptions::assumed(data, &replication));
    let departures = assumptions::departures(data, &replication);
    if !departures.is_empty() {
        setting
            .heading("Departures from what it states")
            .list(departures);
    }

    let mut evidence = Section::new("The paper's figures, from this run");
    for figure in figures::all(data.run(), &replication) {
        evidence.figure(figure);
    }
    for build in &replication.builds {
        evidence.folded(tables::deviations(build));
    }
    let sides = tables::sides(&replication);
    vec![answer, rules, setting, evidence, sides]
}

pub(crate) fn question() -> String {
    format!(
        "Is the frequency algorithm {}× as fast as full dynamic programming (DP) and {}× as fast \
         as rolling DP, as the paper reports?",
        STATED.full.mean, STATED.rolling.mean
    )
}

/// Whether the paper's two means come back in each build, and what optimising does to them.
fn headline(replication: &Replication) -> Vec<String> {
    let mut sentences = Vec::new();
    let mut unoptimised: Vec<&Solver> = Vec::new();
    for build in &replication.builds {
        let (contests, name) = (build.contests(), text::build(build.name));
        let Some(solver) = contests.first().map(|(contest, ..)| contest.frequency) else {
            let reason = build.full.as_ref().err().map_or("", String::as_str);
            sentences.push(format!("{name} is not tested: {reason}."));
            continue;
        };
        let is_repeat = unoptimised
            .iter()
            .any(|each| each.shares_compiler_with(solver));
        let command = build.name.trim_end_matches(" (author)");
        let setting = match (solver.is_optimised(), &solver.style) {
            (false, Some(_)) => {
                format!("In the author's style, unoptimised like the original ({command})")
            }
            (false, None) => format!("Without optimisation ({name})"),
            _ if is_repeat => format!("With the same source optimised ({command})"),
            _ => format!("With {name}"),
        };
        unoptimised.extend((!solver.is_optimised()).then_some(solver));
        let means = || {
            contests
                .iter()
                .map(|&(contest, dp, paper)| (contest.mean(), dp, paper))
        };
        let findings = grouped(means().map(|(mean, dp, paper)| (agrees(mean, paper), dp)));
        let within = format!("within {}%", 100.0 * TOLERANCE);
        let findings = findings
            .iter()
            .map(|(agrees, dps)| match (agrees, &dps[..]) {
                (Some(true), [dp]) => format!("the figure for {dp} comes back, {within}"),
                (Some(true), _) => format!("both figures come back, {within}"),
                (Some(false), [dp]) => format!("the figure for {dp} does not come back"),
                (Some(false), _) => "neither figure comes back".into(),
                (None, _) => format!("for {} it is unclear whether that is {within}", list(dps)),
            });
        let reversed = means().filter(|(mean, ..)| mean.below(1.0));
        let reversed = reversed.map(|(_, dp, _)| format!("{dp} is the faster"));
        let speedups = means().map(|(mean, dp, _)| format!("{} as fast as {dp}", mean.show("×")));
        let (speedups, findings) = (list(speedups), findings.chain(reversed).join(", and "));
        sentences.push(format!("{setting}, it is {speedups}: {findings}."));
    }
    sentences
}
