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
    let mut answer = Section::open("The paper's claims");
    for sentence in headline(&replication) {
        answer.opening(sentence);
    }
    answer
        .lead(figures::means(&replication))
        .table(claim_table(&replication, verdicts, 1));
    answer.paragraph(format!(
        "A claim is reproduced if its direction holds and its figures agree within {}%, and direction-only if they do not. It is inconclusive if this run cannot tell. The author published no full DP, so ours is extrapolated from the author's habits. Source: wall-clock timing.",
        TOLERANCE * 100.0
    ));
    let mut rules = reasons(verdicts);
    rules.heading("Every figure that the rules use").table(claim_table(&replication, verdicts, usize::MAX)).paragraph(
        "The mean is arithmetic, over single matrices. The least and the greatest range over configurations, each a geometric mean of its seeds. A rise is the last speed-up over the first, and a step the ratio of neighbours.",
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
    vec![
        answer,
        rules,
        setting,
        evidence,
        tables::sides(&replication),
    ]
}

pub(crate) fn question() -> String {
    format!(
        "Is the frequency algorithm {}× as fast as full dynamic programming (DP) and {}× as fast as rolling DP, as the paper reports?",
        STATED.full.mean, STATED.rolling.mean
    )
}

/// Whether the paper's two means come back in each build, and what optimising does to them.
fn headline(replication: &Replication) -> Vec<String> {
    let mut sentences = Vec::new();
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
            sentences.push(format!(
                "{} is not tested: {}.",
                text::build(build.name),
                build.full.as_ref().err().map_or("", String::as_str)
            ));
            continue;
        };
        let means: Vec<_> = means
            .into_iter()
            .map(|(contest, name, paper)| (contest.mean_of(|speedup| speedup), name, paper))
            .collect();
        let setting = match (solver.is_optimised(), &solver.style) {
            (false, Some(_)) => format!(
                "In the author's style, unoptimised like the original ({})",
                build.name.trim_end_matches(" (author)")
            ),
            (false, None) => format!("Without optimisation ({})", build.name),
            _ if unoptimised
                .iter()
                .any(|other| other.shares_compiler_with(solver)) =>
            {
                format!(
                    "With the same source optimised ({})",
                    build.name.trim_end_matches(" (author)")
                )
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
                    format!("both figures come back, within {tolerance}%")
                }
                (Some(true), false) => {
                    format!(
                        "the figure for {} comes back, within {tolerance}%",
                        names[0]
                    )
                }
                (Some(false), true) => "neither figure comes back".into(),
                (Some(false), false) => format!("the figure for {} does not come back", names[0]),
                (None, _) => format!(
                    "for {} it is unclear whether that is within {tolerance}%",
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
        sentences.push(format!(
            "{setting}, it is {speedups}: {}.",
            findings.chain(reversed).collect::<Vec<_>>().join(", and ")
        ));
    }
    sentences
}

fn find<'a>(verdicts: &'a [Verdict], id: &str, build: &Build) -> Option<&'a Verdict> {
    verdicts
        .iter()
        .find(|verdict| verdict.id == id && verdict.build.as_deref() == Some(build.name))
}

/// Each claim's verdicts, with a row under them for each of its first figures.
fn claim_table(replication: &Replication, verdicts: &[Verdict], most_figures: usize) -> Table {
    let builds = replication
        .builds
        .iter()
        .map(|build| text::build(build.name));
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
            [format!("{} ({})", claim.summary, claim.id), claim.stated]
                .into_iter()
                .chain(outcomes),
        );
        for figure in figures.into_iter().flatten().take(most_figures) {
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

fn reasons(verdicts: &[Verdict]) -> Section {
    let mut section = Section::new("Each claim's rule and findings");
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
