//! The paper's claims, P1–P8: the answer, the table of verdicts, and the evidence.

mod assumptions;
mod figures;
mod tables;

use maxsq_analysis::paper::{Build, Replication, STATED, TOLERANCE, agrees, claims};
use maxsq_analysis::text::{self, list, number};
use maxsq_analysis::{Dataset, Verdict, grouped};
use maxsq_record::Solver;

use crate::document::{Section, Table};

pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let replication = Replication::of(data);
    let mut answer = Section::new("The paper's claims");
    answer.opening(headline(&replication));
    answer.table(claim_table(&replication, verdicts));
    answer.paragraph(format!(
        "Source: wall-clock timing. Brackets are 95% bootstrap  intervals. A claim is reproduced if its direction holds and its \
         figures agree within {}%, direction-only if they do not, and inconclusive if an interval spans a boundary of its rule. \
         The mean is arithmetic, over single matrices; least and greatest range over \
         configurations, each a geometric mean of its seeds; a rise is the last speed-up over the first, and a step the ratio of neighbours.",
        TOLERANCE * 100.0
    ));
    answer.folded(reasons(verdicts));
    answer
        .heading("Assumptions where the paper is silent")
        .list(assumptions::assumed(data, &replication));
    let departures = assumptions::departures(data, &replication);
    if !departures.is_empty() {
        answer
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
    vec![answer, evidence, tables::sides(&replication)]
}

/// Whether the paper's two means come back, in which build, and what optimising does to them.
fn headline(replication: &Replication) -> String {
    let mut text = format!(
        "The paper ({}) reports that its frequency algorithm is on average {}× as fast as full DP and {}× as fast as rolling DP.",
        STATED.source, STATED.full.mean, STATED.rolling.mean
    );
    let mut unoptimised: Vec<&Solver> = Vec::new();
    for build in &replication.builds {
        let contests = [
            (&build.full, "full DP", STATED.full.mean),
            (&build.rolling, "rolling DP", STATED.rolling.mean),
        ];
        let means: Vec<_> = contests
            .into_iter()
            .filter_map(|(contest, name, paper)| Some((contest.as_ref().ok()?, name, paper)))
            .collect();
        let Some(solver) = means.first().map(|(contest, ..)| contest.frequency) else {
            text += &format!(
                " {} is not tested: {}.",
                text::build(build.name),
                build.full.as_ref().err().map_or("", String::as_str)
            );
            continue;
        };
        let means: Vec<_> = means
            .into_iter()
            .map(|(contest, name, paper)| (contest.mean_of(|speedup| speedup), name, paper))
            .collect();
        let setting = match (solver.is_optimised(), &solver.style) {
            (false, Some(_)) => format!(
                "In C++ that is written and built as its author's was, without optimisation ({})",
                build.name
            ),
            (false, None) => format!("Without optimisation ({})", build.name),
            _ if unoptimised
                .iter()
                .any(|other| other.shares_compiler_with(solver)) =>
            {
                format!("With the same source optimised ({})", build.name)
            }
            _ => format!("With {}", text::build(build.name)),
        };
        unoptimised.extend((!solver.is_optimised()).then_some(solver));
        let findings = grouped(
            means
                .iter()
                .map(|&(mean, name, paper)| (agrees(mean, paper), name)),
        );
        let findings = findings.iter().map(|(agrees, names)| {
            let (tolerance, is_both) = (100.0 * TOLERANCE, names.len() > 1);
            match (agrees, is_both) {
                (Some(true), true) => {
                    format!("both of the paper's means come back, within {tolerance}%")
                }
                (Some(true), false) => {
                    format!("its mean for {} comes back, within {tolerance}%", names[0])
                }
                (Some(false), true) => "neither of its means comes back".into(),
                (Some(false), false) => format!("its mean for {} does not come back", names[0]),
                (None, _) => format!(
                    "this run cannot tell whether it is within {tolerance}% of the paper for {}",
                    list(names)
                ),
            }
        });
        let reversed = means
            .iter()
            .filter(|(mean, ..)| mean.below(1.0))
            .map(|(_, name, _)| format!("{name} is the faster"));
        let speedups = list(
            means
                .iter()
                .map(|(mean, name, _)| format!("{} as fast as {name}", mean.show("×"))),
        );
        text += &format!(
            " {setting}, it is {speedups}: {}.",
            findings.chain(reversed).collect::<Vec<_>>().join(", and ")
        );
    }
    text
}

fn find<'a>(verdicts: &'a [Verdict], id: &str, build: &Build) -> Option<&'a Verdict> {
    verdicts
        .iter()
        .find(|verdict| verdict.id == id && verdict.build.as_deref() == Some(build.name))
}

/// Each claim's verdicts, with a row under them for each of its figures.
fn claim_table(replication: &Replication, verdicts: &[Verdict]) -> Table {
    let builds = replication.builds.iter().map(|build| build.name);
    let mut table = Table::new(["claim", "the paper"].into_iter().chain(builds));
    for claim in claims() {
        let ours: Vec<&Verdict> = replication
            .builds
            .iter()
            .filter_map(|build| find(verdicts, claim.id, build))
            .collect();
        let figures = ours
            .iter()
            .map(|verdict| &verdict.figures)
            .max_by_key(|figures| figures.len());
        let outcomes = ours.iter().map(|verdict| verdict.verdict.name().into());
        table.row(
            [format!("{}. {}", claim.id, claim.summary), claim.stated]
                .into_iter()
                .chain(outcomes),
        );
        for figure in figures.into_iter().flatten() {
            let stated = figure
                .paper
                .map(|value| format!("{}{}", number(value), figure.unit));
            let values = ours.iter().map(|verdict| {
                let ours = verdict.figures.iter().find(|ours| ours.name == figure.name);
                ours.map(|ours| ours.estimate.show(&ours.unit))
                    .unwrap_or_default()
            });
            table.row(
                [format!("↳ {}", figure.name), stated.unwrap_or_default()]
                    .into_iter()
                    .chain(values),
            );
        }
    }
    table
}

/// The verdicts alone, for the terminal.
pub(crate) fn short_table(verdicts: &[Verdict]) -> Table {
    let of_claim = |id| verdicts.iter().filter(move |verdict| verdict.id == id);
    let builds = of_claim("P1").filter_map(|verdict| verdict.build.as_deref());
    let mut table = Table::new(["claim"].into_iter().chain(builds));
    for claim in claims() {
        let outcomes = of_claim(claim.id).map(|verdict| verdict.verdict.name().into());
        table.row(
            [format!("{} {}", claim.id, claim.summary)]
                .into_iter()
                .chain(outcomes),
        );
    }
    table
}

fn reasons(verdicts: &[Verdict]) -> Section {
    let mut section = Section::new("Each claim's rule, and the reason for each verdict");
    for claim in claims() {
        section.paragraph(format!("{}. {}. {}", claim.id, claim.summary, claim.rule));
        section.list(
            verdicts
                .iter()
                .filter(|verdict| verdict.id == claim.id)
                .map(|verdict| {
                    format!(
                        "{}, {}: {}",
                        verdict.build.as_deref().unwrap_or_default(),
                        verdict.verdict.name(),
                        verdict.sentence
                    )
                }),
        );
    }
    section
}
