//! The paper's claims, P1–P8: the answer, the table of verdicts, and the evidence.

mod assumptions;
mod figures;
mod tables;

use maxsq_analysis::paper::{Build, Design, STATED, TOLERANCE, claims};
use maxsq_analysis::text::list;
use maxsq_analysis::{Dataset, Outcome, Verdict};

use crate::document::{Section, Table};

pub(crate) fn sections(data: &Dataset, verdicts: &[Verdict]) -> Vec<Section> {
    let design = Design::of(data);
    let mut answer = Section::new("The paper's claims");
    answer.opening(format!(
        "The paper ({}) reports that its frequency algorithm is on average {}× as fast as full DP and {}× as fast as rolling DP. \
         It does not say how its C++ was optimised, so each build is judged by itself.",
        STATED.source, STATED.full.mean, STATED.rolling.mean
    ));
    for build in &design.builds {
        answer.opening(build_answer(build, verdicts));
    }
    answer.table(claim_table(&design, verdicts));
    answer.paragraph(format!(
        "Source: wall-clock timing. Brackets are 95% bootstrap intervals over seeds. A claim is reproduced if its direction holds and its \
         figures agree within {}%, direction-only if they do not, and inconclusive if an interval spans a boundary of its rule.",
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

fn of_build<'a>(
    verdicts: &'a [Verdict],
    build: &'a str,
) -> impl Iterator<Item = &'a Verdict> + Clone {
    verdicts.iter().filter(move |verdict| {
        verdict.id.starts_with('P') && verdict.build.as_deref() == Some(build)
    })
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
        let ids = of_build(verdicts, build.name)
            .filter(|verdict| verdict.verdict == outcome)
            .map(|verdict| &*verdict.id);
        Some(ids.collect::<Vec<_>>().join(", "))
            .filter(|ids| !ids.is_empty())
            .map(|ids| format!("{} {ids}", outcome.name()))
    });
    format!(
        "Built with {}, it is {speedups}. Verdicts: {}.",
        build.name,
        tally.collect::<Vec<_>>().join("; ")
    )
}

fn claim_table(design: &Design, verdicts: &[Verdict]) -> Table {
    let mut table = Table::new(
        ["claim", "the paper"]
            .into_iter()
            .chain(design.builds.iter().map(|build| build.name)),
    );
    for claim in claims() {
        let ours = design.builds.iter().map(|build| {
            let Some(verdict) =
                of_build(verdicts, build.name).find(|verdict| verdict.id == claim.id)
            else {
                return String::new();
            };
            let lines = [verdict.verdict.name().into()]
                .into_iter()
                .chain(verdict.figures.iter().map(|figure| figure.show()));
            lines.collect::<Vec<String>>().join("\n")
        });
        table.row(
            [
                format!("{}. {}", claim.id, claim.summary),
                claim.stated.replace(", ", ",\n"),
            ]
            .into_iter()
            .chain(ours),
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
