//! The paper's claims, P1–P8: the answer, the table of verdicts, and the evidence.

mod assumptions;
mod figures;
mod tables;

use maxsq_analysis::paper::{Build, Design, STATED, TOLERANCE, claims};
use maxsq_analysis::text::{list, number};
use maxsq_analysis::{Dataset, Outcome, Verdict};

use crate::document::{Section, Table};

pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let design = Design::of(data);
    let mut answer = Section::new("The paper's claims");
    answer.opening(format!(
        "The paper ({}) reports that its frequency algorithm is on average {}× as fast as full DP and {}× as fast as rolling DP, \
         without saying how its C++ was optimised.{}",
        STATED.source, STATED.full.mean, STATED.rolling.mean, headline(&design, verdicts)
    ));
    for build in &design.builds {
        answer.opening(build_answer(build, verdicts));
    }
    answer.table(claim_table(&design, verdicts));
    answer.paragraph(format!(
        "Source: wall-clock timing. Brackets are 95% bootstrap intervals over seeds. A claim is reproduced if its direction holds and its \
         figures agree within {}%, direction-only if they do not, and inconclusive if an interval spans a boundary of its rule. \
         The mean is arithmetic, over single matrices; least and greatest range over \
         configurations, each a geometric mean of its seeds; a rise is the last speed-up over the first, and a step the ratio of neighbours.",
        TOLERANCE * 100.0
    ));
    answer.folded(reasons(verdicts));
    answer
        .heading("Assumptions where the paper is silent")
        .list(assumptions::assumed(data, &design));
    let departures = assumptions::departures(data, &design);
    if !departures.is_empty() {
        answer
            .heading("Departures from what it states")
            .list(departures);
    }

    let mut evidence = Section::new("The paper's figures, from this run");
    for figure in figures::all(data.run(), &design) {
        evidence.figure(figure);
    }
    for build in &design.builds {
        evidence.folded(tables::deviations(build));
    }
    vec![answer, evidence, tables::sides(data, &design)]
}

/// What became of the paper's main figure, P2, in plain words.
fn headline(design: &Design, verdicts: &[Verdict]) -> String {
    let findings = [
        (
            Outcome::Reproduced,
            "that speed-up over full DP is reproduced",
        ),
        (
            Outcome::DirectionOnly,
            "frequency is faster than full DP on average, but not by the paper's figures",
        ),
        (
            Outcome::NotReproduced,
            "frequency is no faster than full DP on average",
        ),
        (
            Outcome::Inconclusive,
            "the run does not settle the paper's figures for full DP",
        ),
    ];
    let clauses = findings.into_iter().filter_map(|(outcome, finding)| {
        let has_outcome = |build: &&Build| {
            find(verdicts, "P2", build).is_some_and(|verdict| verdict.verdict == outcome)
        };
        let builds = list(
            design
                .builds
                .iter()
                .filter(has_outcome)
                .map(|build| build.name),
        );
        (!builds.is_empty()).then(|| format!(" Here, with {builds}, {finding}."))
    });
    clauses.collect()
}

fn build_answer(build: &Build, verdicts: &[Verdict]) -> String {
    let contests = [(&build.full, "full DP"), (&build.rolling, "rolling DP")];
    let speedups = contests.iter().filter_map(|(contest, name)| {
        Some(format!(
            "{} as fast as {name}",
            contest.as_ref().ok()?.mean_of(|speedup| speedup).show("×")
        ))
    });
    let speedups = list(speedups);
    if let (Err(reason), "") = (&build.full, &*speedups) {
        return format!("Build {} is not tested: {reason}.", build.name);
    }
    let tally = Outcome::ALL.into_iter().filter_map(|outcome| {
        let ids = claims().map(|claim| claim.id).into_iter();
        let ids = ids.filter(|id| {
            find(verdicts, id, build).is_some_and(|verdict| verdict.verdict == outcome)
        });
        Some(ids.collect::<Vec<_>>().join(", "))
            .filter(|ids| !ids.is_empty())
            .map(|ids| format!("{} {ids}", outcome.name()))
    });
    format!(
        "With {}, frequency is {speedups}. Verdicts: {}.",
        build.name,
        tally.collect::<Vec<_>>().join("; ")
    )
}

fn find<'a>(verdicts: &'a [Verdict], id: &str, build: &Build) -> Option<&'a Verdict> {
    verdicts
        .iter()
        .find(|verdict| verdict.id == id && verdict.build.as_deref() == Some(build.name))
}

/// Each claim's verdicts, with a row under them for each of its figures.
fn claim_table(design: &Design, verdicts: &[Verdict]) -> Table {
    let builds = design.builds.iter().map(|build| build.name);
    let mut table = Table::new(["claim", "the paper"].into_iter().chain(builds));
    for claim in claims() {
        let ours: Vec<&Verdict> = design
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
                let own = verdict.figures.iter().find(|own| own.name == figure.name);
                own.map(|own| own.estimate.show(&own.unit))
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
